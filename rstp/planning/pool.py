"""The trees that may be among the next best: single swaps of the first, and those found since."""

import heapq
from collections.abc import Callable

import numpy as np

from rstp.arrays import Ints
from rstp.planning.swaps import best_swaps
from rstp.preprocess import Reduction

Difference = frozenset[int]  # the edges in which a tree differs from the first

_TRIED = 4  # swaps towards the first tree, in search of one that gives a new tree


class Pool:
    """``wanted`` counts the first tree, which is not in the pool."""

    def __init__(self, problem: Reduction, first: Ints, wanted: int) -> None:
        self._problem, self._first, self._others = problem, first, wanted - 1
        self._regrets: dict[Difference, int] = {}
        self._least: list[int] = []  # a heap of the least regrets, negated
        regret = problem.regret(first)
        for rise, *edges in best_swaps(problem, first, self._others):
            self._put(frozenset(edges), regret + rise)

    def add(self, tree: Ints) -> int:
        """Returns its regret."""
        regret = self._problem.regret(tree)
        self._put(frozenset(np.setxor1d(tree, self._first).tolist()), regret)
        return regret

    def worst(self) -> int | None:
        """The regret of the last tree wanted, once there are that many."""
        return -self._least[0] if len(self._least) == self._others else None

    def best(self, should_stop: Callable[[], bool]) -> list[Ints]:
        """By regret, and among ties by their distance from the first."""
        for difference in self._ranked():
            self._draw_near(difference, should_stop)
        return [self._tree(difference) for difference in self._ranked()]

    def _ranked(self) -> list[Difference]:
        return heapq.nsmallest(
            self._others, self._regrets, lambda own: (self._regrets[own], len(own))
        )

    def _tree(self, difference: Difference) -> Ints:
        return np.setxor1d(self._first, np.fromiter(difference, np.int64))

    def _put(self, difference: Difference, regret: int) -> None:
        if difference and difference not in self._regrets:
            self._regrets[difference] = regret
            push = heapq.heappush if self.worst() is None else heapq.heappushpop
            push(self._least, -regret)

    def _draw_near(self, difference: Difference, should_stop: Callable[[], bool]) -> None:
        """Undo the swaps that gain nothing, since a search settles far-off ties as they fall."""
        regret = self._regrets[difference]
        while len(difference) > 2 and not should_stop():
            movable = np.zeros(len(self._problem.lower), bool)
            movable[list(difference)] = True
            for rise, *edges in best_swaps(self._problem, self._tree(difference), _TRIED, movable):
                if rise <= 0 and difference - {*edges} not in self._regrets:
                    difference, regret = difference - {*edges}, regret + rise
                    break
            else:
                break
        self._put(difference, regret)
