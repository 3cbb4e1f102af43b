"""The helpers that use tables. Passes decide edges, beams offer trees, relaxations a bound."""

from __future__ import annotations

import threading
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from rstp.csp.csm.helpers.effort import NARROW, Effort
from rstp.csp.csm.helpers.helper import Helper
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import Packed, num_free
from rstp.csp.csm.rules.switches import node_work
from rstp.csp.csm.search.branch_and_bound import Search
from rstp.csp.csm.tables.budget import Budget
from rstp.graph.jit import load

if TYPE_CHECKING:
    from rstp.csp.csm.tables.kinds import Beam, ExactPass, Relaxation
    from rstp.csp.csm.tables.passes import Pass

Kind = TypeVar("Kind", bound="Pass")

_LAST_CAP = 2**26  # pairs of rows in a join
_MOST_ROWS, _LOCAL_ROWS = 2**14, 1024  # of a beam or a relaxation; of a beam in the local search
_GROWTH = 4
_WORTH_A_REPEAT = 0.05  # of the free edges: a pass that decides fewer raises the cap
_HARD = 1024  # the cap from which a part repays reduced costs and beams
_STUBBORN = 2**20  # the cap from which it repays relaxations


class _Passes(Helper, Generic[Kind]):
    """Runs one pass after another. Threads may share a pass."""

    def __init__(self, search: Search, problem: Packed, effort: Effort) -> None:
        self._search, self._problem, self._effort = search, problem, effort
        self._pass: Kind | None = None
        self._closed = False
        self._lock = threading.Lock()
        self._work = 0

    def step(self) -> bool:
        with self._lock:
            if not self._pass and not self._closed:
                kinds = load("rstp.csp.csm.tables.kinds")
                self._effort.passes += 1
                self._pass = self._begin(kinds, self._search.context.budget, self._effort.passes)
            current = self._pass
        if not current or (work := current.step()) is None:
            return False
        with self._lock:
            self._work += work
            self._search.helped += work
            if current.is_over and current is self._pass:
                self._pass = None
                self._finish(current)
                current.close()
        return True

    def close(self) -> None:
        self._closed = True
        if current := self._pass:
            current.close()

    @abstractmethod
    def _begin(self, kinds: Any, budget: Budget, seed: int) -> Kind: ...

    @abstractmethod
    def _finish(self, done: Kind) -> None: ...


class ExactPasses(_Passes["ExactPass"]):
    """Exact passes at a rising cap, until one decides enough to call ``narrow``."""

    def __init__(
        self,
        search: Search,
        problem: Packed,
        effort: Effort,
        narrow: Callable[[Node, Effort], None],
    ) -> None:
        super().__init__(search, problem, effort)
        self._narrow, self._node = narrow, Node(problem)

    def is_due(self) -> bool:
        effort = self._effort
        # What the coming pass will take at the least, so that a lean share is not overdrawn.
        ahead = (
            0 if self._pass or effort.share() >= 1 else 500_000 + 10_000 * num_free(self._problem)
        )
        allowed = effort.share() * (self._search.work + node_work(num_free(self._problem)))
        return effort.cap <= _LAST_CAP and self._work + ahead <= allowed

    def has_stalled(self) -> bool:
        return self._effort.cap >= _HARD

    def _begin(self, kinds: Any, budget: Budget, seed: int) -> ExactPass:
        search, rules, effort = self._search, self._search.rules, self._effort
        self._node = node = Node(self._problem)
        if effort.cap >= _HARD and effort.share() >= 1:
            outcome = search.play_root()
            if (fate := rules.fix(self._problem, outcome, search.best)) is not None:
                fixed = Node(self._problem, fate)
                rules.prune(fixed)
                if not num_free(fixed.problem):  # then the search needs one node to finish
                    fixed = node
                self._node = node = fixed
        return kinds.ExactPass(node.problem, budget, seed, effort.cap)

    def _finish(self, done: ExactPass) -> None:
        effort, node, free = self._effort, self._node, num_free(self._problem)
        node.fate = done.fate()
        decided = np.count_nonzero(node.fate)
        effort.barren, effort.width = 0 if decided else effort.barren + 1, done.width
        decided += free - num_free(node.problem)
        is_plenty = decided > _WORTH_A_REPEAT * free
        effort.cap *= 1 if is_plenty else _GROWTH
        effort.is_stuck = not is_plenty
        # Narrowing restarts the search, so a few edges are not worth it once that has gone far.
        if is_plenty or (decided and self._search.work <= self._work):
            self._closed = True
            self._narrow(node, replace(effort, has_rival=False))


class Beams(_Passes["Beam"]):
    """Ever wider beams. They only offer trees, so they cannot affect a proof."""

    _failures = 0

    def is_due(self) -> bool:
        effort, search = self._effort, self._search
        share = min(effort.share() / 2, 1 / 4) / 2**self._failures
        is_wanted = effort.cap >= _HARD and effort.beam <= _MOST_ROWS
        ahead = 0 if self._pass else 2000 * effort.beam * num_free(self._problem)
        return is_wanted and self._work + ahead <= share * (search.work + search.helped)

    def has_stalled(self) -> bool:
        return self._failures >= 2 or self._effort.beam > _LOCAL_ROWS

    def _begin(self, kinds: Any, budget: Budget, seed: int) -> Beam:
        return kinds.Beam(self._problem, budget, seed, self._effort.beam)

    def _finish(self, done: Beam) -> None:
        before = self._search.best
        self._search.offer_nearest(done.favourites())
        self._failures = 0 if self._search.best < before else self._failures + 1
        self._effort.beam *= _GROWTH


class Relaxations(_Passes["Relaxation"]):
    """Ever finer relaxations, for a smaller gap on a narrow part that may stay open."""

    def is_due(self) -> bool:
        effort, search = self._effort, self._search
        is_wanted = effort.cap >= _STUBBORN and effort.width <= NARROW
        is_wanted &= effort.relaxation <= _MOST_ROWS and effort.share() >= 1
        return is_wanted and self._work <= (search.work + search.helped) / 3

    def has_stalled(self) -> bool:
        return True  # the local search has no use for a bound

    def _begin(self, kinds: Any, budget: Budget, seed: int) -> Relaxation:
        return kinds.Relaxation(self._problem, budget, seed, self._effort.relaxation)

    def _finish(self, done: Relaxation) -> None:
        self._search.offer_nearest(done.favourites())
        if (bound := done.bound()) is not None:
            self._search.raise_bound(bound)
        self._effort.relaxation *= 2
