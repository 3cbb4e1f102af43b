"""The helper that raises a part's bound by regions. ``docs/regions.md`` has the proof."""

import math
from collections.abc import Iterator
from typing import Self

from rstp.csp.csm.helpers.helper import Improver, Job, Stepwise
from rstp.csp.csm.rules.subproblem import num_free
from rstp.csp.csm.rules.switches import STEP_WORK, short_play
from rstp.graph.jit import load

_MOST_EDGES = 100_000  # beyond this, single steps would hold up the limits, and sums could overflow
_FIRST_STAGE = 3  # rounds. Each later stage adds one, and a quarter of those so far


class Regional(Stepwise, Improver):
    """Plays in stages, and takes a bound after each."""

    name = "regions"
    tells_listener = False
    trial_per_edge = 50_000  # by then, its bounds pass the plain one

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        rules = job.search.rules
        suits = rules.exact and rules.bounding and num_free(job.problem) <= _MOST_EDGES
        return cls(job) if suits else None

    def _run(self) -> Iterator[int]:
        search, free = self._search, self._free
        # The plain bound's play gives the shares by which regions are chosen.
        for _ in range(1 if search.root_plays > 1 else 2):
            start = search.play_root(short_play(free))
            yield short_play(free) * STEP_WORK * free
        problem = self._problem.copy()  # later plays change the shares
        new_game = load("rstp.csp.csm.regions.game").new_game
        game = yield from new_game(problem, start, search.rules.bits)
        self._job.work_at_stake = self.work
        last_round, best = _FIRST_STAGE, -math.inf
        while game:
            while game.rounds < last_round:
                yield from game.play_round()
            found = yield from game.certify()
            if found.unrounded > best:
                self._job.fate_below, best = found.fate, found.unrounded
                search.raise_bound(found.bound)
            self._job.work_at_stake = self.work
            last_round += 1 + last_round // 4
