"""Cut a trip into slabs, and unroll it into states, so that slabs never fall along a route.

A *state* is a node, with the furthest slab reached on the way to it. A *move* is an arc between
two. All nodes that lie more than ``depth`` slabs back share one state, the slab's *hub*. A route
may leave it from any of them, at no cost. That can only lower a bound, and keeps the states few.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import NONE, filled
from rstp.routes.paths import FAR, Stars, distances, pop, push, stars_of
from rstp.routes.preprocess import Prices
from rstp.routes.trip import Standing, Trip

_SLICE = 200_000  # moves between two looks at the limits


class States(NamedTuple):
    """States are numbered by rising slab. The origin's is the first, and the destination's last."""

    slab: Ints
    tail: Ints  # of each move: a state
    head: Ints
    arc: Ints

    def with_moves(self, kept: Ints) -> tuple["States", Flags]:
        """Those moves alone, on the states that they touch; and flags for these."""
        is_used = np.zeros(len(self.slab), bool)
        is_used[self.tail[kept]] = is_used[self.head[kept]] = is_used[[0, -1]] = True
        number = np.cumsum(is_used) - 1
        ends = number[self.tail[kept]], number[self.head[kept]]
        return States(self.slab[is_used], *ends, self.arc[kept]), is_used

    def distances(self, price: Ints) -> tuple[Ints, Ints]:
        """Each state's price from the origin, and to the destination."""
        size, cost = len(self.slab), price[self.arc]
        before = distances(stars_of(size, self.tail, self.head), cost, 0)
        return before, distances(stars_of(size, self.head, self.tail), cost, size - 1)


def slabs_of(standing: Standing) -> Ints:
    """For each node, by how much nearer it is to the destination than to the origin.

    There are about as many slabs as the best route has arcs.
    """
    trip = standing.trip
    middle = trip.lower + trip.upper
    before = distances(trip.forward, middle, trip.origin)
    after = distances(trip.backward, middle, trip.destination)
    length, count = max(1, before.item(trip.destination)), len(standing.route)
    progress = np.clip((before - after + length) / (2 * length), 0, 1)
    slab = (progress * count).astype(np.int64)
    slab[trip.origin], slab[trip.destination] = 0, count + 1
    return slab


class _Unrolling(NamedTuple):
    price: Ints  # of each arc
    room: Ints  # of each node: the highest price at which a better route can pass it
    slab: Ints  # of each node
    by_slab: Stars  # each slab's nodes
    entry_price: Ints  # of each node: the least at which an earlier slab leads to it
    entry_state: Ints  # of each node: its state in its own slab
    exits: Ints  # the arcs that lead out of the hub of the slab in hand
    counts: Ints  # four numbers: the slabs, states, moves and exits so far
    depth: int


def unroll(
    trip: Trip,
    prices: Prices,
    aim: int,
    slab: Ints,
    depth: int,
    should_stop: Callable[[int], bool],
) -> States | None:
    """The moves whose prices allow a regret below ``aim``. ``should_stop`` gets their number."""
    slabs = int(slab.max()) + 1
    is_useful = trip.is_allowed & (trip.head != trip.origin) & (trip.tail != trip.destination)
    price = np.where(is_useful, prices.of_arcs, FAR)
    room = prices.limit(aim) - distances(trip.backward, price, trip.destination)
    price[distances(trip.forward, price, trip.origin)[trip.tail] + price > room[trip.head]] = FAR
    entry_price, entry_state = np.full(trip.nodes, FAR), np.full(trip.nodes, NONE)
    entry_price[trip.origin], counts = 0, np.zeros(4, np.int64)
    job = _Unrolling(
        price,
        room,
        slab,
        stars_of(slabs, slab, slab),
        entry_price,
        entry_state,
        price.copy(),
        counts,
        depth,
    )
    pieces = []
    while counts[0] < slabs:
        if should_stop(counts.item(2)):
            return None
        pieces.append(_unroll_some(trip.forward, job))
    state_slab, tail, head, arc = (np.concatenate(own) for own in zip(*pieces, strict=True))
    if entry_state[trip.destination] == NONE:
        state_slab = np.append(state_slab, slabs - 1)
    return States(state_slab, tail, np.where(head == NONE, entry_state[trip.head[arc]], head), arc)


@inlined
def _find_exits(stars: Stars, job: _Unrolling, border: int) -> int:
    """Bring the exits up to date: the arcs that cross this border. Returns their number."""
    count = 0
    for arc in job.exits[: job.counts[3]]:
        job.exits[count] = arc
        count += job.slab[stars.far[arc]] >= border
    for node in job.by_slab.arcs[job.by_slab.first[border - 1] : job.by_slab.first[border]]:
        for arc in stars.arcs[stars.first[node] : stars.first[node + 1]]:
            if job.price[arc] < FAR and job.slab[stars.far[arc]] >= border:
                job.exits[count], count = arc, count + 1
    job.counts[3] = count
    return count


@kernel
def _unroll_some(stars: Stars, job: _Unrolling) -> States:
    """Dijkstra's search in one slab after another. A move to a later slab has no head yet."""
    hub, nodes, most = len(job.slab), len(job.slab) + 1, _SLICE + len(job.price)
    state_slab, tail = np.empty(most + nodes, np.int64), np.empty(most, np.int64)
    head, arcs = np.empty(most, np.int64), np.empty(most, np.int64)
    paid, seen_in, state_of = filled(nodes, 0), filled(nodes, NONE), filled(nodes, 0)
    heap = np.empty(2 * (nodes + len(job.price)) + 4, np.int64)
    slab, states, moves = job.counts[0], 0, 0
    while slab < len(job.by_slab.first) - 1 and max(moves, states) <= _SLICE:
        size, first_move, border = 0, moves, slab - job.depth
        exits = job.exits[: _find_exits(stars, job, border) if border > 0 else 0]
        for node in job.by_slab.arcs[job.by_slab.first[slab] : job.by_slab.first[slab + 1]]:
            if job.entry_price[node] < FAR:
                paid[node], seen_in[node] = job.entry_price[node], slab
                size = push(heap, size, paid[node], node)
        while size:
            here, node = heap[0], heap[1]
            size = pop(heap, size)
            if here > paid[node]:
                continue
            state_slab[states], state_of[node], states = slab, job.counts[1] + states, states + 1
            if node != hub and job.slab[node] == slab:
                job.entry_state[node] = state_of[node]
            for arc in (
                exits if node == hub else stars.arcs[stars.first[node] : stars.first[node + 1]]
            ):
                other, there = stars.far[arc], here + job.price[arc]
                if there > job.room[other]:
                    continue
                tail[moves], arcs[moves], moves = state_of[node], arc, moves + 1
                if job.slab[other] > slab:
                    job.entry_price[other] = min(job.entry_price[other], there)
                    continue
                other = hub if job.slab[other] < border else other
                if seen_in[other] != slab or there < paid[other]:
                    paid[other], seen_in[other] = there, slab
                    size = push(heap, size, there, other)
        for move in range(first_move, moves):
            other = stars.far[arcs[move]]
            own = state_of[hub if job.slab[other] < border else other]
            head[move] = own if job.slab[other] <= slab else NONE
        slab += 1
    job.counts[0], job.counts[1], job.counts[2] = (
        slab,
        job.counts[1] + states,
        job.counts[2] + moves,
    )
    return States(
        state_slab[:states].copy(), tail[:moves].copy(), head[:moves].copy(), arcs[:moves].copy()
    )
