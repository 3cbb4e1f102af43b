"""Two bounds on each edge's flipped regret, and the work that joins them."""

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.subproblem import new_subproblem, view
from rstp.csp.csm.subsolver import Subsolver
from rstp.errors import check_bound
from rstp.graph.multigraph import INFINITY, NONE
from rstp.planning.flips.dense import find_core, whole_core
from rstp.planning.flips.forests import Forests
from rstp.planning.flips.nearby import Parts
from rstp.preprocess import Reduction

_DENSE = 4  # edges a node, from which a core pays, and forced edges share their answers


class Flips:
    """``low`` and ``high`` bound each edge's flipped regret, in units, until ``settle`` joins them.

    ``problem`` must have all its edges. ``bound`` is one on the least regret.
    """

    def __init__(self, problem: Reduction, tree: Ints, bound: int, solver: Subsolver) -> None:
        self.solver, self._bound = solver, bound
        self.in_tree = np.isin(np.arange(len(problem.lower)), tree)
        self.whole = new_subproblem(problem.graph, problem.lower, problem.upper)
        prune_once(self.whole, True)  # only for the marginals
        core = plain = whole_core(view(self.whole).least, view(self.whole).most)
        if len(problem.lower) > _DENSE * problem.graph.nodes:
            core = find_core(problem, plain.most, self.in_tree)
        self._core = core
        self._forests = Forests(problem, core) if core.rejected.any() else None
        self._parts = self._plain_parts = Parts(problem, core, self.in_tree)
        self.low, self.high = self._parts.first_bounds(bound)
        is_flipped = self._parts.own != self.in_tree  # in a tree that is no worse
        if (exempt := core.exempt).any():  # the core does not hold for these, so they go without it
            self._plain_parts = Parts(problem, plain, self.in_tree)
            low, high = self._plain_parts.first_bounds(bound)
            self.low[exempt], self.high[exempt] = low[exempt], high[exempt]
            is_flipped[exempt] = (self._plain_parts.own != self.in_tree)[exempt]
        self.is_open = ~is_flipped
        self._narrow(np.arange(len(exempt)), self.low, self.high)

    def next_open(self) -> int:
        """An edge to settle, or NONE. Forced edges share most if the dearest forests go first."""
        edges, core = np.flatnonzero(self.is_open), self._core
        if not len(edges) or not self._forests:
            return int(edges[0]) if len(edges) else NONE
        shares = ~self.in_tree[edges] & (core.least[edges] == core.most[edges])
        return int(
            edges[np.argmax(np.where(shares, self.high[edges] - core.most[edges], -INFINITY))]
        )

    def settle(self, edge: int) -> None:
        is_exempt = self._core.exempt[edge]
        parts = self._plain_parts if is_exempt else self._parts
        change = parts.flip(edge, self.solver)
        self._narrow(np.array([edge]), self._bound + change.least, parts.regret + change.most)
        self.is_open[edge] = False
        if self._forests and not self.in_tree[edge] and not is_exempt:
            others = np.flatnonzero(self.is_open & ~self.in_tree & ~self._core.exempt)
            across, high = self._forests.upper_bounds(
                edge, parts.flipped_tree(edge, change), others
            )
            self._narrow(across, high=high)
            self._narrow(others, low=self._forests.lower_bounds(edge, self.low[edge], others))

    def _narrow(self, edges: Ints, low: Ints | int = 0, high: Ints | int = INFINITY) -> None:
        self.low[edges] = low = np.maximum(self.low[edges], low)
        self.high[edges] = high = np.minimum(self.high[edges], high)
        for edge in edges[low > high][:1]:
            check_bound(self.low[edge], self.high[edge])
        self.is_open[edges] &= low < high
