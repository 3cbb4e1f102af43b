"""Anneal a *window* of nearby edges by itself, and keep the result unless F has risen.

All other edges are replaced by a forest with the same bottlenecks, so searches are short and exact.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.helpers.arcs import FARTHEST, NODE_BITS, Network, with_cost
from rstp.csp.csm.helpers.metropolis import (
    CHOSEN,
    LEAST,
    MOST,
    RECORD,
    Landscape,
    flip,
    flip_cost,
    next_seed,
    sweep,
    threshold,
)
from rstp.graph.jit import kernel
from rstp.graph.multigraph import NONE, filled, find, identity

_HOT, _COLD = 0.24, 0.05  # shares of an edge's width


class Ladder(NamedTuple):
    """The links of both graphs by rising cost. A free edge's link is there at both its costs."""

    arc: Ints  # as the link stands in the network while it has this cost
    place: Ints  # of that arc
    tail: Ints


def new_ladder(land: Landscape) -> Ladder:
    start, arcs = land.network
    tails = np.arange(len(start) - 1).repeat(np.diff(start))
    records = land.records.reshape(-1, RECORD)
    # Each of a record's four arcs, at both ends of its range: the adversary's, then the designer's.
    free, costs = records[:, :4].repeat(2, axis=1), records[:, [4, 5, 4, 5, 6, 7, 6, 7]]
    decided = np.setdiff1d(np.arange(len(arcs)), free)
    place, cost = np.r_[free.ravel(), decided], np.r_[costs.ravel(), arcs[decided] >> NODE_BITS]
    heads = arcs[place] % 2**NODE_BITS
    order = np.flatnonzero(tails[place] < heads)
    order = order[np.argsort(cost[order], kind="stable")]
    return Ladder((cost << NODE_BITS | heads)[order], place[order], tails[place][order])


@kernel
def _nearby(land: Landscape, size: int, seed: int) -> Ints:
    """About ``size`` edges around a random one, in a ragged patch."""
    edges, is_taken, count = filled(len(land.ends), 0), filled(len(land.ends), 0), 1
    edges[0] = seed % len(land.ends)
    is_taken[edges[0]], done = 1, 0
    while done < count < size:
        seed = next_seed(seed)
        other = done + seed % (count - done) * (done % 2)
        edges[done], edges[other] = edges[other], edges[done]
        node, done = land.source[edges[done]], done + 1
        for end in (node, land.ends[edges[done - 1]] - node):
            for edge in land.stars[land.first[end] : land.first[end + 1]]:
                if not is_taken[edge] and count < 2 * size:
                    is_taken[edge], edges[count], count = 1, edge, count + 1
    return edges[:count]


@kernel
def _cut_out(land: Landscape, ladder: Ladder, edges: Ints) -> Landscape:
    """The landscape of these edges alone. Only its network and records are its own."""
    arcs, nodes = land.network.arcs, len(land.network.start) - 1
    records, name, named = filled(RECORD * len(edges), 0), filled(nodes, NONE), 0
    new_arcs, count = filled(12 * len(edges), 0), 4 * len(edges)  # each link's two, side by side
    for at in range(len(edges)):
        for field in range(RECORD):
            records[at * RECORD + field] = land.records[edges[at] * RECORD + field]
        for way in range(4):
            place = records[at * RECORD + way]
            head = arcs[place] % 2**NODE_BITS
            if name[head] == NONE:
                name[head], named = named, named + 1
            new_arcs[4 * at + way] = with_cost(name[head], arcs[place] >> NODE_BITS)
    is_inside, leader = filled(len(arcs), 0), identity(nodes)
    for at in range(4 * len(edges)):
        is_inside[records[at // 4 * RECORD + at % 4]] = 1
    for rung in range(len(ladder.arc)):  # Kruskal's algorithm, in which named nodes lead their sets
        arc, place = ladder.arc[rung], ladder.place[rung]
        if arcs[place] == arc and not is_inside[place]:
            a, b = find(leader, ladder.tail[rung]), find(leader, arc % 2**NODE_BITS)
            a, b = (a, b) if name[a] == NONE else (b, a)
            leader[a] = b
            if a != b and name[a] != NONE:
                new_arcs[count] = with_cost(name[a], arc >> NODE_BITS)
                new_arcs[count + 1], count = with_cost(name[b], arc >> NODE_BITS), count + 2
    start, by_tail = filled(named + 2, 0), filled(count, 0)
    for at in range(count):
        start[new_arcs[at] % 2**NODE_BITS + 2] += 1
    for node in range(named):
        start[node + 2] += start[node + 1]
    for at in range(count):
        tail = new_arcs[at ^ 1] % 2**NODE_BITS
        by_tail[start[tail + 1]] = new_arcs[at]
        if at < 4 * len(edges):
            records[at // 4 * RECORD + at % 4] = start[tail + 1]
        start[tail + 1] += 1
    return Landscape(Network(start, by_tail), records, *land[2:])


@kernel
def reheat(land: Landscape, ladder: Ladder, size: int, slack: float, seed: int) -> int:
    """F may rise by about ``slack`` widths. Returns about the nanoseconds."""
    edges = _nearby(land, size, seed)
    window, all_edges = _cut_out(land, ladder, edges), identity(len(edges))
    work, rise = 8 * len(ladder.arc), 0
    sweeps = 4 + size // 5
    for turn in range(sweeps):
        seed, heat = next_seed(seed + turn), _HOT * (_COLD / _HOT) ** (turn / sweeps)
        work += sweep(window, all_edges, heat, FARTHEST, seed)
    work += sweep(window, all_edges, 0.0, FARTHEST, seed)
    changed = width = 0
    for at in range(len(edges)):  # going back shows the change of F
        record = window.records[at * RECORD :]
        width += record[MOST] - record[LEAST]
        if record[CHOSEN] != land.records[edges[at] * RECORD + CHOSEN]:
            rise -= flip_cost(window, record, FARTHEST)[0]
            flip(window, record)
            all_edges[changed], changed = edges[at], changed + 1
    if rise <= threshold(land, slack, width // len(edges), seed):
        for edge in all_edges[:changed]:
            flip(land, land.records[edge * RECORD :])
    return work
