"""Summaries: forests on a cluster's boundary that have the bottlenecks of a larger graph.

A summary is a list of *links* by rising weight. A link is one word: the rank of its weight, a
discount for the dominance test, and two nodes by their places on the boundary. Ranks leave the
weights themselves all their bits.
"""

from typing import Any

from rstp.arrays import Ints
from rstp.csp.csm.tables.plan import WIDEST
from rstp.graph.jit import inlined, leaf
from rstp.graph.multigraph import INFINITY

END = INFINITY  # closes a list of links whose length is not known
FRAME = 2 * WIDEST + 2  # room for the nodes or links of one join
DESIGNER, ADVERSARY = 0, 1


@inlined
def rim_of(cluster: Any, graph: Any) -> Any:
    """A rim is a cluster's boundary in one of the two graphs."""
    return 2 * cluster + graph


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
