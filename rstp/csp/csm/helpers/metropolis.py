"""Metropolis sweeps on F, which is defined on every set of edges, so that a move needs no tree.

Choosing e adds l + u - a - d, where a and d are its clipped bottlenecks for the adversary and for
the designer. This only suggests trees, so its costs may be rounded and its searches may give up.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Floats, Ints
from rstp.csp.csm.helpers.arcs import (
    FARTHEST,
    NODE_BITS,
    Network,
    Scratch,
    bottleneck,
    new_scratch,
    unsigned,
    with_cost,
)
from rstp.csp.csm.regions.layout import stars_of
from rstp.csp.csm.rules.subproblem import Subproblem
from rstp.graph.jit import inlined, kernel, leaf
from rstp.graph.multigraph import NONE, filled

_COST_BITS = 28
_DRAWS = 4096
_LARGEST_STAR, _STAR_REACH = 16, 3000  # edges in a star that is moved, and arcs in its searches

# An edge's record. It is one run of words, so that a move touches little memory.
_ADVERSARY, _DESIGNER = 0, 2  # the places of its two arcs in each graph
_LOWER, _UPPER = 4, 5  # its interval
LEAST, MOST = 6, 7  # its marginal's range
CHOSEN = 8
RECORD = 9


class Landscape(NamedTuple):
    """Both graphs as one network, each arc at its edge's present cost."""

    network: Network
    records: Ints
    draws: Floats  # quantiles of the exponential distribution
    scratch: Scratch
    first: Ints  # of each of the adversary's nodes, in ``stars``
    stars: Ints  # the free edges at each of them
    source: Ints  # of each free edge, among those nodes
    ends: Ints  # the sum of its two ends


def new_landscape(problem: Subproblem) -> Landscape:
    """The free edges' costs are not set until ``choose`` is called."""
    designer, adversary, free = problem.designer, problem.adversary, len(problem.edges)
    least = int(problem.lower.min())
    scale = 2**_COST_BITS / max(1, int(problem.upper.max()) - least)
    lower, upper, least_marginal, most_marginal = (
        ((cost - least) * scale).astype(np.int64)
        for cost in (problem.lower, problem.upper[:free], problem.least, problem.most)
    )

    # Four groups of arcs: the adversary's edges each way, then the designer's on other nodes.
    source, target = adversary.nodes + designer.source, adversary.nodes + designer.target
    tails = np.concatenate((adversary.source, adversary.target, source, target))
    priced = lower << NODE_BITS
    arcs = np.concatenate((priced | adversary.target, priced | adversary.source, target, source))
    order, place = np.argsort(tails, kind="stable"), np.empty(len(tails), np.int64)
    place[order] = np.arange(len(order))
    start = np.searchsorted(tails[order], np.arange(adversary.nodes + designer.nodes + 1))
    network = Network(start, arcs[order])

    places = [group[:free] for group in np.split(place, np.cumsum([len(lower), len(lower), free]))]
    costs = lower[:free], upper, least_marginal, most_marginal
    records = np.column_stack((*places, *costs, np.zeros(free, np.int64)))
    draws = -np.log((np.arange(_DRAWS) + 0.5) / _DRAWS)
    ends = adversary.source[:free], adversary.target[:free]
    stars = stars_of(adversary, np.arange(free))
    return Landscape(
        network, records.ravel(), draws, new_scratch(network), *stars, ends[0], np.add(*ends)
    )


def chosen_edges(land: Landscape) -> Flags:
    return land.records[CHOSEN::RECORD] > 0


@inlined
def _set_state(arcs: Ints, record: Ints, chosen: int) -> None:
    """A chosen edge is dear for the adversary, and cheap for the designer."""
    record[CHOSEN] = chosen
    for way in range(2):
        theirs, ours = unsigned(record[_ADVERSARY + way]), unsigned(record[_DESIGNER + way])
        arcs[theirs] = with_cost(arcs[theirs], record[_UPPER] if chosen else record[_LOWER])
        arcs[ours] = with_cost(arcs[ours], record[LEAST] if chosen else record[MOST])


@inlined
def flip(land: Landscape, record: Ints) -> None:
    _set_state(land.network.arcs, record, 1 - record[CHOSEN])


@inlined
def next_seed(seed: int) -> int:
    return (seed * 48271 + 1) % 2147483647


