"""The helper for parts whose edges all have one interval."""

from typing import Self

import numpy as np

from rstp.csp.csm.helpers.dolls import resume
from rstp.csp.csm.helpers.helper import AMPLE, LEAN, Finisher, Job, Solo
from rstp.csp.csm.helpers.partitions import BLOCKS, EDGE, narrow_order, new_walk
from rstp.csp.csm.rules.bound import value_of
from rstp.csp.csm.rules.subproblem import has_one_interval, num_free, view
from rstp.graph.mst import kruskal

_MOST_EDGES = 2000  # beyond this the dolls stand no chance, and their bit sets grow large
_SLICE = 200_000  # decisions in one turn: a few milliseconds
_DECISION = 15  # work, in about nanoseconds
_NODES_PER_TURN = 16  # of the general search, which take about as long
_WITHIN_REACH = 160  # edges


class CentralSearch(Solo, Finisher):
    """It offers better trees, and then a proof."""

    name = "equal intervals"
    tells_listener = False

    def __init__(self, job: Job, decisions: int = _SLICE) -> None:
        super().__init__(job)
        problem = view(job.problem)
        self._order = order = narrow_order(problem.adversary.take(np.arange(len(problem.edges))))
        graphs = problem.designer.take(order), problem.adversary.take(order)
        self._walk, self._best = new_walk(*graphs, len(order)), np.zeros(len(order), np.int64)
        self._walk.position[EDGE] -= 1  # the last doll cuts no edge, so it is solved
        self._most, self.is_over = int(self._walk.position[BLOCKS]), False
        self._decisions, self.turns = decisions, 0

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        rules = job.search.rules
        suits = num_free(job.problem) <= _MOST_EDGES and has_one_interval(job.problem)
        return cls(job) if rules.exact and rules.splitting and suits else None

    def is_due(self, others: int) -> bool:
        return self.turns * _NODES_PER_TURN <= self._search.visited

    def room_for_improvers(self) -> float:
        return LEAN if len(self._order) <= _WITHIN_REACH else AMPLE

    def _advance(self) -> None:
        search, before = self._search, self._most
        if self.is_over:
            return
        self._most, is_proved = resume(self._walk, self._best, before, self._decisions)
        if self._most > before or not self.turns:
            cut_first = np.argsort(-self._best, kind="stable")
            tree = self._order[kruskal(self._walk.designer, cut_first)]
            search.offer(value_of(self._problem, tree), view(self._problem).edges[tree])
        self.turns += 1
        self.work += _DECISION * self._decisions
        if is_proved:
            search.raise_bound(search.best)
        self.is_over = is_proved
