"""How a part's time is shared. No rule here can change an optimum, only the time to it.

The search and the finishers work at a proof. Beside that the improvers get a *share*, which is
small while a proof may be near, and they divide it by what each has lately gained for its work.
"""

import threading
from collections import deque
from collections.abc import Iterator

import numpy as np

from rstp.csp.csm.helpers.helper import AMPLE, LEAN, Finisher, Helper, Improver, Job
from rstp.csp.csm.helpers.roster import HELPERS
from rstp.csp.csm.rules.subproblem import Packed, num_free, view
from rstp.csp.csm.rules.switches import Rules, node_work

_HELP_AFTER = 8  # search nodes: most parts are solved sooner
_HELP_AT_ONCE = 300  # free edges, from which a pass over tables costs less than a search node
_REACH = 7  # branching has never closed a gap of more than about so many edges' widths
_EXPECTED = 1 / 3  # of the gap: what an improver is expected to close in its trial
_LATELY = 2 / 3  # of an improver's work so far
_WORTH = 1 / 200  # of the gap: if as much time again would close this, improvers get half the time
_QUANTUM = 1_000_000  # work at a proof between two looks at the improvers
_PATIENCE = 7  # trials: in the local search, an improver's work in vain
_BRIEF = 5_000_000  # work: there, a shorter trial counts as this


def nodes_before_help(rules: Rules, problem: Packed) -> int:
    return 0 if rules.tables and num_free(problem) >= _HELP_AT_ONCE else _HELP_AFTER


class _Account:
    """What an improver has gained, and when."""

    def __init__(self, helper: Improver) -> None:
        self.helper = helper
        self.clock = 0.0  # its work, divided by its weight at the time. The slowest clock goes next
        self.weight = 1.0
        self._gains: deque[tuple[int, int]] = deque()  # its work until each gain, and that gain
        self._last_gain = 0

    def credit(self, gain: int) -> None:
        self._gains.append((self.helper.work, gain))
        self._last_gain = self.helper.work

    def rate(self, gap: int) -> float:
        """The gap that it has lately closed for each unit of work."""
        work, trial = self.helper.work, max(1, self.helper.trial)
        while self._gains and self._gains[0][0] < (1 - _LATELY) * work:
            self._gains.popleft()
        expected_gain = _EXPECTED * gap * (trial / max(work, trial)) ** 3  # fades after its trial
        return (expected_gain + sum(gain for _, gain in self._gains)) / max(_LATELY * work, trial)

    def has_stalled(self) -> bool:
        work, trial = self.helper.work, max(self.helper.trial, _BRIEF)
        allowed = max(_PATIENCE * trial, 2 * self._last_gain)
        return work - self._last_gain > allowed


def _by_turn(rates: dict[_Account, float]) -> list[_Account]:
    """Weigh each improver by its rate of gain. The one with the slowest clock goes first."""
    best = max(rates.values(), default=0) or 1
    for account, rate in rates.items():
        account.weight = max(account.helper.least_weight, (rate / best) ** 2)
    return sorted(rates, key=lambda account: (account.clock, -account.weight))


class Schedule:
    """Hires the helpers of one part, and gives out its turns."""

    def __init__(self, job: Job) -> None:
        self._search, self._lock = job.search, threading.Lock()
        kinds = [kind for name, kind in HELPERS.items() if name not in job.search.rules.idle]
        self.team = [helper for kind in kinds if (helper := kind.hire(job))]
        self._finishers = [helper for helper in self.team if isinstance(helper, Finisher)]
        self._accounts = [_Account(helper) for helper in self.team if isinstance(helper, Improver)]
        problem = view(job.problem)
        self._edge_width = float(np.mean(problem.most - problem.least)) or 1.0
        self._node = node_work(num_free(job.problem))
        self._proving = 0  # the work at a proof for which the improvers have had their share
        self._allowance = 0.0  # the work that they may still do

    def visited(self) -> int:
        return sum(helper.visited for helper in self.team)

    def close(self) -> None:
        for helper in self.team:
            helper.close()

    def has_stalled(self) -> bool:
        """Whether the local search is over."""
        return not self._improvers_due() and not any(self._finishers_due())

    def take_turn(self) -> bool:
        """Let one helper work. Returns False if it is the search's turn."""
        search = self._search
        for account in self._improvers_due():
            helper, gap, work = account.helper, search.gap(), account.helper.work
            if helper.step():
                with self._lock:
                    self._allowance -= helper.work - work
                    account.clock += (helper.work - work) / account.weight
                    if (gain := gap - search.gap()) > 0:
                        account.credit(gain)
                return True
        return any(helper.step() for helper in self._finishers_due())

    def _work_at_a_proof(self) -> int:
        return self._node + self._search.work + sum(helper.work for helper in self._finishers)

    def _finishers_due(self) -> Iterator[Helper]:
        proving = self._work_at_a_proof()
        return (
            own for own in self._finishers if not own.is_over and own.is_due(proving - own.work)
        )

    def _improvers_due(self) -> list[_Account]:
        """In the order in which they should go."""
        is_exact = self._search.rules.exact
        if is_exact and self._is_too_soon():
            return []
        with self._lock:
            gap = self._search.gap()
            rates = {own: own.rate(gap) for own in self._accounts if not own.helper.is_over}
            if is_exact:
                due = self._afforded(list(rates), self._share(gap, max(rates.values(), default=0)))
            else:
                due = [own for own in rates if not own.has_stalled()]
            return _by_turn({own: rates[own] for own in due})

    def _is_too_soon(self) -> bool:
        """Whether the improvers have spent their allowance, and little has been done since."""
        return self._allowance <= 0 and self._work_at_a_proof() < self._proving + _QUANTUM

    def _afforded(self, accounts: list[_Account], share: float) -> list[_Account]:
        """Add a share of the new work at a proof to the allowance. Returns those that it covers."""
        proving = self._work_at_a_proof()
        self._allowance += share * (proving - self._proving)
        if share < 1:  # what they saved while it was large is gone
            self._allowance = min(self._allowance, share * proving)
        self._proving = proving
        # A small share must cover a whole trial, since part of one gains nothing.
        affordable = np.inf if share >= 1 else share * proving
        due = [own for own in accounts if own.helper.work or own.helper.trial <= affordable]
        if not due:
            self._allowance = min(self._allowance, 0)
        return due if self._allowance > 0 else []

    def _share(self, gap: int, rate: float) -> float:
        """The improvers' work, as a multiple of the work at a proof."""
        rooms = (own.room_for_improvers() for own in self._finishers if not own.is_over)
        if (room := min(rooms, default=AMPLE)) <= LEAN or not gap:
            return LEAN
        remoteness = self._search.gap_to_branch() / self._edge_width / _REACH
        work = self._node + sum(own.helper.work for own in self._accounts)
        promise = rate * work / gap / _WORTH
        patient = self._accounts if self._search.rules.bounding else []  # else the gap is no guide
        patience = sum(own.helper.least_weight - LEAN for own in patient)
        return max(LEAN, min(room, remoteness**4, promise + 2 * patience))
