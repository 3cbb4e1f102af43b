"""The helper for parts whose edges all have one interval."""

import heapq

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.helpers.dolls import DOLL, MOST, new_dolls, resume
from rstp.csp.csm.helpers.helper import SoloHelper
from rstp.csp.csm.rules.bound import value_of
from rstp.csp.csm.rules.subproblem import Packed, view
from rstp.csp.csm.search.branch_and_bound import Search
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import NONE, Graph

_MOST_EDGES = 2000  # beyond this the dolls stand no chance, and their bit sets grow large
_SLICE = 200_000  # decisions in one turn: a few milliseconds
_NODES_PER_TURN = 16  # of the general search: about equal times


def is_central(packed: Packed) -> bool:
    """Whether all free edges have the same interval, and any decided ones are at its top."""
    problem = view(packed)
    free = len(problem.edges)
    return 0 < free <= _MOST_EDGES and not (np.ptp(problem.lower[:free]) or np.ptp(problem.upper))


class CentralSearch(SoloHelper):
    """Runs beside ``search``, whose root is ``packed``: it offers better trees, then a proof."""

    def __init__(self, search: Search, packed: Packed, decisions: int = _SLICE) -> None:
        super().__init__()
        self._search, self._packed, problem = search, packed, view(packed)
        self._order = order = _narrow_order(problem.adversary.take(np.arange(len(problem.edges))))
        self._dolls = new_dolls(problem.designer.take(order), problem.adversary.take(order))
        self._decisions, self._most, self._turns = decisions, 0, 0

    def is_due(self) -> bool:
        return not self.has_stalled() and self._turns * _NODES_PER_TURN <= self._search.visited

    def has_stalled(self) -> bool:
        return bool(self._dolls.position[DOLL] == NONE)

    def _advance(self) -> None:
        dolls, search = self._dolls, self._search
        if self.has_stalled():
            return
        resume(dolls, self._decisions)
        self._turns += 1
        if dolls.position[MOST] > self._most:
            self._most = dolls.position[MOST]
            tree = self._order[kruskal(dolls.designer, np.argsort(-dolls.best, kind="stable"))]
            search.offer(value_of(self._packed, tree), view(self._packed).edges[tree])
        if self.has_stalled():
            search.raise_bound(search.best)


def _narrow_order(graph: Graph) -> Ints:
    """Edges by their later end, taking next the node that leaves the fewest edges half seen."""
    neighbours: list[list[int]] = [[] for _ in range(graph.nodes)]
    for a, b in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        neighbours[a].append(b)
        neighbours[b].append(a)
    seen, rank = [0] * graph.nodes, np.full(graph.nodes, NONE)
    queue = sorted((len(others), 0, node) for node, others in enumerate(neighbours))
    taken = 0
    while queue:
        node = heapq.heappop(queue)[2]
        if rank[node] == NONE:
            rank[node], taken = taken, taken + 1
            for other in neighbours[node]:
                seen[other] += 1
                heapq.heappush(
                    queue, (len(neighbours[other]) - 2 * seen[other], -seen[other], other)
                )
    a, b = rank[graph.source], rank[graph.target]
    return np.lexsort((np.minimum(a, b), np.maximum(a, b)))
