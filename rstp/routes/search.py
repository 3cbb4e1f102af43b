"""The paper's recipe, carried over: branch on an arc, prune the arcs that cannot be weak, bound.

A *configuration* is the start of a route, and some rejected arcs. An arc is *weak* if it lies on a
shortest route in some scenario. Every best route is itself a shortest one at its own lower costs.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import kernel
from rstp.graph.multigraph import NONE, filled
from rstp.method.monitor import Monitor
from rstp.routes.paths import FAR, Stars, dijkstra, path_to
from rstp.routes.preprocess import Start

_DEPTH, _VISITED, _REGRET = range(3)  # the numbers of ``_Search.counts``
_FREE = FAR  # in place of the depth at which an arc was decided
_SLICE = 100_000  # arcs times configurations, between two pauses


class _Search(NamedTuple):
    forward: Stars
    backward: Stars
    lower: Ints
    upper: Ints
    guide: Ints
    origin: int
    destination: int
    decided_at: Ints  # of each arc: the depth at which it was selected or rejected
    branched: Ints  # of each depth: its arc
    is_selected: Ints  # of each depth: whether its rejection is still to come
    bounds: Ints  # of each depth: that of the configuration which branched there
    counts: Ints


def search(start: Start, monitor: Monitor) -> None:
    standing, trip = start.standing, start.standing.trip
    branched, is_selected, bounds = np.zeros((3, len(trip.tail) + 2), np.int64)
    counts = np.array([0, 0, standing.regret])
    job = _Search(
        trip.forward,
        trip.backward,
        trip.lower,
        trip.upper,
        trip.least_left,
        trip.origin,
        trip.destination,
        np.where(trip.is_allowed, _FREE, 0),
        branched,
        is_selected,
        bounds,
        counts,
    )
    while not standing.is_proved and not standing.report(monitor):
        if len(better := _explore(job)):
            standing.judge(better)
        depth, standing.search_nodes, _ = counts.tolist()
        if depth < 0:
            standing.raise_bound(standing.regret)
        elif depth:  # bounds rise with the depth, so the first branch that waits has the least
            standing.raise_bound(bounds.item(1 + np.append(is_selected[1:depth], 1).argmax()))


@kernel
def _open_arcs(job: _Search, prefix: Ints, node: int) -> Ints:
    """The lower costs of the arcs by which a weak route may go on, and FAR for the others."""
    forward, cost, is_passed = job.forward, job.upper.copy(), filled(len(job.guide), 0)
    paid = 0
    for arc in prefix:
        cost[arc], is_passed[forward.near[arc]], paid = job.lower[arc], 1, paid + job.lower[arc]
    # Here the prefix is at its best. A weak route can cost no more than any other then does.
    distance = dijkstra(forward, cost, job.origin, job.destination, job.guide, FAR)[0]
    room = distance[job.destination] - paid if distance[node] >= paid else -1
    for arc in range(len(cost)):
        is_back = (
            is_passed[forward.near[arc]] or is_passed[forward.far[arc]] or forward.far[arc] == node
        )
        cost[arc] = job.lower[arc] if job.decided_at[arc] == _FREE and not is_back else FAR
    before = dijkstra(forward, cost, node, NONE, job.guide, room)[0]
    after = dijkstra(job.backward, cost, job.destination, NONE, before, room)[0]
    for arc in range(len(cost)):
        if before[forward.near[arc]] + cost[arc] + after[forward.far[arc]] > room:
            cost[arc] = FAR
    return cost


@kernel
def _regret_against(job: _Search, paid: int, cost: Ints) -> int:
    ends = job.origin, job.destination
    return paid - dijkstra(job.forward, cost, ends[0], ends[1], job.guide, FAR)[0][ends[1]]


@kernel
def _visit(job: _Search, prefix: Ints) -> tuple[int, int, Ints]:
    """The configuration's bound; and the regret and the arcs of its cheapest route at upper costs.

    No route here costs less than that one in its worst case. And no rival then costs more than the
    shortest route with all arcs at their upper costs that a route here may take.
    """
    node = job.forward.far[prefix[-1]] if len(prefix) else job.origin
    cost, dearest, worst = _open_arcs(job, prefix, node), job.lower.copy(), job.lower.copy()
    for arc in range(len(cost)):
        if cost[arc] < FAR:
            cost[arc] = dearest[arc] = job.upper[arc]
    distance, by = dijkstra(job.forward, cost, node, job.destination, job.guide, FAR)
    if distance[job.destination] == FAR:
        return FAR, FAR, prefix
    route, paid = np.concatenate((prefix, path_to(job.forward, by, job.destination))), 0
    for arc in route:
        worst[arc] = dearest[arc] = job.upper[arc]
        paid += job.upper[arc]
    return _regret_against(job, paid, dearest), _regret_against(job, paid, worst), route


@kernel
def _explore(job: _Search) -> Ints:
    """Go on depth first, selecting before rejecting. Returns any route that beats the best."""
    counts, best, prefix = job.counts, job.branched[:0].copy(), filled(len(job.guide), 0)
    for _ in range(1 + _SLICE // len(job.lower)):
        depth, length = counts[_DEPTH], 0
        for at in range(1, depth + 1):
            prefix[length] = job.branched[at]
            length += job.is_selected[at]
        bound, regret, route = _visit(job, prefix[:length])
        counts[_VISITED] += 1
        if regret < counts[_REGRET]:
            counts[_REGRET], best = regret, route
        bound = max(bound, job.bounds[depth])
        if bound < counts[_REGRET] and length < len(route):
            depth += 1
            job.branched[depth], job.is_selected[depth], job.bounds[depth] = route[length], 1, bound
            job.decided_at[route[length]] = depth
        else:
            while depth and not job.is_selected[depth]:
                job.decided_at[job.branched[depth]], depth = _FREE, depth - 1
            job.is_selected[depth] = 0
            depth = depth if depth else -1
        counts[_DEPTH] = depth
        if depth < 0:
            break
    return best
