"""What the schedule needs to know of anything that works beside a part's search.

A *finisher* may solve the part, and says itself when it is due. An *improver* narrows the gap
between the best tree and the bound, and gets time according to how fast it does so.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from rstp.arrays import Ints
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import Packed, num_free
from rstp.csp.csm.search.branch_and_bound import Search

# Shares of the time, as multiples of the work of others.
AMPLE = 16  # for what is likely to pay: the others then cost it only 6%
LEAN = 1 / 32  # for what shows no promise: it then costs the others only 3%


# How far each helper has got, by its name, in a value that never changes. Pieces go on from there.
Notes = dict[str, Any]


@dataclass
class Job:
    """A part, as its helpers see it. ``search`` has ``problem`` as its root."""

    search: Search
    problem: Packed
    notes: Notes = field(default_factory=dict)
    narrow: Callable[[Node], None] = lambda _: None  # replaces the part by the node's pieces
    # From a cutoff to what every tree of a lower value has or lacks, if a helper knows any of that.
    fate_below: Callable[[int], Ints] | None = None
    work_at_stake: int = 0  # that a helper would have to do again if the part were narrowed


class Helper(ABC):
    """It tells the search what it finds."""

    name: ClassVar[str]  # by which it is switched off
    tells_listener: ClassVar[bool] = True  # False if a proof has no step for its bounds
    work = 0  # so far, in about nanoseconds. It is counted, not timed, so a run can be repeated
    visited = 0  # search nodes of its own
    is_over = False

    def __init__(self, job: Job) -> None:
        self._job, self._search, self._problem = job, job.search, job.problem
        self._free = num_free(job.problem)

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        """None if it does not suit the part."""
        return cls(job)

    @abstractmethod
    def step(self) -> bool:
        """Do some milliseconds of work. Returns False if other threads have all there is."""

    def close(self) -> None:  # noqa: B027
        """Give back what it has borrowed. It gets no more turns."""


class Finisher(Helper):
    """Its progress does not show in the gap, so only it can judge its chances."""

    @abstractmethod
    def is_due(self, others: int) -> bool:
        """Whether it should go before the search now. ``others`` is all other work at a proof."""

    @abstractmethod
    def room_for_improvers(self) -> float:
        """The share that they may have at most: LEAN if it expects a proof soon, up to AMPLE."""


class Improver(Helper):
    """It offers trees or raises the bound."""

    trial_per_edge = 0  # the work after which it should have something to show
    least_weight = LEAN  # that it keeps while it gains nothing, beside the best one's weight of 1

    @property
    def trial(self) -> int:
        return self.trial_per_edge * self._free


class Stepwise(Helper):
    """A helper that is one generator: it does a little at each step, and yields that work."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._steps, self._busy = self._run(), threading.Lock()

    def step(self) -> bool:
        if not self._busy.acquire(blocking=False):
            return False
        try:
            work = next(self._steps, None)
            self.work += work or 0
            self.is_over = work is None
        finally:
            self._busy.release()
        return True

    @abstractmethod
    def _run(self) -> Iterator[int]: ...
