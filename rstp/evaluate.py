"""The regret of any spanning tree, and the scenario behind it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rstp.arrays import Floats, Ints, exact_sum
from rstp.errors import InputError
from rstp.graph.mst import kruskal
from rstp.graph.scenario import unpack, worst_scenario
from rstp.instance import Instance, as_instance


@dataclass(frozen=True, kw_only=True, eq=False)
class WorstCase:
    """The scenario that is worst for a tree: its edges at their upper costs, others at their lower.

    ``costs`` has one entry an edge. ``rival`` is a minimum spanning tree under those costs.
    """

    regret: float
    tree_cost: float
    rival_cost: float
    rival: list[int] = field(repr=False)
    costs: Floats = field(repr=False)


def regret(network: Any, edges: Iterable[int]) -> float:
    """The most that the tree ``edges`` can cost above the best tree in hindsight.

    >>> network = Instance.from_arrays([0, 1, 0], [1, 2, 2], [1, 2, 0], [3, 2, 9])
    >>> regret(network, [0, 1])
    3.0
    """
    instance = as_instance(network)
    return worst_scenario(*unpack(instance), _spanning_tree(instance, edges))[0]


def worst_case(network: Any, edges: Iterable[int]) -> WorstCase:
    """The scenario in which the tree ``edges`` has its regret, and the tree that wins there."""
    instance = as_instance(network)
    tree = _spanning_tree(instance, edges)
    value, costs, rival = worst_scenario(*unpack(instance), tree)
    return WorstCase(
        regret=value,
        tree_cost=exact_sum(costs[tree]),
        rival_cost=exact_sum(costs[rival]),
        rival=sorted(rival.tolist()),
        costs=costs,
    )


def _spanning_tree(instance: Instance, edges: Iterable[int]) -> Ints:
    try:
        tree = edges if isinstance(edges, np.ndarray) else np.array(list(edges))
    except (TypeError, ValueError):
        tree = np.array(None)
    if tree.ndim != 1 or (len(tree) and tree.dtype.kind not in "iu"):
        raise InputError("a tree is a list of whole numbers: its edges' positions in the instance")
    tree = tree.astype(np.int64)
    for edge in tree[(tree < 0) | (tree >= instance.num_edges)][:1]:
        raise InputError(f"there is no edge {edge}: the instance has {instance.num_edges} edges")
    if len(tree) != instance.num_nodes - 1:
        raise InputError(
            f"not a spanning tree: {instance.num_nodes} nodes need {instance.num_nodes - 1} "
            f"edges, but it has {len(tree)}"
        )
    forest = kruskal(unpack(instance)[0], tree)
    if len(forest) < len(tree):
        edge = tree[np.append(tree[: len(forest)] != forest, True).argmax()]
        row = instance.rows([edge])[0]
        fault = "is listed twice" if edge in forest else "closes a cycle"
        raise InputError(
            f"not a spanning tree: edge {edge} ({row['source']} - {row['target']}) {fault}"
        )
    return tree
