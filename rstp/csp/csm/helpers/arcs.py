"""A short search for the bottleneck between two nodes, from both of them at once.

An *arc* is one word: a cost above the node that it leads to. So arcs compare by their costs.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, leaf
from rstp.graph.multigraph import NONE

NODE_BITS = 32
FARTHEST = 10_000  # arcs in one search
_NODE = 2**NODE_BITS - 1
_SHUT = 2**62  # makes an arc dearer than any cost


class Network(NamedTuple):
    start: Ints  # of each node's arcs
    arcs: Ints


class Scratch(NamedTuple):
    stamps: Ints  # for each node, that of the side which last reached it
    last_stamp: Ints  # one number
    queues: Ints  # a half for each side
    waiting: Ints  # the same


def new_scratch(network: Network) -> Scratch:
    room = FARTHEST + int(np.diff(network.start).max()) + 2
    sizes = len(network.start) - 1, 1, 2 * room, 2 * room
    return Scratch(*(np.zeros(size, np.int64) for size in sizes))


class _Side(NamedTuple):
    """The search from one of the two nodes. The two sides' stamps differ in the last bit."""

    stamp: int
    head: int  # its queue runs from here to ``tail``: nodes that it has reached, but not left
    tail: int
    first: int  # its waiting arcs run from here to ``last``: they are dearer than the level so far
    last: int


@inlined
def unsigned(index: int) -> int:
    """Spares Numba the test for a negative index."""
    return np.uint64(index)  # type: ignore[return-value]


@inlined
def with_cost(arc: int, cost: int) -> int:
    return cost << NODE_BITS | arc & _NODE


@inlined
def _begin(scratch: Scratch, node: int, half: int) -> _Side:
    stamp, first = scratch.last_stamp[0] + half, half * (len(scratch.queues) >> 1)
    scratch.stamps[unsigned(node)], scratch.queues[unsigned(first)] = stamp, node
    return _Side(stamp, first, first + 1, first, first)


@inlined
def _take_cheapest(scratch: Scratch, side: _Side, too_dear: int) -> tuple[_Side, int]:
    """Take the side's cheapest waiting arc off its list, or give ``too_dear`` if it has none."""
    waiting, place, arc = scratch.waiting, side.first, too_dear
    for at in range(side.first, side.last):
        if waiting[unsigned(at)] < arc:
            place, arc = at, waiting[unsigned(at)]
    if arc == too_dear:
        return side, arc
    waiting[unsigned(place)] = waiting[unsigned(side.last - 1)]
    return _Side(side.stamp, side.head, side.tail, side.first, side.last - 1), arc


@inlined
def _leave_a_node(
    network: Network, scratch: Scratch, side: _Side, cheap: int, too_dear: int
) -> tuple[_Side, bool, int]:
    """Follow the cheap arcs from the side's next node, and let the dearer ones wait.

    Also returns whether it has met the other side, and the arcs looked at.
    """
    stamps, (stamp, head, tail, first, last) = scratch.stamps, side
    node = scratch.queues[unsigned(head)]
    begin, end = network.start[unsigned(node)], network.start[unsigned(node + 1)]
    for at in range(begin, end):
        arc = network.arcs[unsigned(at)]
        node = arc & _NODE
        seen = stamps[unsigned(node)]
        is_cheap, is_new = arc <= cheap, seen != stamp
        if is_cheap & (seen == stamp ^ 1):
            return side, True, at - begin
        # Write to both lists, and keep it in one at most: no processor could predict a branch here.
        scratch.queues[unsigned(tail)], scratch.waiting[unsigned(last)] = node, arc
        stamps[unsigned(node)] = stamp if is_cheap else seen
        tail += is_cheap & is_new
        last += (not is_cheap) & is_new & (arc < too_dear)
    return _Side(stamp, head + 1, tail, first, last), False, end - begin


@inlined
def _search(
    network: Network, scratch: Scratch, a: int, b: int, level: int, top: int, reach: int
) -> tuple[int, int]:
    """The sides take turns to leave a node. One that is stuck raises the level to its next arc."""
    scratch.last_stamp[0] += 2
    side, other = _begin(scratch, a, 0), _begin(scratch, b, 1)
    cheap, too_dear, spent = with_cost(_NODE, level), with_cost(0, top), 0  # the level, as an arc
    while spent < reach:
        while side.head == side.tail:
            listed = side.last - side.first
            side, arc = _take_cheapest(scratch, side, too_dear)
            if arc == too_dear:
                return top, spent
            spent += 1 + (listed >> 2)  # a look at the list is quicker than one at the graph
            node = arc & _NODE
            if scratch.stamps[unsigned(node)] != side.stamp:
                cheap = max(cheap, arc | _NODE)
                if scratch.stamps[unsigned(node)] == other.stamp:
                    return cheap >> NODE_BITS, spent
                scratch.stamps[unsigned(node)] = side.stamp
                scratch.queues[unsigned(side.tail)] = node
                side = _Side(side.stamp, side.head, side.tail + 1, side.first, side.last)
        side, has_met, looked_at = _leave_a_node(network, scratch, side, cheap, too_dear)
        spent += looked_at + 2
        if has_met:
            return cheap >> NODE_BITS, spent
        side, other = other, side
    return NONE, spent


@leaf
def bottleneck(
    network: Network, scratch: Scratch, places: Ints, level: int, top: int, reach: int
) -> tuple[int, int]:
    """That of the edge whose two arcs are at ``places``, clipped to ``level`` and ``top``.

    It is NONE if that takes more than ``reach`` arcs. Also returns the arcs looked at.
    """
    arcs, there, back = network.arcs, unsigned(places[0]), unsigned(places[1])
    arc_there, arc_back = arcs[there], arcs[back]
    if arc_there == arc_back or level >= top:  # a loop, or nothing to find out
        return level, 0
    arcs[there], arcs[back] = arc_there | _SHUT, arc_back | _SHUT
    found = _search(network, scratch, arc_there & _NODE, arc_back & _NODE, level, top, reach)
    arcs[there], arcs[back] = arc_there, arc_back
    return found
