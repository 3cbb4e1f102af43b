"""Give the open parts their turns, on one thread or several, and keep the totals."""

import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from rstp.csp.csm.part import Part, Pieces
from rstp.csp.csm.search.context import Context


class Turns:
    """Every open part gets a turn in each round, so all gain from whatever time there is."""

    def __init__(self, context: Context, root: Pieces) -> None:
        self._context, self._root = context, root
        self._queue: deque[Part] = deque()
        self._open: set[Part] = set()
        self._visits: dict[Part, int] = {}
        self._bytes = 0
        self._lock = threading.Lock()
        self._changed = threading.Condition(self._lock)
        self._failed = False
        self.visited = self._slack = 0
        self._adopt(root)

    def run(self, threads: int, slack: int = 0) -> None:
        """Until all parts are closed, or the total value is within ``slack`` of the bound."""
        self._slack = slack
        if threads == 1 or not self._open:
            return self._work()
        with ThreadPoolExecutor(threads - 1) as pool:
            others = [pool.submit(self._work) for _ in range(threads - 1)]
            self._work()
        for other in others:
            other.result()

    def _work(self) -> None:
        idle, should_stop = 0, self._context.rules.should_stop
        try:
            while not self._failed and not should_stop() and (part := self._next()):
                idle = 0 if part.take_turn() else idle + 1
                with self._lock:
                    self._count(part)
                    if not idle:
                        self._changed.notify_all()
                    elif idle > len(self._open):
                        self._changed.wait(0.01)
        except BaseException:
            self._failed = True
            raise

    def _next(self) -> Part | None:
        with self._lock:
            while self._queue and (
                not self._slack or self._root.value - self._root.bound > self._slack
            ):
                if (part := self._queue.popleft()) in self._open:
                    self._queue.append(part)
                    return part
            return None

    def _adopt(self, pieces: Pieces) -> None:
        for part in pieces.parts:
            self.visited += part.search.visited
            value, bound = part.counted
            if bound < value:
                self._visits[part] = part.search.visited
                self._queue.append(part)
                self._open.add(part)
                self._bytes += part.problem.nbytes
        self._context.share_memory(self._bytes)

    def _close(self, part: Part) -> None:
        """End the turns of a part, and of the pieces that it has handed them to."""
        parts = [part]
        for part in parts:
            if part in self._open:
                self._open.remove(part)
                self._bytes -= part.problem.nbytes
                part.close()
            elif part.pieces:
                parts += [piece for piece in part.pieces.parts if piece in self._visits]
        self._context.share_memory(self._bytes)

    def _count(self, part: Part) -> None:
        visited = part.visited()
        self.visited += visited - self._visits[part]
        self._visits[part] = visited
        if part in self._open and (part.pieces or part.has_given_up()):
            self._close(part)
            if part.pieces:
                self._adopt(part.pieces)
        above: Part | None = part
        while above:
            above.group.count(above)
            value, bound = above.counted
            if bound >= value:
                self._close(above)
            above = above.group.owner
