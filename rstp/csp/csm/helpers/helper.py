"""What the schedule needs to know of anything that works beside a part's search.

A *finisher* may solve the part, and says itself when it is due. An *improver* narrows the gap
between the best tree and the bound, and gets time according to how fast it does so.
"""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, Self

from rstp.arrays import Ints
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import Packed
from rstp.csp.csm.search.branch_and_bound import Search

# Shares of the time, as multiples of the work of others.
AMPLE = 16  # for what is likely to pay: the others then cost it only 6%
LEAN = 1 / 32  # for what shows no promise: it then costs the others only 3%


class Record(NamedTuple):
    """How passes over tables have fared."""

    cap: int = 64  # pairs of rows in a join, for the next pass
    in_vain: int = 1  # passes since one decided an edge
    width: int = 0  # boundary nodes of the last plan
    is_stuck: bool = False  # whether the last pass decided only a few edges


@dataclass
class Effort:
    """How far a part's helpers have got. Those of its pieces go on from there."""

    record: Record = field(default_factory=Record)
    seed: int = 0  # of the last pass, since each has a plan of its own
    runs: dict[str, int] = field(default_factory=dict)  # that each helper has ended, by its name

    def copy(self) -> "Effort":
        return replace(self, runs=dict(self.runs))


@dataclass
class Job:
    """A part, as its helpers see it. ``search`` has ``problem`` as its root."""

    search: Search
    problem: Packed
    effort: Effort = field(default_factory=Effort)
    narrow: Callable[[Node], None] = lambda _: None  # replaces the part by the node's pieces
    team: list["Helper"] = field(default_factory=list)

    def has(self, kind: type["Helper"]) -> bool:
        """Whether such a helper has been hired. Hiring goes in the order of the roster."""
        return any(isinstance(helper, kind) for helper in self.team)


class Helper(ABC):
    """It tells the search what it finds."""

    name: ClassVar[str]  # by which it is switched off
    work = 0  # so far, in about nanoseconds. It is counted, not timed, so a run can be repeated
    visited = 0  # search nodes of its own
    is_over = False

    def __init__(self, job: Job) -> None:
        self._job, self._search, self._problem = job, job.search, job.problem

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        """None if it does not suit the part."""
        return cls(job)

    @abstractmethod
    def step(self) -> bool:
        """Do some milliseconds of work. Returns False if other threads have all there is."""

    def fate(self) -> Ints | None:
        """What it knows every better tree to have or to lack."""
        return None

    def work_at_stake(self) -> int:
        """What it would have to do again if the part were replaced by its pieces."""
        return 0

    def close(self) -> None:  # noqa: B027
        """Give back what it has borrowed. It gets no more turns."""


class Finisher(Helper):
    """Its progress does not show in the gap, so only it can judge its chances."""

    @abstractmethod
    def is_due(self) -> bool:
        """Whether it should go before the search now."""

    @abstractmethod
    def room_for_improvers(self) -> float:
        """The share that they may have at most: LEAN if it expects a proof soon, up to AMPLE."""


class Improver(Helper):
    """It offers trees or raises the bound."""

    trial: int  # the work after which it should have something to show


class Solo(Helper):
    """A helper that takes one thread at a time."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._busy = threading.Lock()

    def step(self) -> bool:
        if not self._busy.acquire(blocking=False):
            return False
        try:
            self._advance()
        finally:
            self._busy.release()
        return True

    @abstractmethod
    def _advance(self) -> None: ...


class Stepwise(Solo):
    """A helper that is one generator: it does a little at each step, and yields that work."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._steps = self._run()

    def _advance(self) -> None:
        work = next(self._steps, None)
        self.work += work or 0
        self.is_over = work is None

    @abstractmethod
    def _run(self) -> Iterator[int]: ...
