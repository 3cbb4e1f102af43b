"""Bottlenecks: the cost at which an edge enters or leaves a minimum spanning tree."""

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.graph.jit import kernel
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import INFINITY, Graph, filled, find, identity
from rstp.graph.rooted import hang, holds
from rstp.graph.sorting import ascending


@kernel
def path_maxima(graph: Graph, tree: Ints, cost: Ints) -> Ints:
    """For each edge, the largest cost on the tree path between its ends; -INFINITY for a loop.

    ``tree`` must be sorted by cost. Joining its edges by size, without path compression, gives a
    forest of logarithmic depth in which the last link between two nodes is their path's maximum.
    """
    parent, size = identity(graph.nodes), filled(graph.nodes, 1)
    linked_at = filled(graph.nodes, len(tree))
    for step in range(len(tree)):
        a, b = graph.source[tree[step]], graph.target[tree[step]]
        while parent[a] != a:
            a = parent[a]
        while parent[b] != b:
            b = parent[b]
        if size[a] > size[b]:
            a, b = b, a
        parent[a], linked_at[a] = b, step
        size[b] += size[a]
    maxima = np.empty(len(graph.source), np.int64)
    for edge in range(len(maxima)):
        a, b, step = graph.source[edge], graph.target[edge], -1
        while a != b:
            if linked_at[a] > linked_at[b]:
                a, b = b, a
            a, step = parent[a], linked_at[a]
        maxima[edge] = cost[tree[step]] if step >= 0 else -INFINITY
    return maxima


@kernel
def find_replacements(graph: Graph, cost: Ints, order: Ints, edges: Ints, out: Ints) -> None:
    """For each of the tree's ``edges``, the cost of the first in ``order`` that can replace it.

    That goes to its place in ``out``, and is INFINITY if there is none.
    """
    for edge in edges:
        out[edge] = INFINITY
    tree, left = hang(graph, edges), len(edges)
    covered = identity(graph.nodes)  # skips tree edges that have their replacement already
    for edge in order:
        if not left:
            break
        if not holds(tree, graph, edge):
            a, b = find(covered, graph.source[edge]), find(covered, graph.target[edge])
            while a != b:
                if tree.size[a] > tree.size[b]:
                    a, b = b, a
                out[tree.edge[a]] = cost[edge]
                covered[a] = tree.parent[a]
                a, left = find(covered, a), left - 1


@kernel
def flagged(size: int, edges: Ints) -> Flags:
    flags = np.empty(size, np.bool_)
    for edge in range(size):
        flags[edge] = False
    for edge in edges:
        flags[edge] = True
    return flags


@kernel
def bottlenecks(graph: Graph, cost: Ints) -> tuple[Flags, Ints]:
    """Which edges are in the MST, and each edge's bottleneck in the graph without it.

    That is the path maximum for an edge outside the tree, the cheapest replacement for one inside,
    and INFINITY for a bridge.
    """
    order = ascending(cost)
    edges = kruskal(graph, order)
    bottleneck = path_maxima(graph, edges, cost)
    find_replacements(graph, cost, order, edges, bottleneck)
    return flagged(len(cost), edges), bottleneck
