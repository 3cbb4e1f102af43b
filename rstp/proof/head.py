"""A proof's head: from the network to the first goal, by the checker's own rounding."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints, as_decimals, sort_keys
from rstp.errors import InputError
from rstp.graph.arithmetic import CAPACITY
from rstp.graph.mst import minimum_spanning_tree
from rstp.graph.multigraph import Graph, contract
from rstp.graph.scenario import worst_scenario
from rstp.instance import Instance
from rstp.preprocess import Reduction
from rstp.preprocess.constraints import constrain
from rstp.preprocess.edges import strong, weak
from rstp.preprocess.scaling import are_exact
from rstp.preprocess.unpacking import unpack
from rstp.proof import checker

_FINER = 16  # rounding may take this part of the checker's tolerance, for the tree and its rival


class Head(NamedTuple):
    """``lines`` lacks the target. ``problem`` is the first goal, with the tree as its start."""

    lines: dict[str, list[int]]
    problem: Reduction
    regret: Fraction
    tolerance: Fraction


def make_head(instance: Instance, tree: list[int], required: Ints, forbidden: Ints) -> Head:
    given = constrain(instance, required, forbidden, kept=None)
    graph, lower, upper = unpack(given.rest)
    own = given.shrink(np.array(tree, np.int64))
    regret = _exact_regret(graph, lower, upper, own)

    keep = np.union1d(weak(graph, sort_keys(lower), sort_keys(upper)), own)
    graph, lower, upper, names = graph.take(keep), lower[keep], upper[keep], given.places(keep)
    is_fixed = strong(graph, sort_keys(lower), sort_keys(upper))[1]
    free = np.flatnonzero(~is_fixed)
    graph = contract(graph, np.flatnonzero(is_fixed)).take(free)

    distinct, place = np.unique(np.concatenate((lower[free], upper[free])), return_inverse=True)
    scale = _whole_costs(distinct, graph.nodes, regret)
    costs = np.array(scale.units, np.int64)[place]
    lines = {
        "edges": [instance.num_edges],
        "required": given.required.tolist(),
        "forbidden": given.forbidden.tolist(),
        "keep": names.tolist(),
        "fix": names[is_fixed].tolist(),
        "tree": given.places(own).tolist(),
        "unit": [scale.digits, scale.exponent],
        "longest": [scale.longest],
    }
    low, high = costs[: len(free)], costs[len(free) :]
    problem = Reduction(
        graph=graph,
        lower=low,
        upper=high,
        unit=scale.digits * Fraction(10) ** scale.exponent,
        error=(graph.nodes - 1) * scale.spread,
        edges=names[free],
        contracted=names[is_fixed],
        fallback=minimum_spanning_tree(graph, low + high),
        midpoint_regret=math.nan,
    )
    tolerance = Fraction(0) if are_exact(np.concatenate((lower, upper))) else checker.TOLERANCE
    return Head(lines, problem.starting_from(given.places(own)), regret, tolerance)


def _exact_regret(graph: Graph, lower: Floats, upper: Floats, tree: Ints) -> Fraction:
    _, costs, rival = worst_scenario(graph, lower, upper, tree)
    ours, theirs = costs[np.setdiff1d(tree, rival)], costs[np.setdiff1d(rival, tree)]
    whole, denominator = _as_whole(np.concatenate((ours, theirs)))
    return Fraction(sum(whole[: len(ours)]) - sum(whole[len(ours) :]), denominator)


def _as_whole(costs: Floats) -> tuple[list[int], int]:
    """The costs as the checker reads them: numerators, and their common denominator."""
    if decimals := as_decimals(costs):
        return decimals[0].tolist(), 10 ** decimals[1]
    exact = [checker.exact(cost) for cost in costs.tolist()]
    numerators, denominator = checker.as_whole(exact)
    return [numerators[cost] for cost in exact], denominator


class _Scale(NamedTuple):
    """A unit of ``digits * 10**exponent``, the costs in it, and the spread of their errors."""

    digits: int
    exponent: int
    longest: int
    units: list[int]
    spread: Fraction


def _whole_costs(costs: Floats, nodes: int, regret: Fraction) -> _Scale:
    """Short decimals stay exact if they fit the kernels. Others are rounded as little as fits."""
    whole, denominator = _as_whole(costs)
    if decimals := as_decimals(costs):
        exponent = -decimals[1]
    elif are_exact(costs):
        exponent = 0
    else:
        allowed = math.log10(regret or 1) + math.log10(checker.TOLERANCE / _FINER / nodes)
        exponent = math.floor(allowed)
    for coarser in range(exponent, 400):
        unit = Fraction(10) ** coarser
        # A tree that pays a gap of over twice the known regret is no better for its being cut.
        longest = min(max(math.ceil(2 * regret / unit), 1), CAPACITY)
        units, spread = checker.rounded(whole, unit * denominator, longest)
        if max(units, default=0) * nodes <= CAPACITY:
            if (divisor := math.gcd(*units)) <= 1:
                return _Scale(1, coarser, longest, units, spread / denominator)
            longest = -(-longest // divisor)
            units, spread = checker.rounded(whole, divisor * unit * denominator, longest)
            if max(units) * nodes <= CAPACITY:
                return _Scale(divisor, coarser, longest, units, spread / denominator)
    raise InputError("these costs are too far apart for a proof")
