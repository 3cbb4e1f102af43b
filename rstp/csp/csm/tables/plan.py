"""The order of joins: a binary forest over the edges, with few nodes on each cluster's boundary.

A plan is an array of two kids a cluster. The edges are the first clusters, and have none. ``ends``
has four nodes an edge, two in each graph and numbered apart, with NONE for any that it lacks.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel, leaf
from rstp.graph.multigraph import NONE, filled

WIDEST = 120  # boundary nodes in both graphs together, so that a join names its nodes in a byte
_HUB = 24  # a node in more clusters than this waits, unrated, until their number falls
_NODE, _OWNER, _NEXT, _CELL = range(4)
_NODE_BITS = 32  # a heap entry is a rating above a node


class _Clusters(NamedTuple):
    """The clusters so far. Each has a run of cells, one for each node on its boundary."""

    start: Ints
    joined: Ints  # 1 once it is another's kid
    first: Ints  # for each node, the head of a list of its cells
    holders: Ints  # for each node, how many unjoined clusters have it
    seen: Ints  # scratch, all 0 between uses


@inlined
def shuffled(state: int) -> int:
    """The next state of a linear congruential generator. Its high bits are the random ones."""
    return (state * 6364136223846793005 + 1442695040888963407) & (2**63 - 1)


@kernel
def with_room(array: Ints, size: int) -> Ints:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, np.int64)
    for at in range(len(array)):
        larger[at] = array[at]
    return larger


@inlined
def _push(heap: Ints, hole: int, entry: int) -> None:
    while hole and heap[(hole - 1) >> 1] > entry:
        heap[hole], hole = heap[(hole - 1) >> 1], (hole - 1) >> 1
    heap[hole] = entry


@inlined
def _pop(heap: Ints, last: int) -> int:
    least, hole = heap[0], 0
    while 2 * hole + 1 < last:
        kid = 2 * hole + 1
        kid += int(kid + 1 < last and heap[kid + 1] < heap[kid])
        heap[hole], hole = heap[kid], kid
    _push(heap, hole, heap[last])
    return least


@inlined
def _hold(clusters: _Clusters, cells: Ints, cluster: int, node: int) -> None:
    """Add a node to the boundary of the newest cluster."""
    cell = clusters.start[cluster + 1]
    cells[cell + _NODE], cells[cell + _OWNER] = node, cluster
    cells[cell + _NEXT], clusters.first[node] = clusters.first[node], cell
    clusters.holders[node] += 1
    clusters.start[cluster + 1] += _CELL


@inlined
def _holding(clusters: _Clusters, cells: Ints, node: int, found: Ints) -> int:
    """List and count the unjoined clusters that have ``node``. The joined ones leave its list."""
    cell, clusters.first[node], count = clusters.first[node], NONE, 0
    while cell != NONE:
        following = cells[cell + _NEXT]
        if not clusters.joined[cells[cell + _OWNER]]:
            cells[cell + _NEXT], clusters.first[node] = clusters.first[node], cell
            found[count] = cells[cell + _OWNER]
            count += 1
        cell = following
    return count


@leaf
def _widths(clusters: _Clusters, cells: Ints, group: Ints) -> tuple[int, int, int]:
    """The boundary of a group's union, the nodes on any member's, and the widest member's."""
    start, seen = clusters.start, clusters.seen
    touched = closed = widest = 0
    for member in group:
        widest = max(widest, (start[member + 1] - start[member]) // _CELL)
        for cell in range(start[member], start[member + 1], _CELL):
            seen[cells[cell]] += 1
            touched += seen[cells[cell]] == 1
            closed += seen[cells[cell]] == clusters.holders[cells[cell]]
    for member in group:
        for cell in range(start[member], start[member + 1], _CELL):
            seen[cells[cell]] = 0
    return touched - closed, touched, widest


@inlined
def _merge(clusters: _Clusters, cells: Ints, pair: Ints, cluster: int) -> None:
    start, seen = clusters.start, clusters.seen
    start[cluster + 1] = start[cluster]
    for kid in pair:
        clusters.joined[kid] = 1
        for cell in range(start[kid], start[kid + 1], _CELL):
            clusters.holders[cells[cell]] -= 1
            seen[cells[cell]] = 1
    for kid in pair:
        for cell in range(start[kid], start[kid + 1], _CELL):
            if seen[cells[cell]] and clusters.holders[cells[cell]]:
                _hold(clusters, cells, cluster, cells[cell])
            seen[cells[cell]] = 0


@inlined
def _take_pair(clusters: _Clusters, cells: Ints, group: Ints, pair: Ints) -> None:
    """Move to the group's end the two of its last few that make the narrowest cluster."""
    last, best = len(group) - 1, (2 * WIDEST, 0, 0)
    for a in range(max(0, last - 5), last + 1):
        for b in range(max(0, last - 5), a):
            pair[0], pair[1] = group[a], group[b]
            width = _widths(clusters, cells, pair)[0]
            if width < best[0]:
                best = width, a, b
    pair[0], pair[1] = group[best[1]], group[best[2]]
    group[best[1]] = group[last]
    group[best[2]] = group[last - 1]


@kernel
def eliminate(ends: Ints, nodes: int, seed: int) -> Ints:
    """A plan that keeps merging all clusters around the node where that widens them least.

    It rates only the nodes on each new boundary, so its time is near linear in the edges. It stops
    short of one tree if the rest would be too wide.
    """
    edges = len(ends) // 4
    clusters = _Clusters(
        filled(2 * edges + 1, 0),
        filled(2 * edges, 0),
        filled(nodes, NONE),
        filled(nodes, 0),
        filled(nodes, 0),
    )
    cells, start = np.empty(12 * _CELL * edges, np.int64), clusters.start
    for edge in range(edges):
        start[edge + 1] = start[edge]
        for node in ends[4 * edge : 4 * edge + 4]:
            if node != NONE:
                _hold(clusters, cells, edge, node)

    kids, found, count = filled(4 * edges, NONE), filled(edges, 0), edges
    heap, latest, waiting = filled(4 * nodes, 0), filled(nodes, 0), 0
    stale, stale_end = 0, start[edges]  # the cells whose nodes need a new rating
    while True:
        heap = with_room(heap, waiting + stale_end - stale)
        for cell in range(stale, stale_end, _CELL):
            node = cells[cell]
            if stale or not latest[node]:  # at first, many edges have the same node
                rating = 8 * _HUB * WIDEST + min(clusters.holders[node], 2**16)
                if clusters.holders[node] <= _HUB:
                    group = found[: _holding(clusters, cells, node, found)]
                    width, touched, widest = _widths(clusters, cells, group)
                    rating = 8 * width - 7 * widest - 2 * (touched - width)
                seed = shuffled(seed)  # blurs the rating by up to four
                latest[node] = ((rating << 8) + (seed >> 53)) << _NODE_BITS | node
                _push(heap, waiting, latest[node])
                waiting += 1
        if not waiting:
            return kids[: 2 * count]
        waiting -= 1
        entry = _pop(heap, waiting)
        node, stale = entry & (2**_NODE_BITS - 1), stale_end
        if entry != latest[node] or clusters.holders[node] < 2:
            continue
        group = found[: _holding(clusters, cells, node, found)]
        if _widths(clusters, cells, group)[1] > WIDEST:
            continue
        while len(group) > 1:
            cells = with_room(cells, start[count] + _CELL * WIDEST)
            _take_pair(clusters, cells, group, kids[2 * count : 2 * count + 2])
            _merge(clusters, cells, kids[2 * count : 2 * count + 2], count)
            group = group[:-1]
            group[-1], count = count, count + 1
        stale, stale_end = start[count - 1], start[count]


@kernel
def in_postorder(kids: Ints, edges: int) -> Ints:
    """The same plan, with each cluster numbered just after those inside it."""
    clusters = len(kids) // 2
    name, stack, ordered = filled(clusters, NONE), filled(clusters, 0), filled(len(kids), NONE)
    for kid in kids[2 * edges :]:
        name[kid] = kid
    top, unnamed = 0, clusters
    for cluster in range(edges, clusters):
        stack[top] = cluster
        top += name[cluster] == NONE
    while top:
        top, unnamed = top - 1, unnamed - 1
        cluster = stack[top]
        name[cluster] = unnamed
        for kid in kids[2 * cluster : 2 * cluster + 2]:
            stack[top] = kid
            top += kid >= edges
    for at in range(2 * edges, len(kids)):
        ordered[2 * name[at >> 1] + (at & 1)] = name[kids[at]]
    return ordered
