"""The helper that goes on with the root's play, which a search node cuts short on a large part."""

from collections.abc import Iterator
from typing import Self

from rstp.csp.csm.helpers.helper import Improver, Job, Stepwise
from rstp.csp.csm.rules.subproblem import num_free
from rstp.csp.csm.rules.switches import STEP_WORK, short_play

_LARGE = 1000  # free edges. On fewer, the search's own plays leave next to nothing to gain
_PLAYS = 12  # each starts where the last ended, and by then the bound has settled


class Plays(Stepwise, Improver):
    name = "plays"
    trial_per_edge = 16 * STEP_WORK

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        return cls(job) if job.search.rules.bounding and num_free(job.problem) >= _LARGE else None

    def _run(self) -> Iterator[int]:
        for _ in range(_PLAYS):
            self._search.play_root(steps := short_play(self._free))
            yield steps * STEP_WORK * self._free
