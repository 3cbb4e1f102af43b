"""The smaller, whole-numbered problem that every method solves in place of the instance."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rstp.arrays import Floats, Ints, as_decimals, sort_keys
from rstp.errors import check_bound
from rstp.graph.arithmetic import headroom
from rstp.graph.mst import minimum_spanning_tree
from rstp.graph.multigraph import Graph, contract
from rstp.graph.scenario import whole_regret, worst_scenario
from rstp.instance import Instance
from rstp.preprocess.edges import contenders, strong, weak
from rstp.preprocess.scaling import TOLERANCE, are_exact, scale_decimals, scale_floats, scale_whole
from rstp.preprocess.unpacking import unpack

_DENSE = 2  # times the edges of the forests that would be kept


@dataclass(frozen=True)
class Reduction:
    """A connected multigraph without self-loops, with costs from 0 up as multiples of ``unit``."""

    graph: Graph
    lower: Ints
    upper: Ints
    unit: Fraction
    error: Fraction  # the most that rounding to units has moved a regret
    edges: Ints  # each edge's position in the instance
    contracted: Ints  # the instance's edges that complete any tree of this graph
    fallback: Ints  # every method's first tree: the MST of the midpoints, or a better start
    midpoint_regret: float
    has_start: bool = False  # whether the caller gave a tree
    tolerance: float = 0.0  # of the regret, by which "optimal" may miss. Only floats have any
    outgrows_floats: bool = False  # whether the costs are exact, but a float cannot hold their sums

    def __post_init__(self) -> None:
        headroom(self.lower, self.upper, self.graph.nodes)

    def regret(self, tree: Ints) -> int:
        """In units."""
        return whole_regret(self.graph, self.lower, self.upper, tree)

    def is_met(self, bound: int, tree: Ints) -> bool:
        """Whether a bound that covers ``tree`` reaches its regret. To pass it is an error."""
        check_bound(bound, regret := self.regret(tree))
        return bound == regret

    def is_near_enough(self, regret: float, bound: float) -> bool:
        """Whether a bound proves a regret, both in costs. Huge floats can be equal by rounding."""
        if self.tolerance:
            return regret - bound <= self.tolerance * regret
        return regret == 0 or (regret <= bound and not self.error and regret < 2**52 * self.unit)

    def starting_from(self, edges: Ints) -> "Reduction":
        """With a fallback that is no worse than the instance's tree ``edges``.

        That tree may have edges that are gone here. By the exchange inequality, the MST with its
        edges at their lower costs and all others at their upper has no more regret.
        """
        cost = np.where(np.isin(self.edges, edges), 2 * self.lower, 2 * self.upper + 1)
        tree = min(minimum_spanning_tree(self.graph, cost), self.fallback, key=self.regret)
        return replace(self, fallback=tree, has_start=True)

    def expand(self, tree: Ints) -> Ints:
        """The instance's spanning tree for a tree of this graph."""
        return np.sort(np.concatenate((self.contracted, self.edges[tree])))

    def lower_bound(self, units: int) -> float:
        """What a bound in units proves about the instance."""
        return max(0.0, float(units * self.unit - self.error))


def reduce_whole(
    instance: Instance, paths: int | None = None, kept: Ints | None = None
) -> Reduction:
    """For trees other than the best: they may need any edge, and pay any gap between two costs.

    With ``paths``, a dense network keeps only its ``contenders``, and the edges ``kept``.
    """
    graph, lower, upper = unpack(instance)
    edges = np.arange(len(lower))
    if paths and len(edges) > _DENSE * paths * graph.nodes:
        edges = contenders(graph, sort_keys(lower), sort_keys(upper), paths)
        edges = edges if kept is None else np.union1d(edges, kept)
        graph = graph.take(edges)
    return _in_units(graph, lower, upper, edges, np.arange(0), keep_gaps=True)


def reduce(instance: Instance, preprocess: bool = True) -> Reduction:
    """Delete the edges that are not weak, contract safe strong ones, and make the costs whole.

    Without ``preprocess`` only self-loops go.
    """
    graph, lower, upper = unpack(instance)
    edges, contracted = None, np.arange(0)
    if preprocess:
        low, high = sort_keys(lower), sort_keys(upper)
        edges = weak(graph, low, high)
        graph = graph.take(edges)
        safe = np.flatnonzero(strong(graph, low[edges], high[edges])[1])
        graph, contracted = contract(graph, safe), edges[safe]
    return _in_units(
        graph, lower, upper, np.arange(len(lower)) if edges is None else edges, contracted
    )


def _in_units(
    graph: Graph,
    lower: Floats,
    upper: Floats,
    edges: Ints,
    contracted: Ints,
    keep_gaps: bool = False,
) -> Reduction:
    """``graph`` has just ``edges``, but the costs are the whole instance's."""
    proper = np.flatnonzero(graph.source != graph.target)
    graph, edges = graph.take(proper), edges[proper]
    if not len(edges):
        return Reduction(
            graph, edges, edges, Fraction(1), Fraction(0), edges, contracted, edges, 0.0
        )

    lower, upper, size = lower[edges], upper[edges], len(edges)
    bounds = np.concatenate((lower, upper))
    decimals = as_decimals(bounds)
    sums = decimals[0][:size] + decimals[0][size:] if decimals else sort_keys(lower + upper)
    midpoint = minimum_spanning_tree(graph, sums)
    known = worst_scenario(graph, lower, upper, midpoint)[0]
    reach = max(known, float(np.ptp(bounds))) if keep_gaps else known
    is_exact, scaled = bool(decimals) or are_exact(bounds), None
    if decimals:
        scaled = scale_decimals(*decimals, graph.nodes, reach)
    elif is_exact or not keep_gaps:  # shortening the gaps may leave no trace of a huge float
        scaled = scale_whole(bounds, graph.nodes, reach)
    costs, unit, error = scaled or scale_floats(
        bounds, graph.nodes, reach, 0 if keep_gaps else TOLERANCE
    )
    return Reduction(
        graph=graph,
        lower=costs[:size],
        upper=costs[size:],
        unit=unit,
        error=error,
        edges=edges,
        contracted=contracted,
        fallback=midpoint,
        midpoint_regret=known,
        tolerance=0.0 if is_exact or scaled else TOLERANCE,
        outgrows_floats=is_exact and (bool(error) or int(costs.max()) * graph.nodes > 2**53),
    )
