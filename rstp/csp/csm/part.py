"""One independent part of the root, and how its turns are shared among the ways to attack it."""

import threading

from rstp.csp.csm.central import CentralSearch, is_central
from rstp.csp.csm.node import Node
from rstp.csp.csm.rules import Rules
from rstp.csp.csm.search import Search
from rstp.csp.csm.subproblem import Packed, num_free
from rstp.csp.csm.windows import WINDOW, Windows

_HELP_AFTER = 8  # search nodes: most parts are solved sooner
_NODES_PER_DOLL_TURN = 16  # about equal times
_GIVE_UP_SWEEPS = 6


class Part:
    """Turns are dealt by counting nodes, never by the clock, so that a run can be repeated."""

    def __init__(self, rules: Rules, problem: Packed, exact: bool) -> None:
        self.problem, self.search, self._exact = problem, Search(rules, Node(problem)), exact
        self._windows: Windows | None = None
        self._dolls: CentralSearch | None = None
        self._helpers_ready = False
        self._helping = threading.Lock()  # only the search itself takes several threads at once

    def bound(self) -> int:
        return self.search.best if self._dolls and self._dolls.solved else self.search.bound()

    def visited(self) -> int:
        return self.search.visited + (self._windows.visited if self._windows else 0)

    def has_given_up(self) -> bool:
        return bool(
            not self._exact and self._windows and self._windows.sweeps_in_vain >= _GIVE_UP_SWEEPS
        )

    def take_turn(self) -> bool:
        """Returns False if there is nothing to do until another thread's turn ends."""
        if self.search.visited >= _HELP_AFTER and self._helping.acquire(blocking=False):
            try:
                if helper := self._due_helper():
                    helper.step()
                    return True
            finally:
                self._helping.release()
        return self.search.step()

    def _due_helper(self) -> Windows | CentralSearch | None:
        search = self.search
        if not self._helpers_ready:
            self._helpers_ready = True
            if self._exact and search.rules.splitting and is_central(self.problem):
                self._dolls = CentralSearch(search, self.problem)
            if not self._exact or num_free(self.problem) > WINDOW:
                self._windows = Windows(search, self.problem)
        dolls, windows = self._dolls, self._windows
        if dolls and not dolls.solved and dolls.turns * _NODES_PER_DOLL_TURN <= search.visited:
            return dolls
        if windows and not self._exact:
            return windows
        if windows and windows.visited * windows.sweeps_in_vain / 2 <= search.visited:
            return windows
        return None
