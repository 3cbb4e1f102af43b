"""A configuration as a researcher's own rules see it: sets of edges, and MSTs made afresh."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Floats, Ints, exact_sum
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import components
from rstp.graph.scenario import worst_scenario
from rstp.graph.sorting import ascending
from rstp.instance import Instance
from rstp.preprocess import Reduction

_FREE, _SELECTED, _REJECTED = range(3)


class Frame(NamedTuple):
    """What all configurations of one search share. Arrays have an entry an edge of ``problem``."""

    instance: Instance
    problem: Reduction
    names: Ints  # positions in the instance
    places: dict[int, int]  # the way back
    fixed: list[int]  # the instance's edges that preprocessing has selected
    lower: Floats  # the instance's own costs
    upper: Floats
    lower_rank: Ints  # among all costs, with ties as the compiled search has them
    upper_rank: Ints
    width_rank: Ints  # widest first


def new_frame(instance: Instance, problem: Reduction, named: Callable[[Ints], Ints]) -> Frame:
    """``named`` turns the reduction's ``edges`` and ``contracted`` into the instance's."""
    order, names = ascending(problem.upper), named(problem.edges)
    lower, upper, place = problem.lower[order], problem.upper[order], np.argsort(order)
    lower_rank, upper_rank = np.argsort(ascending(np.concatenate((lower, upper)))).reshape(2, -1)
    ranks = lower_rank[place], upper_rank[place], np.argsort(ascending(lower - upper))[place]
    places, own = {name: at for at, name in enumerate(names.tolist())}, instance._take(names)
    fixed = named(problem.contracted).tolist()
    return Frame(instance, problem, names, places, fixed, own.lower, own.upper, *ranks)


class Configuration:
    """A node of `search`: the trees that have all selected edges, and no rejected one.

    Edges are positions in ``instance``. Preprocessing has selected some strong edges at the root,
    and rejected all that are not weak. A configuration never changes, and each attribute is
    computed when it is first read.

    Attributes
    ----------
    instance : Instance
        The network, whose ``lower`` and ``upper`` give each edge's costs.
    selected, rejected, free : frozenset of int
        Every edge is in one of them. No free edge closes a cycle with selected ones.
    upper_mst : frozenset of int
        The MST with the rejected edges at their lower costs, and all others at their upper.
    lower_mst : frozenset of int
        The MST with the selected edges at their upper costs, and all others at their lower.
    cheapest_tree : frozenset of int
        The tree of this configuration that has the least upper cost.
    papers_bound : float
        Proposition 6: the upper cost of ``cheapest_tree``, less the weight of ``upper_mst``.

    Examples
    --------
    >>> import rstp
    >>> def narrowest(configuration: rstp.Configuration) -> int:
    ...     lower, upper = configuration.instance.lower, configuration.instance.upper
    ...     return min(configuration.free, key=lambda edge: upper[edge] - lower[edge])
    >>> rstp.search([(0, 1, 1, 3), (1, 2, 2, 2), (0, 2, 0, 9)], branch=narrowest).regret
    3.0
    """

    def __init__(self, frame: Frame, state: Ints | None = None) -> None:
        self._frame, self.instance = frame, frame.instance
        self._state = np.full(len(frame.names), _FREE) if state is None else state

    @cached_property
    def selected(self) -> frozenset[int]:
        return self._named(self._state == _SELECTED)

    @cached_property
    def free(self) -> frozenset[int]:
        return frozenset(self._frame.names[self._state == _FREE].tolist())

    @cached_property
    def rejected(self) -> frozenset[int]:
        return frozenset(range(self.instance.num_edges)) - self.selected - self.free

    @cached_property
    def upper_mst(self) -> frozenset[int]:
        return self._named(self._adversary)

    @cached_property
    def lower_mst(self) -> frozenset[int]:
        return self._named(self._mst(self._state == _SELECTED))

    @cached_property
    def cheapest_tree(self) -> frozenset[int]:
        return self._named(self._designer)

    @cached_property
    def papers_bound(self) -> float:
        frame = self._frame
        costs = np.where(self._state == _REJECTED, frame.lower, frame.upper)
        ours = np.setdiff1d(self._designer, self._adversary)
        theirs = np.setdiff1d(self._adversary, self._designer)
        return exact_sum(np.concatenate((costs[ours], -costs[theirs])))

    def __repr__(self) -> str:
        return f"<Configuration: {len(self.selected)} selected, {len(self.free)} free>"

    # The rest is the search's, and speaks of the reduction's edges and whole costs.

    def _named(self, edges: Ints | Flags) -> frozenset[int]:
        return frozenset([*self._frame.fixed, *self._frame.names[edges].tolist()])

    def _mst(self, at_upper: Flags) -> Ints:
        rank = np.where(at_upper, self._frame.upper_rank, self._frame.lower_rank)
        return kruskal(self._frame.problem.graph, ascending(rank))

    @cached_property
    def _adversary(self) -> Ints:
        return self._mst(self._state != _REJECTED)

    @cached_property
    def _designer(self) -> Ints:
        order = ascending(np.where(self._state == _SELECTED, -1, self._frame.upper_rank))
        return kruskal(self._frame.problem.graph, order[self._state[order] != _REJECTED])

    @property
    def _is_feasible(self) -> bool:
        return len(self._designer) == self._frame.problem.graph.nodes - 1

    @property
    def _is_tree(self) -> bool:
        return (self._state == _SELECTED).sum() == self._frame.problem.graph.nodes - 1

    def _proposition_6(self) -> int:
        problem = self._frame.problem
        costs = np.where(self._state == _REJECTED, problem.lower, problem.upper)
        return int(costs[self._designer].sum() - costs[self._adversary].sum())

    def _definition_7(self) -> int:
        """The widest free edge of the adversary's tree, or else the widest free edge."""
        edges = self._adversary[self._state[self._adversary] == _FREE]
        edges = edges if len(edges) else np.flatnonzero(self._state == _FREE)
        return int(self._frame.names[edges[self._frame.width_rank[edges].argmin()]])

    def _has(self, tree: Ints) -> bool:
        states = self._state[tree]
        is_whole = (states == _SELECTED).sum() == (self._state == _SELECTED).sum()
        return bool(is_whole and (states != _REJECTED).all())

    def _regret(self, tree: Ints) -> float:
        frame = self._frame
        return worst_scenario(frame.problem.graph, frame.lower, frame.upper, tree)[0]

    def _rejecting(self, edges: Iterable[int]) -> "Configuration":
        state = self._state.copy()
        state[[self._frame.places[edge] for edge in edges]] = _REJECTED
        return Configuration(self._frame, state)

    def _selecting(self, edge: int) -> "Configuration":
        """With the edges that would then close a cycle rejected: the paper's PruneInfeasible."""
        state, graph = self._state.copy(), self._frame.problem.graph
        state[self._frame.places[edge]] = _SELECTED
        fragment = components(graph, np.flatnonzero(state == _SELECTED))[1]
        state[(state == _FREE) & (fragment[graph.source] == fragment[graph.target])] = _REJECTED
        return Configuration(self._frame, state)
