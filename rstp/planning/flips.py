"""The least regret with one edge decided against a given tree. ``docs/flips.md`` has the proofs."""

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.csp.csm.rules.bound import value_of
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.split import label_parts
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, new_subproblem, undecided, view
from rstp.csp.csm.subsolver import Subsolver
from rstp.errors import check_bound
from rstp.graph.bottleneck import bottlenecks, path_maxima
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import INFINITY, NONE, Graph, components, contract
from rstp.graph.rooted import Rooted
from rstp.graph.sorting import ascending
from rstp.planning.dense import find_core
from rstp.preprocess import Reduction

_DENSE = 4  # edges a node, from which a core pays, and forced edges share their answers


class Flips:
    """``low`` and ``high`` bound each edge's flipped regret, in units, until ``settle`` joins them.

    ``problem`` must have all its edges. ``bound`` is one on the least regret.
    """

    def __init__(
        self, problem: Reduction, tree: Ints, bound: int, solver: Subsolver, narrow: bool = True
    ) -> None:
        self.problem, self.solver = problem, solver
        graph = self._graph = problem.graph
        self.whole = new_subproblem(graph, problem.lower, problem.upper)
        prune_once(self.whole, True)  # only for the marginals
        self._least, self._most = view(self.whole).least, view(self.whole).most
        self._rejected = self._exempt = self._flags(tree[:0])
        if narrow and self._is_dense():
            core = find_core(problem, self._most, self._flags(tree))
            self._rejected, self._exempt, self._least, self._most = core
        upper = np.where(self._rejected, problem.lower, problem.upper)
        ranges = new_subproblem(graph, problem.lower, upper)
        view(ranges).least[:], view(ranges).most[:] = self._least, self._most
        self._part, self._designer, adversary = label_parts(ranges)
        self._in_base, self._in_rival = (
            self._flags(t.edge[t.edge != NONE]) for t in (self._designer, adversary)
        )
        self._spans = _preorder(self._designer)
        self._outside = np.flatnonzero(~self._in_base)
        self._at_least = bottlenecks(graph, self._least)[1]
        self._at_most = bottlenecks(graph, self._most)[1]
        self.in_tree, self._bound = self._flags(tree), bound
        self.low, self.high = self._first_bounds(tree)

        # The accounts are kept on a tree that is no worse, and that is made of the parts' trees.
        joined = self._joined(self.in_tree, None)
        self._own, self._regret = self._flags(joined), self._regret_of(joined)
        differs = self._own != self.in_tree
        self.high[differs] = np.minimum(self.high[differs], self._regret)
        self._is_done = differs | (self.low == self.high)
        if self._exempt.any():  # the core does not hold for these, so they go without it
            self._plain = Flips(problem, tree, bound, solver, narrow=False)
            self._adopt(np.flatnonzero(self._exempt))
        self._check()
        self._pairs: list[tuple[int, int]] = []  # forced edges, with bounds for their two ends

    def _check(self) -> None:
        worst = np.argmax(self.low - self.high)
        check_bound(self.low[worst], self.high[worst])

    def _adopt(self, edges: Ints | int) -> None:
        plain = self._plain
        self.low[edges], self.high[edges] = plain.low[edges], plain.high[edges]
        self._is_done[edges] = plain._is_done[edges]

    def _flags(self, edges: Ints) -> Flags:
        flags = np.zeros(len(self._least), bool)
        flags[edges] = True
        return flags

    def _regret_of(self, tree: Ints) -> int:
        return self.problem.regret(tree)

    def _first_bounds(self, tree: Ints) -> tuple[Ints, Ints]:
        """From the exchange inequality alone. They meet wherever the marginals are constant."""
        graph, least, most, in_tree = self._graph, self._least, self._most, self.in_tree
        replacement = bottlenecks(graph, np.where(in_tree, -1, most))[1]
        heaviest = path_maxima(graph, tree[ascending(least[tree])], least)
        is_bridge = in_tree & (replacement == INFINITY)
        rise = np.where(in_tree, self._at_least - most, least - self._at_most) * ~is_bridge
        swap = np.where(in_tree, replacement - least, most - heaviest) * ~is_bridge
        low, high = self._bound + np.maximum(rise, 0), self._regret_of(tree) + swap
        return np.where(is_bridge, INFINITY, low), np.where(is_bridge, INFINITY, high)

    def next_open(self) -> int:
        """An edge to settle, or NONE. Forced edges share most if the dearest forests go first."""
        edges = np.flatnonzero(~self._is_done)
        if not len(edges) or not self._rejected.any():
            return int(edges[0]) if len(edges) else NONE
        shares = ~self.in_tree[edges] & (self._least[edges] == self._most[edges])
        return int(
            edges[np.argmax(np.where(shares, self.high[edges] - self._most[edges], -INFINITY))]
        )

    def num_open(self) -> int:
        return int(np.count_nonzero(~self._is_done))

    def is_open(self, edge: int) -> bool:
        return not self._is_done[edge]

    def _is_dense(self) -> bool:
        return len(self._least) > _DENSE * self._graph.nodes

    def settle(self, edge: int) -> None:
        """Solve just the parts that the flip can touch."""
        if self._exempt[edge]:
            self._plain.settle(edge)
            return self._adopt(edge)
        touched = np.zeros(len(self._least), bool)
        touched[self._part[self._rivals_for(edge)]] = touched[self._part[edge]] = True
        is_free = touched[self._part]
        edges = np.flatnonzero(is_free)
        designer, adversary = (
            contract(self._graph, np.flatnonzero(in_tree & ~is_free)).take(edges)
            for in_tree in (self._in_base, self._in_rival)
        )
        local = new_subproblem(
            designer, self.problem.lower[edges], self.problem.upper[edges], adversary, edges
        )
        before, fate = value_of(local, np.flatnonzero(self._own[edges])), undecided(local)
        fate[self._rejected[edges]] = REJECT
        fate[np.searchsorted(edges, edge)] = REJECT if self.in_tree[edge] else SELECT
        found = self.solver.solve(local, fate)
        self.low[edge] = max(self.low[edge], self._bound + found.bound - before)
        self.high[edge] = min(self.high[edge], self._regret + found.value - before)
        self._is_done[edge] = True
        if self._rejected.any() and not self.in_tree[edge]:
            self._share(
                edge, self._joined((self._own & ~is_free) | self._flags(found.tree()), edge)
            )
        self._check()

    def _rivals_for(self, edge: int) -> Ints:
        """The edges that could take this one's place, or lose their own to it."""
        graph, base = self._graph, self._designer
        if self.in_tree[edge] != self._in_base[edge]:
            return self._outside[:0]  # the base tree is flipped already, so the parts stand
        first, size = self._spans, base.size
        if not self.in_tree[edge]:
            a, b = first[graph.source[edge]], first[graph.target[edge]]
            path = base.edge[
                ((first <= a) & (a < first + size)) != ((first <= b) & (b < first + size))
            ]
            return path[self._most[path] >= self._at_least[edge]]
        top = graph.source[edge] if base.edge[graph.source[edge]] == edge else graph.target[edge]
        edges = self._outside[self._least[self._outside] <= self._at_most[edge]]
        a, b = (first[ends[edges]] - first[top] for ends in (graph.source, graph.target))
        return edges[((a >= 0) & (a < size[top])) != ((b >= 0) & (b < size[top]))]

    def _joined(self, chosen: Flags, forced: int | None) -> Ints:
        cost = 2 * np.where(chosen, self._least, self._most) + ~self._in_base
        if forced is not None:
            cost[forced] = -1
        return kruskal(self._graph, ascending(cost))

    def _share(self, edge: int, tree: Ints) -> None:
        """The tree less the forced edge is a forest of two, which any edge across it completes."""
        graph, least, most = self._graph, self._least, self._most
        others, forest = (
            np.flatnonzero(~self._is_done & ~self.in_tree & ~self._exempt),
            tree[tree != edge],
        )
        side = components(graph, forest)[1]
        across = others[side[graph.source[others]] != side[graph.target[others]]]
        value = self._regret_of(tree) - least[edge]
        self.high[across] = np.minimum(self.high[across], value + most[across])

        # A forest that parts a from c parts b from one of them, so bounds carry along paths.
        self._pairs.append((edge, int(self.low[edge] - most[edge])))
        solved, bounds = np.array(self._pairs).T
        rest = np.arange(1, graph.nodes)
        links = Graph(
            graph.nodes,
            np.concatenate((graph.source[solved], rest - 1, graph.source[others])),
            np.concatenate((graph.target[solved], rest, graph.target[others])),
        )
        cost = np.concatenate((-bounds, np.full(len(rest), 2**62)))
        spanning = kruskal(links, ascending(cost))
        carried = -path_maxima(links, spanning, cost)[len(cost) :]
        self._pairs = [self._pairs[at] for at in spanning.tolist() if at < len(solved)]
        self.low[others] = np.maximum(self.low[others], carried + least[others])
        self._is_done[others] |= self.low[others] >= self.high[others]


def _preorder(tree: Rooted) -> Ints:
    """Each node's place, such that its subtree takes the next ``size`` places."""
    first, used = [0] * len(tree.size), [1] * len(tree.size)
    parents, sizes = tree.parent.tolist(), tree.size.tolist()
    for node in np.argsort(-tree.size)[1:].tolist():
        first[node] = first[parents[node]] + used[parents[node]]
        used[parents[node]] += sizes[node]
    return np.array(first)
