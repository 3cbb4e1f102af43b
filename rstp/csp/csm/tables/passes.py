"""One pass: plan, join from the edges up, and trace the surviving rows down again."""

import math
import threading
from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.listener import Tables
from rstp.csp.csm.rules.subproblem import Packed, view
from rstp.csp.csm.tables.budget import Budget
from rstp.csp.csm.tables.dominance import Survivors, by_score, keep_undominated, new_survivors
from rstp.csp.csm.tables.join import HEADER, ORIGIN, pair_rows, row_length
from rstp.csp.csm.tables.preparation import lay_out, make_plan, room_for
from rstp.csp.csm.tables.traversal import (
    SLICE,
    Store,
    agreed_fate,
    join_small,
    pair_work,
    surviving_rows,
)
from rstp.graph.multigraph import INFINITY, NONE

_SMALL = 512  # pairs: larger joins are tasks of their own
_BLOCK = 32_768  # pairs made at once
_FINEST = 2**16  # eps is one part in this many of a unit of cost, if the costs leave room
_ROWS = 10  # times the root of the cap: thinning a larger table would outweigh making it

# A task does a little at each step and yields its work, in about nanoseconds.
Task = Iterator[int]


class Pass:
    """Tables for ``problem``, within a ``budget`` of memory.

    It skips each join of over ``cap`` pairs of rows, or of too many rows, and all joins above it.
    Several threads may ``step`` at once, each on a cluster of its own. If it ``is_told`` to a
    listener, it notes why it drops each row.
    """

    def __init__(
        self, problem: Packed, budget: Budget, seed: int, cap: int, is_told: bool = False
    ) -> None:
        self._problem, self._budget, self._cap, self._is_told = problem, budget, cap, is_told
        self._scale = min(room_for(view(problem)), _FINEST)
        self._too_many = max(_SMALL, _ROWS * math.isqrt(cap)) + 1  # rows in a large join's table
        self._tasks: deque[Task] = deque([self._begin(seed)])
        self._unfinished = 1
        self._lock = threading.Lock()
        self._large: dict[int, Ints] = {}  # tables outside the store, until they are joined
        self._origins: dict[int, Ints] = {}
        self._winners: dict[int, Ints] = {}
        self.width = 0  # of the widest boundary
        budget.open(id(self))

    def close(self) -> None:
        self._budget.close(id(self))

    @property
    def is_over(self) -> bool:
        return not self._unfinished

    def step(self) -> int | None:
        """Returns the work done, or None if other threads have all the tasks."""
        try:
            task = self._tasks.pop()
        except IndexError:
            return None
        work = next(task, None)
        if work is None:
            with self._lock:
                self._unfinished -= 1
        else:
            self._tasks.append(task)
        return int(work or 0)

    def fate(self) -> Ints:
        """Decisions that some optimal tree agrees with."""
        store, (first, origins) = self._store, self._all_origins()
        alive = surviving_rows(self._layout.kids, store.size, first, origins)
        return agreed_fate(self._problem, store.size, first, alive)

    def tables(self) -> Tables:
        store, widths = self._store, np.diff(self._layout.start[::2]) - 2
        winners = _gathered(store.first_pair, store.winners, self._winners)
        return Tables(
            self._scale, self._layout.kids, widths, store.size, *self._all_origins(), *winners
        )

    def _all_origins(self) -> tuple[Ints, Ints]:
        return _gathered(self._store.first, self._store.origins, self._origins)

    def _begin(self, seed: int) -> Task:
        problem = view(self._problem)
        kids = yield from make_plan(problem, self._cap, seed)
        self._layout, self._edges = lay_out(problem, kids, self._scale)
        is_whole = len(kids) == 4 * len(problem.lower) - 2
        self.width = int(np.diff(self._layout.start[::2]).max()) - 2 if is_whole else INFINITY
        yield 200_000 + 1000 * len(kids)
        yield from self._join_small()
        count, parent = self._store.size, np.full(len(kids) // 2, NONE)
        joins = np.flatnonzero(kids[::2] != NONE)
        parent[kids[2 * joins]] = parent[kids[2 * joins + 1]] = joins
        self._parent = parent
        pairs = count[kids[2 * joins]] * count[kids[2 * joins + 1]]
        with self._lock:
            for cluster in joins[(count[joins] == 0) & (pairs > 0)].tolist():
                self._offer(cluster)

    def _join_small(self) -> Task:
        clusters, cap = len(self._layout.kids) // 2, min(self._cap, _SMALL)
        count, start, first, first_pair = (np.zeros(clusters + n, np.int64) for n in (0, 1, 1, 1))
        self._store = store = Store(
            count, start, first, count[:0], count[:0], first_pair, count[:0]
        )
        cluster = words = 0
        while cluster < clusters:
            if self._is_told and len(store.winners) <= first_pair[cluster] + cap:
                more = np.full(len(store.winners) + cap + 8 * clusters, NONE)
                self._store = store = store._replace(winners=np.concatenate((store.winners, more)))
            needed = start[cluster] + (cap + 2) * row_length(self._layout.start, cluster)
            if needed > words:
                old, words = words, int(max(2 * needed, 32 * clusters))
                if not self._book(14 * (words - old)):  # the old rows, the new, and the origins
                    first[-1], first_pair[-1] = first[cluster], first_pair[cluster]
                    return
                rows, origins = _grown(store.rows, words), _grown(store.origins, words // HEADER)
                self._store = store = store._replace(rows=rows, origins=origins)
            cluster, work = join_small(self._layout, self._edges, store, cluster, cap)
            yield work

    def _offer(self, cluster: int) -> None:
        """Make a task of the cluster's join, if both kids have tables that are small enough."""
        kids, count = self._layout.kids[2 * cluster : 2 * cluster + 2], self._store.size
        kids[:] = a, b = sorted(kids.tolist(), key=lambda kid: -count[kid])
        if 0 < count[a] * count[b] <= self._cap:
            self._tasks.append(self._join(cluster))
            self._unfinished += 1

    def _take(self, cluster: int) -> Ints:
        store = self._store
        small = store.rows[store.start[cluster] : store.start[cluster + 1]]
        return self._large.pop(cluster, small)

    def _book(self, size: int) -> bool:
        return self._budget.book(id(self), size)

    def _join(self, cluster: int) -> Task:
        (a, b), count = self._layout.kids[2 * cluster : 2 * cluster + 2].tolist(), self._store.size
        freed = sum(self._large[kid].nbytes for kid in (a, b) if kid in self._large)
        left, right = (self._take(kid).reshape(count[kid], -1) for kid in (a, b))
        length = row_length(self._layout.start, cluster)
        pairs, rights = len(left) * len(right), len(right)
        size = 8 * length * (3 * min(pairs, self._too_many) + 2 * min(pairs, _BLOCK + rights))
        if not self._book(size + 8 * pairs if self._is_told else size):
            return
        self._winners[cluster] = np.full(pairs if self._is_told else 0, NONE)
        table = yield from self._table(cluster, left, right)
        self._book(-size - freed)
        if self._accepts(len(table)) and self._book(table.nbytes + 8 * len(table)):
            with self._lock:
                self._large[cluster], count[cluster] = table.ravel(), len(table)
                self._origins[cluster] = table[:, ORIGIN].copy()
                if self._parent[cluster] != NONE:
                    self._offer(int(self._parent[cluster]))

    def _accepts(self, rows: int) -> bool:
        """Thinning stops at a limit, so a table that has reached it may lack rows."""
        return rows < self._too_many

    def _table(self, cluster: int, left: Ints, right: Ints) -> Generator[int, None, Ints]:
        """Thin the rows block by block as they are made, and the survivors once more.

        That last step would drop rows that others name as their winners, so a told pass omits it.
        """
        length, batch = row_length(self._layout.start, cluster), _BLOCK // len(right) + 1
        survivors, kept = new_survivors(min(len(left) * len(right), self._too_many), length), 0
        for at in range(0, len(left), batch):
            rows = pair_rows(self._layout, cluster, left[at : at + batch].ravel(), right.ravel())
            rows[ORIGIN::length] += at * len(right)
            yield len(rows) // length * pair_work(length)
            kept = yield from self._thin(cluster, rows, survivors, kept)
            if kept == self._too_many:
                break
        if len(left) > batch and self._accepts(kept) and not self._is_told:
            kept = yield from self._thin(
                cluster, survivors.rows[: kept * length].copy(), survivors, 0
            )
        return survivors.rows[: kept * length].reshape(kept, length).copy()

    def _thin(
        self, cluster: int, rows: Ints, survivors: Survivors, kept: int
    ) -> Generator[int, None, int]:
        layout, winners = self._layout, self._winners[cluster]
        order = by_score(rows, row_length(layout.start, cluster))
        while len(order):
            kept, done, work = keep_undominated(
                layout, cluster, rows, order, survivors, kept, self._too_many, SLICE, winners
            )
            order = order[done:]
            yield work
        return kept


def _gathered(first: Ints, small: Ints, large: dict[int, Ints]) -> tuple[Ints, Ints]:
    """The small joins' entries and then the large ones', with where each cluster's begin."""
    small, first = small[: first[-1]], first.copy()
    end = len(small)
    for cluster, own in large.items():
        first[cluster], end = end, end + len(own)
    return first, np.concatenate((small, *large.values()))


def _grown(array: Ints, size: int) -> Ints:
    larger = np.empty(size, np.int64)
    larger[: len(array)] = array
    return larger
