"""The helper for parts whose edges all have one interval."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from rstp.csp.csm.helpers.dolls import resume
from rstp.csp.csm.helpers.helper import AMPLE, LEAN, Finisher, Job, Stepwise
from rstp.csp.csm.helpers.partitions import BLOCKS, EDGE, narrow_order, new_walk
from rstp.csp.csm.rules.bound import value_of
from rstp.csp.csm.rules.subproblem import has_one_interval, num_free, view
from rstp.graph.mst import kruskal

_MOST_EDGES = 2000  # beyond this the dolls stand no chance, and their bit sets grow large
_SLICE = 200_000  # decisions in one turn: a few milliseconds
_DECISION = 15  # work, in about nanoseconds
_NODES_PER_TURN = 16  # of the general search, which take about as long
_WITHIN_REACH = 160  # edges


class CentralSearch(Stepwise, Finisher):
    """It offers better trees, and then a proof."""

    name = "equal intervals"
    tells_listener = False

    def __init__(self, job: Job, decisions: int = _SLICE) -> None:
        super().__init__(job)
        self._decisions, self.turns = decisions, 0

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        rules = job.search.rules
        suits = num_free(job.problem) <= _MOST_EDGES and has_one_interval(job.problem)
        return cls(job) if rules.exact and rules.splitting and suits else None

    def is_due(self, others: int) -> bool:
        return self.turns * _NODES_PER_TURN <= self._search.visited

    def room_for_improvers(self) -> float:
        return LEAN if self._free <= _WITHIN_REACH else AMPLE

    def _run(self) -> Iterator[int]:
        search, problem = self._search, view(self._problem)
        order = narrow_order(problem.adversary.take(np.arange(len(problem.edges))))
        walk = new_walk(problem.designer.take(order), problem.adversary.take(order), len(order))
        walk.position[EDGE] -= 1  # the last doll cuts no edge, so it is solved
        is_cut, most = np.zeros(len(order), np.int64), int(walk.position[BLOCKS])
        while True:
            before, (most, is_proved) = most, resume(walk, is_cut, most, self._decisions)
            if most > before or not self.turns:
                tree = order[kruskal(walk.designer, np.argsort(-is_cut, kind="stable"))]
                search.offer(value_of(self._problem, tree), problem.edges[tree])
            self.turns += 1
            if is_proved:
                return search.raise_bound(search.best)
            yield _DECISION * self._decisions
