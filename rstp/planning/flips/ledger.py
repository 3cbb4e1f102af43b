"""Two bounds on each edge's flipped regret, and the work that joins them."""

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.subproblem import new_subproblem, view
from rstp.csp.csm.subsolver import Subsolver
from rstp.errors import check_bound
from rstp.graph.bottleneck import flagged
from rstp.graph.multigraph import INFINITY, NONE
from rstp.planning.flips.dense import find_core, whole_core
from rstp.planning.flips.forests import Forests
from rstp.planning.flips.nearby import Parts
from rstp.planning.swaps import best_swap_of_each
from rstp.preprocess import Reduction

_DENSE = 4  # edges a node, from which a core pays, and forced edges share their answers


class Flips:
    """``low`` and ``high`` bound each edge's flipped regret, in units, until ``settle`` joins them.

    ``problem`` must have every edge that a flip may need. ``bound`` is one on the least regret.
    ``partner`` is an edge that comes or goes in each one's place in the tree behind ``high``.
    If it ``is_late``, single swaps give the bounds, and no edge can be settled.
    """

    def __init__(
        self, problem: Reduction, tree: Ints, bound: int, solver: Subsolver, is_late: bool = False
    ) -> None:
        self.solver, self._bound, self.joined = solver, bound, tree
        self.in_tree = flagged(len(problem.lower), tree)
        self.whole = new_subproblem(problem.graph, problem.lower, problem.upper)
        rise, self.partner = best_swap_of_each(problem, tree)
        self.is_open = self.partner != NONE  # a bridge cannot be flipped
        self.low = np.where(self.is_open, bound, INFINITY)
        self.high = np.where(self.is_open, problem.regret(tree) + rise * self.is_open, INFINITY)
        if not is_late:
            self._prepare(problem)

    def _prepare(self, problem: Reduction) -> None:
        prune_once(self.whole, True)  # this computes the marginals; its fates are not used
        core = plain = whole_core(view(self.whole).least, view(self.whole).most)
        if len(problem.lower) > _DENSE * problem.graph.nodes:
            core = find_core(problem, plain.most, self.in_tree)
        self._core = core
        self._forests = Forests(problem, core) if core.rejected.any() else None
        self._parts = self._plain_parts = Parts(problem, core, self.in_tree)
        if core.exempt.any():  # the core does not hold for these, so they go without it
            self._plain_parts = Parts(problem, plain, self.in_tree)
        self.joined = np.flatnonzero(self._parts.own)
        for parts, holds in (self._parts, ~core.exempt), (self._plain_parts, core.exempt):
            edges = np.flatnonzero(holds & self.is_open)
            self._narrow(edges, low=self._bound + parts.least_rises()[edges])
            flipped = edges[(parts.own != self.in_tree)[edges]]  # by a tree that is no worse
            self._offer(flipped, np.full(len(flipped), parts.regret), np.flatnonzero(parts.own))
            self.is_open[flipped] = False

    def next_open(self, wanted: Flags, is_hurried: bool) -> int:
        """The ``wanted`` edge whose bounds lie furthest apart, or NONE.

        If there is time for all, the dearest go first: their answers bound the most others.
        """
        edges, core = np.flatnonzero(self.is_open & wanted), self._core
        if not len(edges):
            return NONE
        if is_hurried or not self._forests:
            return int(edges[np.argmax(self.high[edges] - self.low[edges])])
        shares = ~self.in_tree[edges] & (core.least[edges] == core.most[edges])
        return int(
            edges[np.argmax(np.where(shares, self.high[edges] - core.most[edges], -INFINITY))]
        )

    def settle(self, edge: int) -> None:
        is_exempt, own = self._core.exempt[edge], np.array([edge])
        parts = self._plain_parts if is_exempt else self._parts
        change = parts.flip(edge, self.solver)
        self.is_open[edge] = False
        shares = self._forests if not self.in_tree[edge] and not is_exempt else None
        if shares or parts.regret + change.most < self.high[edge]:
            tree = parts.flipped_tree(edge, change)
            self._offer(own, np.array([parts.regret + change.most]), tree)
        self._narrow(own, low=self._bound + change.least)
        if shares:
            others = np.flatnonzero(self.is_open & ~self.in_tree & ~self._core.exempt)
            self._offer(*shares.upper_bounds(edge, tree, others), tree)
            self._narrow(others, low=shares.lower_bounds(edge, self.low[edge], others))

    def _offer(self, edges: Ints, high: Ints, tree: Ints) -> None:
        """Upper bounds that come from ``tree``, or from its forest with each edge."""
        if len(bettered := edges[high < self.high[edges]]):
            self.partner[bettered] = self._parts.partners_in(tree)[bettered]
            self._narrow(edges, high=high)

    def _narrow(self, edges: Ints, low: Ints | int = 0, high: Ints | int = INFINITY) -> None:
        self.low[edges] = low = np.maximum(self.low[edges], low)
        self.high[edges] = high = np.minimum(self.high[edges], high)
        for edge in edges[low > high][:1]:
            check_bound(self.low[edge], self.high[edge])
        self.is_open[edges] &= low < high
