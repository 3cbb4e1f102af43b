"""Kernels that find the violated constraints of a branch-and-cut, at whole and fractional points.

A cut on the adversary's cost is ``z <= base + gain . x``. It is valid for every spanning tree x.
"""

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.graph.jit import inlined, kernel
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import NONE, Graph, filled, identity
from rstp.graph.rooted import exchange, hang, heaviest_on_path, holds
from rstp.graph.sorting import ascending

_TINY = 1e-9


@kernel
def benders_cut(graph: Graph, lower: Ints, upper: Ints, order: Ints) -> tuple[int, Ints]:
    """The cost of one rival tree: the first that ``order`` gives."""
    base, gain = 0, filled(len(lower), 0)
    for edge in kruskal(graph, order):
        base, gain[edge] = base + lower[edge], upper[edge] - lower[edge]
    return base, gain


@kernel
def submodular_cut(graph: Graph, lower: Ints, upper: Ints, order: Ints) -> tuple[int, Ints]:
    """What the MST loses as each edge falls from its upper cost to its lower, in ``order``.

    That is its gain given the edges after it, so ``order`` should be by rising x.
    """
    cost, gain, base = filled(len(lower), 0), filled(len(lower), 0), 0
    for edge in range(len(cost)):
        cost[edge] = upper[edge]
    edges = kruskal(graph, ascending(upper))
    tree = hang(graph, edges)
    for edge in edges:
        base += upper[edge]
    for edge in order:
        leaving = edge if holds(tree, graph, edge) else heaviest_on_path(tree, graph, edge, cost)
        gain[edge] = max(0, cost[leaving] - lower[edge])
        base, cost[edge] = base - gain[edge], lower[edge]
        if gain[edge] and leaving != edge:
            exchange(tree, graph, edge, leaving)
    return base, gain


@inlined
def _relieve(
    node: int,
    arcs: tuple[Ints, Ints, Ints],
    share: Floats,
    spare: Floats,
    came_by: Ints,
    queue: Ints,
) -> int:
    """Pass an overloaded node's shares along paths to nodes with room.

    Returns 0, or if it cannot, how many nodes of ``queue`` it reaches.
    """
    first, following, head = arcs
    while spare[node] < -_TINY:
        queue[0], came_by[node], size, at = node, len(head), 1, 0
        while at < size and spare[queue[at]] <= _TINY:
            arc = first[queue[at]]
            while arc != NONE:
                if share[arc] > _TINY and came_by[head[arc]] == NONE:
                    queue[size], came_by[head[arc]], size = head[arc], arc, size + 1
                arc = following[arc]
            at += 1
        if at < size:
            end, amount = queue[at], min(-spare[node], spare[queue[at]])
            while end != node:
                amount, end = min(amount, share[came_by[end]]), head[came_by[end] ^ 1]
            end = queue[at]
            spare[end], spare[node] = spare[end] - amount, spare[node] + amount
            while end != node:
                share[came_by[end]] -= amount
                share[came_by[end] ^ 1] += amount
                end = head[came_by[end] ^ 1]
        for reached in queue[:size]:
            came_by[reached] = NONE
        if at == size:
            return size
    return 0


@kernel
def subtours(graph: Graph, x: Floats, slack: float, most: int) -> Ints:
    """Up to ``most`` node sets S with x(E(S)) > |S| - 1 + slack, each closed by NONE.

    Each edge's x is shared between its ends. No set is violated just if, for each node in turn,
    the shares can be moved so that it holds nothing and every other holds 1 at most. That is a
    maximum flow, kept from node to node; where it sticks, the nodes reached are a minimum cut.
    """
    nodes, size = graph.nodes, 2 * len(x)
    first, following, head = filled(nodes, NONE), filled(size, NONE), filled(size, 0)
    share, spare = np.empty(size), np.empty(nodes)
    for node in range(nodes):
        spare[node] = 1.0
    for arc in range(size):
        tail, other = graph.source[arc >> 1], graph.target[arc >> 1]
        tail, head[arc] = (other, tail) if arc & 1 else (tail, other)
        if x[arc >> 1] > _TINY:
            following[arc], first[tail], share[arc] = first[tail], arc, x[arc >> 1] / 2
            spare[tail] -= share[arc]
    came_by, queue, found, top = (
        filled(nodes, NONE),
        filled(nodes, 0),
        filled(most * (nodes + 1), 0),
        0,
    )
    for turn in range(2 * nodes):  # first each node is held to 1, then each in turn to nothing
        node = turn % nodes
        spare[node] -= turn >= nodes
        reached = _relieve(node, (first, following, head), share, spare, came_by, queue)
        if reached and most and spare[node] < -slack:
            for at in range(reached):
                found[top + at] = queue[at]
            found[top + reached], top, most = NONE, top + reached + 1, most - 1
        if turn >= nodes or reached:  # the sets with this node are dealt with, so it leaves
            arc, first[node], spare[node] = first[node], NONE, 1.0
            while arc != NONE:
                spare[head[arc]] += share[arc ^ 1]
                share[arc] = share[arc ^ 1] = 0.0
                arc = following[arc]
    return found[:top]


@kernel
def kruskal_subtours(graph: Graph, order: Ints, x: Floats, slack: float, most: int) -> Ints:
    """Like ``subtours``, but only among the components that Kruskal's algorithm meets in ``order``.

    Those are all the sets that the LP needs if ``order`` is that of its final prices.
    """
    label, following, size = identity(graph.nodes), identity(graph.nodes), filled(graph.nodes, 1)
    support, count = filled(len(x), 0), 0
    for edge in range(len(x)):
        support[count] = edge
        count += x[edge] > _TINY
    surplus, found, top = np.zeros(graph.nodes), filled(most * (graph.nodes + 1), 0), 0
    for edge in kruskal(graph, order):
        a, b = label[graph.source[edge]], label[graph.target[edge]]
        across = -1.0
        for other in support[:count]:
            ends = label[graph.source[other]], label[graph.target[other]]
            across += x[other] * (min(ends) == min(a, b) and max(ends) == max(a, b))
        node = b
        for _ in range(size[b]):
            label[node], node = a, following[node]
        following[a], following[b] = following[b], following[a]
        size[a], surplus[a] = size[a] + size[b], surplus[a] + surplus[b] + across
        if most and across > slack and surplus[a] > slack:
            for at in range(size[a]):
                found[top + at], node = node, following[node]
            found[top + size[a]], top, most = NONE, top + size[a] + 1, most - 1
    return found[:top]
