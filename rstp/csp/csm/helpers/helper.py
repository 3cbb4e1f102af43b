"""What a part needs to know of anything that works beside its search."""

import threading
from abc import ABC, abstractmethod


class Helper(ABC):
    """It tells the search what it finds. Turns go by counted work, so a run can be repeated."""

    visited = 0  # search nodes of its own

    @abstractmethod
    def is_due(self) -> bool:
        """Whether it has had less than its share of the work."""

    @abstractmethod
    def step(self) -> bool:
        """Do some milliseconds of work. Returns False if other threads have all there is."""

    @abstractmethod
    def has_stalled(self) -> bool:
        """Whether more turns are unlikely to bring a better tree."""

    def close(self) -> None:  # noqa: B027
        """Give back what it has borrowed. It gets no more turns."""


class SoloHelper(Helper):
    """A helper that takes one thread at a time."""

    def __init__(self) -> None:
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
