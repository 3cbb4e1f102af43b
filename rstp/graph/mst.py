"""Minimum spanning trees. Of two edges with the same cost, the earlier one is preferred."""

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import kernel
from rstp.graph.multigraph import INFINITY, Graph, components, identity, union
from rstp.graph.sorting import ascending, sort_by

_SAMPLE = 2048


@kernel
def kruskal(graph: Graph, order: Ints) -> Ints:
    """The edges that close no cycle when taken in ``order``, in that order."""
    leader = identity(graph.nodes)
    tree = np.empty(graph.nodes - 1, np.int64)
    size = 0
    for edge in order:
        if size == len(tree):
            break
        tree[size] = edge
        size += union(leader, graph.source[edge], graph.target[edge])
    return tree[:size]


@kernel
def _crossing(graph: Graph, component: Ints, cost: Ints, ceiling: int) -> Ints:
    found = np.empty(len(cost), np.int64)
    size = 0
    for edge in range(len(cost)):
        if cost[edge] <= ceiling and component[graph.source[edge]] != component[graph.target[edge]]:
            found[size] = edge
            size += 1
    return found[:size]


def minimum_spanning_tree(graph: Graph, cost: Ints) -> Ints:
    """The tree's edges by rising cost.

    A dense graph is taken in growing batches of its cheapest edges, so most are never sorted.
    """
    batch = 6 * graph.nodes
    if len(cost) <= max(batch, _SAMPLE):
        return kruskal(graph, ascending(cost))
    stride = len(cost) // _SAMPLE | 1
    sample = np.sort(cost[::stride])
    tree = np.empty(0, np.int64)
    while len(tree) < graph.nodes - 1:
        ceiling = sample[batch // stride] if batch < len(cost) else INFINITY
        edges = _crossing(graph, components(graph, tree)[1], cost, ceiling)
        sort_by(edges, cost)
        tree = kruskal(graph, np.concatenate((tree, edges)))
        batch *= 4
    return tree