@inlined
def threshold(land: Landscape, heat: float, width: int, seed: int) -> int:
    """By how much Metropolis's rule lets F rise this time."""
    return int(heat * width * land.draws[seed % _DRAWS])


@leaf
def flip_cost(land: Landscape, record: Ints, reach: int) -> tuple[int, int]:
    """What a flip adds to F, or a great deal if that is too far to see. And the work."""
    network, scratch, lower, upper = land.network, land.scratch, record[_LOWER], record[_UPPER]
    a, spent = bottleneck(network, scratch, record[_ADVERSARY:], lower, upper, reach)
    d, more = bottleneck(network, scratch, record[_DESIGNER:], record[LEAST], record[MOST], reach)
    if a == NONE or d == NONE:
        return 2 ** (_COST_BITS + 8), spent + more
    return (lower + upper - a - d) * (1 - 2 * record[CHOSEN]), spent + more


@leaf
def choose(land: Landscape, chosen: Ints) -> None:
    for edge in range(len(chosen)):
        _set_state(land.network.arcs, land.records[edge * RECORD :], chosen[edge])


@inlined
def _is_worth_choosing(land: Landscape, record: Ints, bar: int, reach: int) -> tuple[int, int]:
    """Whether a + d is above ``bar``: 1, 0, or NONE if that is too far to see. And the work."""
    network, scratch = land.network, land.scratch
    too_low, enough = bar - record[MOST], bar - record[LEAST] + 1  # for a, whatever d is
    level, top = max(record[_LOWER], too_low), min(record[_UPPER], enough)
    a, spent = bottleneck(network, scratch, record[_ADVERSARY:], level, top, reach)
    if a == NONE:
        return NONE, spent
    if a <= too_low or a >= enough:
        return int(a >= enough), spent
    d, more = bottleneck(network, scratch, record[_DESIGNER:], bar - a, bar - a + 1, reach)
    return NONE if d == NONE else int(d > bar - a), spent + more


@leaf
def sweep(land: Landscape, edges: Ints, heat: float, reach: int, seed: int) -> int:
    """Try to flip each of ``edges``, at ``heat`` times its width. Returns about the nanoseconds.

    Without heat, an edge that changes nothing is dropped. A search looks at ``reach`` arcs at most.
    """
    work, reach = 0, min(reach, FARTHEST)
    for edge in edges:
        record = land.records[edge * RECORD :]
        seed, chosen = next_seed(seed), record[CHOSEN]
        allowed = threshold(land, heat, record[MOST] - record[LEAST], seed)
        bar = record[_LOWER] + record[_UPPER] + (allowed if chosen else -allowed)
        verdict, spent = _is_worth_choosing(land, record, bar, reach)
        work += spent + 10
        if verdict == 1 - chosen:
            _set_state(land.network.arcs, record, verdict)
    return 6 * work


@inlined
def _is_whole(land: Landscape, node: int) -> bool:
    missing = 0
    for edge in land.stars[land.first[node] : land.first[node + 1]]:
        missing += 1 - land.records[edge * RECORD + CHOSEN]
    return missing == 0


@kernel
def sweep_stars(land: Landscape, nodes: Ints, heat: float, seed: int) -> int:
    """Complete each star, or if it is whole drop the edges that no other whole star has.

    All the flips are kept or none, by Metropolis's rule. Returns about the nanoseconds.
    """
    moved, work = filled(_LARGEST_STAR, 0), 0
    for node in nodes:
        star = land.stars[land.first[node] : land.first[node + 1]]
        if len(star) > _LARGEST_STAR:
            continue
        is_whole, count, width = _is_whole(land, node), 0, 0
        for edge in star:
            record = land.records[edge * RECORD :]
            moved[count], width = edge, max(width, record[MOST] - record[LEAST])
            count += not (_is_whole(land, land.ends[edge] - node) if is_whole else record[CHOSEN])
        seed = next_seed(seed)
        room, done = threshold(land, heat, width, seed), 0
        while done < count:
            cost, spent = flip_cost(land, land.records[moved[done] * RECORD :], _STAR_REACH)
            room, work = room - cost, work + spent + 20
            if room < (-width if done < count - 1 else 0):  # the last edge can gain one width
                break
            flip(land, land.records[moved[done] * RECORD :])
            done += 1
        if done < count:
            for edge in moved[:done]:
                flip(land, land.records[edge * RECORD :])
    return 6 * work
