"""The memory that all the tables of one run may take."""

import threading


class Budget:
    def __init__(self, size: int) -> None:
        self._left = size
        self._held: dict[int, int] = {}
        self._lock = threading.Lock()

    def open(self, account: int) -> None:
        self._held[account] = 0

    def book(self, account: int, size: int) -> bool:
        """Take ``size`` bytes if they are there, or give bytes back if it is negative."""
        with self._lock:
            if account not in self._held or size > self._left:
                return False
            self._left -= size
            self._held[account] += size
            return True

    def close(self, account: int) -> None:
        with self._lock:
            self._left += self._held.pop(account, 0)
