"""The helper that builds a tree from whole stars, and polishes it by a short, cool annealing."""

import numpy as np

from rstp.csp.csm.helpers.annealing import Annealing, Run
from rstp.csp.csm.rules.subproblem import view
from rstp.graph.jit import load
from rstp.graph.mst import minimum_spanning_tree

_POLISH = Run(sweeps=10, hot=0.07, cold=0.04)
_GROWING = 2500  # work for each edge, in about nanoseconds


class Stars(Annealing):
    """It has one run, on the part or on one that the part came from.

    Where costs differ much its tree is poor, and then nothing comes of it.
    """

    name = "stars"

    def _plan(self, run: int) -> Run | None:
        return None if run else _POLISH

    def _start(self) -> np.ndarray:
        problem = view(self._problem)
        in_forest = load("rstp.csp.csm.helpers.greedy_stars").star_forest(problem)
        middle = (problem.lower + problem.upper)[: len(in_forest)] // 2
        tree = minimum_spanning_tree(
            problem.designer, np.where(in_forest, -1, middle + problem.most // 2)
        )
        chosen = np.zeros(len(in_forest), bool)
        chosen[tree] = True
        self._search.offer_nearest(chosen)
        self.work += _GROWING * len(chosen)
        return chosen
