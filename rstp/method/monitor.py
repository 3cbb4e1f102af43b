"""The link between a running method and its caller: limits, Ctrl-C and progress."""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, Protocol

from rstp.graph import clock
from rstp.result import Progress, Status

if TYPE_CHECKING:
    from fractions import Fraction

    from rstp.arrays import Ints

_REPORT_SECONDS = 0.1


class InUnits(Protocol):
    """A problem whose costs have been made whole: the reduction of a tree's, or a trip."""

    @property
    def upper(self) -> Ints: ...

    @property
    def unit(self) -> Fraction: ...

    @property
    def outgrows_floats(self) -> bool: ...

    def lower_bound(self, units: int) -> float: ...


class Outcome(NamedTuple):
    """What a method returns: a tree of the reduction and a lower bound in its units."""

    tree: Ints
    bound: int
    search_nodes: int


class Monitor:
    """Methods call ``update`` or ``should_stop`` every few milliseconds, and stop when told."""

    def __init__(
        self,
        time_limit: float | None = None,
        gap: float = 0.0,
        callback: Callable[[Progress], object] | None = None,
    ) -> None:
        self.time_limit = math.inf if time_limit is None else time_limit
        self.gap = gap
        self.stopped: Status | None = None
        self.timings: dict[str, float] = {}
        self.root_bound: int | None = None  # the last one before the search branched, in units
        self._callback = callback
        self._next_report = 0.0
        self._start = clock.now()
        self._stop_seen_at = math.inf

    def start_clock(self) -> None:
        self._start = clock.now()

    def seconds(self) -> float:
        return clock.now() - self._start

    def seconds_since_stop(self) -> float:
        """Counted from the first call that finds the run stopped."""
        if not self.stopped:
            return 0.0
        self._stop_seen_at = min(self._stop_seen_at, clock.now())
        return clock.now() - self._stop_seen_at

    def end_phase(self, name: str) -> None:
        """Book the time since the last phase ended under ``name``."""
        self.timings[name] = self.seconds() - sum(self.timings.values())

    def should_stop(self) -> bool:
        if not self.stopped and self.seconds() >= self.time_limit:
            self.stopped = Status.TIME_LIMIT
        return self.stopped is not None

    def update(self, problem: InUnits, regret: int, bound: int, search_nodes: int) -> bool:
        """Take the best regret and bound so far, in units. Returns whether to stop."""
        if search_nodes <= 1:
            self.root_bound = min(bound, regret)
        if self.gap and not self.stopped and regret - bound <= self.gap * regret:
            self.stopped = Status.HEURISTIC
        if self._callback and self.seconds() >= self._next_report:
            self.report(
                Progress(
                    regret=float(regret * problem.unit),
                    lower_bound=problem.lower_bound(min(bound, regret)),
                    seconds=self.seconds(),
                    search_nodes=search_nodes,
                )
            )
        return self.should_stop()

    def report(self, progress: Progress) -> None:
        self._next_report = progress.seconds + _REPORT_SECONDS
        try:
            if self._callback:
                self._callback(progress)
        except KeyboardInterrupt:
            self.stopped = Status.INTERRUPTED

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop; a second one raises as usual.

        A handler that the program has set itself is left alone.
        """
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def interrupt(*_: object) -> None:
            self.stopped = Status.INTERRUPTED
            clock.interrupted.set()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            clock.interrupted.clear()
            signal.signal(signal.SIGINT, signal.default_int_handler)
