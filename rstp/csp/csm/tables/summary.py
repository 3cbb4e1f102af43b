"""Summaries: forests on a cluster's boundary that have the bottlenecks of a larger graph.

A summary is a list of *links* by rising weight. A link is one word: the rank of its weight, a note
for the dominance test, and two nodes by their places on the boundary. Ranks leave the weights
themselves all their bits.
"""

from typing import Any

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.tables.plan import WIDEST
from rstp.graph.jit import inlined, leaf
from rstp.graph.multigraph import INFINITY

END = INFINITY  # closes a list of links whose length is not known
FRAME = 2 * WIDEST + 2  # room for the nodes or links of one join


@inlined
def new_link(rank: Any, a: int, b: Any) -> Any:
    return rank << 32 | b << 8 | a


@inlined
def rank_of(link: int) -> int:
    return link >> 32


@inlined
def later_node(link: int) -> int:
    """No two links from ``project`` or ``meet`` have the same later node."""
    return link >> 8 & 255


@inlined
def num_links(start: Ints, rim: int) -> int:
    """In a summary that spans the rim."""
    return max(0, start[rim + 1] - start[rim] - 2)


@inlined
def _unite(leader: Ints, link: int) -> tuple[int, int]:
    a, b = link & 255, later_node(link)
    while leader[a] != a:
        a = leader[a]
    while leader[b] != b:
        b = leader[b]
    leader[max(a, b)] = min(a, b)
    return min(a, b), max(a, b)


@leaf
def project(p: Ints, q: Ints, leader: Ints, kept: int, weight: Ints, out: Ints) -> int:
    """Summarise two closed lists, on ``len(leader)`` nodes, on the first ``kept`` of those.

    Returns the weight that is *settled*: that of the links which only attach other nodes.
    """
    for node in range(len(leader)):
        leader[node] = node
    at_p = at_q = count = settled = 0
    while min(p[at_p], q[at_q]) != END:
        link = min(p[at_p], q[at_q])
        from_p = link == p[at_p]
        at_p, at_q = at_p + from_p, at_q + 1 - from_p
        a, b = _unite(leader, link)
        out[count] = new_link(rank_of(link), a, b)
        count += (a != b) & (b < kept)
        settled += weight[rank_of(link)] * ((a != b) & (b >= kept))
    out[count] = END
    return settled


@leaf
def meet(p: Ints, q: Ints, links: int, leader: Ints, weight: Ints, out: Ints) -> int:
    """The MST of two summaries that span one boundary with ``links`` links. Returns its weight."""
    for node in range(links + 1):
        leader[node] = node
    at_p = at_q = count = total = 0
    while count < links:
        link = min(p[at_p], q[at_q])
        from_p = link == p[at_p]
        at_p, at_q = at_p + from_p, at_q + 1 - from_p
        a, b = _unite(leader, link)
        out[count] = new_link(rank_of(link), a, b)
        count += a != b
        total += weight[rank_of(link)] * (a != b)
    return total


@leaf
def enter(frame: Ints, size: int, nodes: Ints, places: Ints) -> int:
    """Find the nodes' places in ``frame[:size]``, adding those it lacks. Returns its new size."""
    for at in range(len(nodes)):
        frame[size], place = nodes[at], 0
        while frame[place] != nodes[at]:
            place += 1
        places[at] = place
        size += place == size
    return size


@leaf
def rename(links: Ints, places: Ints, out: Ints) -> None:
    """Copy links, up to any END, to new places as a closed list."""
    count = 0
    while count < len(links) and links[count] != END:
        link = links[count]
        out[count] = new_link(rank_of(link), places[link & 255], places[later_node(link)])
        count += 1
    out[count] = END


@leaf
def _combine(
    start: Ints, nodes: Ints, weight: Ints, steps: Ints, own: Ints, other: Ints, work: Ints
) -> None:
    """For each three rims (c, a, b) of ``steps``, own[c] summarises own[a] and other[b]."""
    frame, places, leader = work[:FRAME], work[FRAME : 2 * FRAME], work[2 * FRAME : 3 * FRAME]
    p, q = work[3 * FRAME : 4 * FRAME], work[4 * FRAME :]
    for at in range(0, len(steps), 3):
        c, a, b = steps[at], steps[at + 1], steps[at + 2]
        kept = enter(frame, 0, nodes[start[c] : start[c + 1] - 1], places)
        size = enter(frame, kept, nodes[start[a] : start[a + 1] - 1], places)
        rename(own[start[a] :], places, p)
        size = enter(frame, size, nodes[start[b] : start[b + 1] - 1], places)
        rename(other[start[b] :], places, q)
        project(p, q, leader[:size], kept, weight, own[start[c] :])


def ceilings_and_floors(
    kids: Ints, start: Ints, nodes: Ints, weight: Ints, low: Ints, high: Ints
) -> tuple[Ints, Ints]:
    """Closed lists, laid out like ``nodes``, for each cluster of two edges or more.

    The ceiling summarises the whole graph at its high costs, and the floor adds the outside at its
    low costs. ``low`` and ``high`` are ranks, one for each rim of each edge.
    """
    rim = np.arange(len(low), len(kids))
    a, b = 2 * kids[rim & ~1] + (rim & 1), 2 * kids[rim | 1] + (rim & 1)
    up, level = np.column_stack((rim, a, b)).ravel(), rim.repeat(3)
    down = np.column_stack((a, rim, b, b, rim, a)).reshape(-1, 3)[::-1]
    down = down[down[:, 0] >= len(low)].ravel()
    place = np.arange(len(nodes)) - start[:-1].repeat(np.diff(start))
    is_link = place < (np.diff(start) - 2).repeat(np.diff(start))
    proper = np.flatnonzero(is_link[start[: len(low)]])
    work, outsides = np.empty(5 * FRAME, np.int64), []
    for rank, beyond in ((low, 0), (high, len(weight) - 1)):
        # Nothing is known of the outside of a topmost cluster, so it starts at the extreme rank.
        inside = np.full(len(nodes), END)
        outside = np.where(is_link, new_link(beyond, 0, place + 1), END)
        inside[start[proper]] = new_link(rank[proper], 0, 1)
        _combine(start, nodes, weight, up, inside, inside, work)
        _combine(start, nodes, weight, down, outside, inside, work)
        outsides.append(outside)
    floor, ceiling = outsides
    _combine(start, nodes, weight, level, ceiling, inside, work)
    _combine(start, nodes, weight, level, floor, ceiling, work)
    return ceiling, floor
