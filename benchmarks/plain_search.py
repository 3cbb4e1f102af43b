"""Figure 2 on NetworkX, with both MSTs of the bound found anew at every configuration.

It is the yardstick for the compiled search, and the tests' proof that it visits the same
configurations. Ties go as they do there: to lower costs before upper ones, then to earlier edges.
"""

import math

import networkx as nx

from rstp.preprocess import Reduction


class PlainSearch:
    def __init__(
        self,
        problem: Reduction,
        prune_everywhere: bool,
        limit: float = math.inf,
        branching: str = "paper",
    ) -> None:
        columns = problem.graph.source, problem.graph.target, problem.lower, problem.upper
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.rows = sorted(rows, key=lambda row: row[3])
        self.nodes, self.prune_everywhere, self.limit = problem.graph.nodes, prune_everywhere, limit
        self.best, self.visited, self.branching = math.inf, 0, branching
        self.search(set(), set())

    def mst(self, costs: dict[int, int], late: set[int]) -> set[int]:
        graph = nx.MultiGraph()
        for edge, cost in costs.items():
            weight = (2 * cost + (edge in late)) * len(self.rows) + edge
            graph.add_edge(*self.rows[edge][:2], key=edge, weight=weight)
        return {edge for *_, edge in nx.minimum_spanning_edges(graph, data=False)}

    def joined(self, edges: set[int], edge: int) -> bool:
        sets = nx.utils.UnionFind()
        for other in edges:
            sets.union(*self.rows[other][:2])
        return sets[self.rows[edge][0]] == sets[self.rows[edge][1]]

    def search(self, selected: set[int], rejected: set[int]) -> None:
        if self.visited >= self.limit:
            return
        self.visited += 1
        lower, upper = ([row[at] for row in self.rows] for at in (2, 3))
        everything = set(range(len(self.rows)))
        sets = nx.utils.UnionFind()
        for edge in selected:
            sets.union(*self.rows[edge][:2])
        free = everything - selected - rejected
        free = {e for e in free if sets[self.rows[e][0]] != sets[self.rows[e][1]]}
        if self.prune_everywhere:
            cheaper = {e: {other for other in free if upper[other] < lower[e]} for e in free}
            free = {e for e in free if not self.joined(selected | cheaper[e], e)}
        rejected = everything - selected - free

        tree = self.mst({e: -1 if e in selected else upper[e] for e in selected | free}, set())
        costs = {e: lower[e] if e in rejected else upper[e] for e in everything}
        rival = self.mst(costs, selected | free)
        bound = sum(upper[e] for e in tree) - sum(costs[e] for e in rival)
        if len(tree) < self.nodes - 1 or bound >= self.best:
            return
        if not free:
            self.best = bound
            return
        if self.branching == "lower":
            rival = self.mst(
                {e: upper[e] if e in selected else lower[e] for e in everything}, selected
            )
        edge = min(free & rival or free, key=lambda e: (lower[e] - upper[e], e))
        self.search(selected, rejected | {edge})
        self.search(selected | {edge}, rejected)
