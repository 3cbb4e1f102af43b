"""The regret of any spanning tree, and the scenario behind it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rstp.api.networks import as_instance
from rstp.arrays import Floats, Ints, exact_sum
from rstp.errors import InputError, check_bound
from rstp.graph.mst import kruskal
from rstp.graph.scenario import worst_scenario
from rstp.instance import Instance
from rstp.preprocess.constraints import Constrained, constrain, name_links, positions
from rstp.preprocess.unpacking import unpack


@dataclass(frozen=True, kw_only=True, eq=False)
class WorstCase:
    """The scenario that is worst for a tree: its edges at their upper costs, others at their lower.

    Attributes
    ----------
    costs : numpy.ndarray
        Each edge's cost in that scenario.
    rival : list of int
        The edges of a minimum spanning tree at those costs.
    tree_cost, rival_cost : float
        What the two trees cost there.
    regret : float
        The difference of the two.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> case = rstp.worst_case(network, [0, 1])
    >>> case.tree_cost, case.rival_cost, case.regret
    (5.0, 2.0, 3.0)
    """

    regret: float
    tree_cost: float
    rival_cost: float
    rival: list[int] = field(repr=False)
    costs: Floats = field(repr=False)


def regret(
    network: Any,
    edges: Iterable[int],
    *,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
) -> float:
    """The most that a tree can cost above the best tree in hindsight.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    edges : iterable of int
        A spanning tree, as positions in the network's edge order.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.

    Returns
    -------
    float

    Raises
    ------
    InputError
        If the edges are no spanning tree, or break ``required`` or ``forbidden``.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> rstp.regret(network, [0, 1])
    3.0
    """
    constrained, tree = spanning_tree(as_instance(network), edges, required, forbidden)
    return worst_scenario(*unpack(constrained.rest), tree)[0]


def worst_case(
    network: Any,
    edges: Iterable[int],
    *,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
) -> WorstCase:
    """Find the costs at which a tree has its regret, and the tree that wins there.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    edges : iterable of int
        A spanning tree, as positions in the network's edge order.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.

    Returns
    -------
    WorstCase

    Raises
    ------
    InputError
        If the edges are no spanning tree, or break ``required`` or ``forbidden``.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> case = rstp.worst_case(network, [0, 1])
    >>> case.costs.tolist(), case.rival
    ([3.0, 2.0, 0.0], [1, 2])
    """
    instance, tree = as_instance(network), list(edges) if isinstance(edges, Iterable) else edges
    facts, costs = hindsight(instance, tree, required, forbidden), instance.lower.copy()
    costs[tree] = instance.upper[tree]
    return WorstCase(**facts._asdict(), costs=0.0 - costs if instance._frame.is_negated else costs)


class Hindsight(NamedTuple):
    """A worst case without its costs, of which a network of sites has too many."""

    regret: float
    tree_cost: float
    rival_cost: float
    rival: list[int]


def hindsight(
    instance: Instance, edges: Iterable[int], required: Iterable[int], forbidden: Iterable[int]
) -> Hindsight:
    constrained, tree = spanning_tree(instance, edges, required, forbidden)
    value, _, rival = worst_scenario(*unpack(constrained.rest), tree)
    tree, rival = constrained.expand(tree), constrained.expand(rival)
    ours, theirs = instance._take(tree), instance._take(rival)
    rival_cost = exact_sum(np.where(np.isin(rival, tree), theirs.upper, theirs.lower))
    totals = exact_sum(ours.upper), rival_cost
    own, other = (0.0 - total if ours.is_negated else total for total in totals)
    return Hindsight(value, own, other, sorted(rival.tolist()))


def checked_bound(instance: Instance, tree: Ints, bound: float, value: float) -> float:
    """``bound``, in costs, held to the regret ``value`` of a tree that it covers.

    It may pass that only by rounding: a float stands for its short decimal if those beside it have
    one, and for its own binary value if not, and the two differ in the last place.
    """
    if bound > value:
        largest = max(np.abs(costs[tree]).max(initial=0) for costs in unpack(instance)[1:])
        check_bound(bound, value, 2 * len(tree) * math.ulp(largest + value))
    return min(bound, value)


def spanning_tree(
    instance: Instance,
    edges: Iterable[int],
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
) -> tuple[Constrained, Ints]:
    """The edges that were left to choose, which must span what the required ones leave."""
    tree = positions(instance, edges, "a tree")
    constrained = constrain(instance, required, forbidden, kept=tree)
    tree, rest = constrained.shrink(tree), constrained.rest
    if len(tree) != rest.num_nodes - 1:
        beside = " beside the required ones" * bool(len(constrained.required))
        raise InputError(
            f"not a spanning tree: {instance.num_nodes} nodes need {rest.num_nodes - 1} "
            f"edges{beside}, but it has {len(tree)}"
        )
    forest = kruskal(unpack(rest)[0], tree)
    if len(forest) < len(tree):
        edge = tree[np.append(tree[: len(forest)] != forest, True).argmax()]
        fault = "is listed twice" if edge in forest else "closes a cycle"
        link = name_links(instance, constrained.places(np.array([edge])))
        raise InputError(f"not a spanning tree: {link} {fault}")
    return constrained, tree
