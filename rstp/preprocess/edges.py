"""All weak and all strong edges, in O(m log m) time and O(m) memory."""

from typing import Any

import numpy as np

from rstp.arrays import Flags, Ints, sort_keys
from rstp.graph.bottleneck import bottlenecks, path_maxima
from rstp.graph.mst import minimum_spanning_tree
from rstp.graph.multigraph import INFINITY, Graph
from rstp.graph.scenario import unpack
from rstp.instance import Instance, as_instance

KINDS = {
    "strong": "in a cheapest tree whatever the costs turn out to be",
    "weak": "in a cheapest tree for some costs, but not for all",
    "never useful": "in no cheapest tree, so in no tree of least regret",
}


def weak_edges(network: Any) -> list[int]:
    """The positions of the edges that lie on a minimum spanning tree in some scenario."""
    graph, lower, upper = unpack(as_instance(network))
    return weak(graph, sort_keys(lower), sort_keys(upper)).tolist()


def strong_edges(network: Any) -> list[int]:
    """The positions of the edges that lie on a minimum spanning tree in every scenario.

    On ties these can form a cycle: in a triangle of [1, 1] edges all three are strong.
    """
    graph, *bounds = unpack(as_instance(network))
    lower, upper = map(sort_keys, bounds)
    edges = weak(graph, lower, upper)
    return edges[strong(graph.take(edges), lower[edges], upper[edges])[0]].tolist()


def edge_kinds(instance: Instance) -> list[str]:
    """Each edge's key in KINDS. Strong edges are weak too, but go by their stronger name."""
    kinds = dict.fromkeys(weak_edges(instance), "weak") | dict.fromkeys(
        strong_edges(instance), "strong"
    )
    return [kinds.get(edge, "never useful") for edge in range(instance.num_edges)]


def weak(graph: Graph, lower: Ints, upper: Ints) -> Ints:
    """Proposition 9: an edge is weak if at its lower cost it can enter the MST of upper costs."""
    tree = minimum_spanning_tree(graph, upper)
    edges = np.flatnonzero(lower <= (upper[tree[-1]] if len(tree) else -INFINITY))
    maxima = path_maxima(graph.take(edges), np.searchsorted(edges, tree), upper[edges])
    return edges[lower[edges] <= maxima]


def strong(graph: Graph, lower: Ints, upper: Ints) -> tuple[Flags, Flags]:
    """The strong edges (Proposition 2), and those of them that are safe to fix all at once.

    The safe ones lie in one MST of the lower costs. Each is cheapest across its own cut of that
    tree in every scenario, and contracting one leaves the others' cuts as they are.
    """
    in_tree, bottleneck = bottlenecks(graph, lower)
    is_strong = upper <= bottleneck
    return is_strong, is_strong & in_tree
