"""A tree's worst-case scenario (Proposition 5) and its regret."""

import numpy as np

from rstp.arrays import Floats, Ints, exact_sum, sort_keys
from rstp.graph.mst import minimum_spanning_tree
from rstp.graph.multigraph import Graph


def worst_scenario(
    graph: Graph, lower: Floats, upper: Floats, tree: Ints
) -> tuple[float, Floats, Ints]:
    """The regret of ``tree``, the costs that bring it about, and the MST under those costs."""
    costs = lower.copy()
    costs[tree] = upper[tree]
    rival = minimum_spanning_tree(graph, sort_keys(costs))
    sign = np.zeros(len(costs), np.int8)
    sign[tree] = 1
    sign[rival] -= 1  # shared edges cancel, however long their costs' digits are
    terms = np.concatenate((costs[tree[sign[tree] > 0]], -costs[rival[sign[rival] < 0]]))
    return exact_sum(terms), costs, rival


def whole_regret(graph: Graph, lower: Ints, upper: Ints, tree: Ints) -> int:
    """The regret of ``tree`` on whole costs."""
    costs = lower.copy()
    costs[tree] = upper[tree]
    return int(costs[tree].sum() - costs[minimum_spanning_tree(graph, costs)].sum())
