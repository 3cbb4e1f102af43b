"""Give the root's parts their turns, on one thread or several, and keep the totals."""

import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from rstp.csp.csm.part import Part
from rstp.csp.csm.rules import Rules

_OPEN_BYTES = 2**31  # what open nodes may take, were each as large as its part


class Turns:
    """Every open part gets a turn in each round, so all gain from whatever time there is."""

    def __init__(self, rules: Rules, parts: list[Part]) -> None:
        self._rules = rules
        self._counted = dict.fromkeys(parts, (0, 0, 0))
        self._queue = deque(parts)
        self._open = set(parts)
        self._bytes = sum(part.problem.nbytes for part in parts)
        self._changed = threading.Condition()
        self._failed = False
        self.value = self.bound = self.visited = 0

    def first_round(self) -> None:
        """Give every part a tree and a bound, even if the run is stopped."""
        for part in self._counted:
            part.take_turn()
            self._count(part)

    def run(self, threads: int) -> None:
        if threads == 1 or not self._open:
            return self._work()
        with ThreadPoolExecutor(threads - 1) as pool:
            others = [pool.submit(self._work) for _ in range(threads - 1)]
            self._work()
        for other in others:
            other.result()

    def _work(self) -> None:
        idle = 0
        try:
            while not self._failed and not self._rules.should_stop() and (part := self._next()):
                idle = 0 if part.take_turn() else idle + 1
                with self._changed:
                    self._count(part)
                    if not idle:
                        self._changed.notify_all()
                    elif idle > len(self._open):
                        self._changed.wait(0.01)
        except BaseException:
            self._failed = True
            raise

    def _next(self) -> Part | None:
        with self._changed:
            while self._queue:
                if (part := self._queue.popleft()) in self._open:
                    self._queue.append(part)
                    return part
            return None

    def _count(self, part: Part) -> None:
        bound = part.bound()  # before the value, which another thread may be lowering
        value, visited = part.search.best, part.visited()
        old_value, old_bound, old_visited = self._counted[part]
        self._counted[part] = value, bound, visited
        self.value += value - old_value
        self.bound += bound - old_bound
        self.visited += visited - old_visited
        if part in self._open and (bound >= value or part.has_given_up()):
            self._open.remove(part)
            self._bytes -= part.problem.nbytes
        self._rules.most_open = max(2, _OPEN_BYTES // (self._bytes + 1))
