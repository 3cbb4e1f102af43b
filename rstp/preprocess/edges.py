"""All weak and all strong edges, in O(m log m) time and O(m) memory."""

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.graph.bottleneck import bottlenecks, path_maxima
from rstp.graph.mst import minimum_spanning_tree
from rstp.graph.multigraph import INFINITY, Graph


def weak(graph: Graph, lower: Ints, upper: Ints) -> Ints:
    """Proposition 9: an edge is weak if at its lower cost it can enter the MST of upper costs."""
    tree = minimum_spanning_tree(graph, upper)
    edges = np.flatnonzero(lower <= (upper[tree[-1]] if len(tree) else -INFINITY))
    maxima = path_maxima(graph.take(edges), np.searchsorted(edges, tree), upper[edges])
    return edges[lower[edges] <= maxima]


def contenders(graph: Graph, lower: Ints, upper: Ints, paths: int) -> Ints:
    """The weak edges, and those of ``paths`` spanning forests, each the cheapest that is left.

    The ends of any other edge are joined by that many disjoint paths of edges with no higher upper
    cost. The adversary never needs it, so it adds its whole upper cost to a tree's regret. A tree
    that has it therefore does no better than ``paths`` others, which swap it for an edge of a path.
    """
    cost, is_kept = upper.copy(), np.zeros(len(upper), bool)
    for _ in range(paths):
        forest = minimum_spanning_tree(graph, cost)
        cost[forest], is_kept[forest] = INFINITY, True
    is_kept[weak(graph, lower, upper)] = True
    return np.flatnonzero(is_kept)


def strong(graph: Graph, lower: Ints, upper: Ints) -> tuple[Flags, Flags]:
    """The strong edges (Proposition 2), and those of them that are safe to fix all at once.

    The safe ones lie in one MST of the lower costs. Each is cheapest across its own cut of that
    tree in every scenario, and contracting one leaves the others' cuts as they are.
    """
    in_tree, bottleneck = bottlenecks(graph, lower)
    is_strong = upper <= bottleneck
    return is_strong, is_strong & in_tree
