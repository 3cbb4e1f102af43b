"""The helper that decides edges by passes over tables. ``docs/tables.md`` has the proofs."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from rstp.csp.csm.helpers.helper import AMPLE, LEAN, Finisher, Job
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import has_one_interval, num_free, view
from rstp.csp.csm.rules.switches import node_work
from rstp.graph.jit import load

if TYPE_CHECKING:
    from rstp.csp.csm.tables.passes import Pass

_GROWTH = 4  # of the cap, from one pass to the next
_PLENTY = 0.05  # of the free edges: a pass that decides fewer raises the cap
_HARD = 1024  # from this cap, a pass takes long enough to repay fixing by reduced costs
_LARGE = 1000  # free edges, from which the first pass takes long enough to be felt
_FEW_PRUNED = 0.2  # decided edges for each free one. Where pruning found fewer, tables tend to fail
_DOUBTFUL = 4  # the improvers' share during the first pass on such a part, or more on a huge one
_STUBBORN = 2**14  # beyond this cap, each stuck pass makes a proof seem further off
_LAST_CAP = 2**26  # beyond this, tables outgrow their memory
_LAST_TOLD_CAP = 2**20  # beyond this, they outgrow a line of a proof
_FEW_EQUAL = 2000  # free edges of one interval, up to which other searches beat tables
_PASS, _PASS_EDGE = 500_000, 10_000  # about a plan's nanoseconds: its start, and each edge

# A plan's width, in boundary nodes.
_VERY_NARROW = 18  # tables are likely to finish, and can beat the search for equal intervals
_NARROW = 24  # they can finish, even if early passes decide nothing
_WIDE = 32  # beyond this they cannot, unless they decide plenty


class Record(NamedTuple):
    """How the passes have fared on a part, and on those that it came from."""

    cap: int = 64  # pairs of rows in a join, for the next pass
    passes: int = 0
    in_vain: int = 1  # passes since one decided an edge
    width: int = 0  # boundary nodes of the last plan
    is_stuck: bool = False  # whether the last pass decided only a few edges


class TablePasses(Finisher):
    """One pass after another, at a rising cap. Threads may share a pass.

    Once one decides edges, the part's pieces may take over.
    """

    name = "passes"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._record: Record = job.notes.get(self.name) or Record()
        self._is_unpruned = len(view(job.problem).lower) <= (1 + _FEW_PRUNED) * self._free
        self._is_equal = self._free <= _FEW_EQUAL and has_one_interval(job.problem)
        self._node = job.search.root()  # on which the present pass works
        self._last_cap = _LAST_TOLD_CAP if self._node.listener.is_listening else _LAST_CAP
        self._pass: Pass | None = None
        self._lock = threading.Lock()

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        return cls(job) if job.search.rules.tables else None

    def step(self) -> bool:
        with self._lock:
            if not self._pass and not self.is_over:
                self._pass = self._begin()
            current = self._pass
        if not current or (work := current.step()) is None:
            return False
        with self._lock:
            self.work += work
            if current.is_over and current is self._pass:
                self._pass = None
                self._finish(current)
                current.close()
        return True

    def close(self) -> None:
        self.is_over = True
        if current := self._pass:
            current.close()

    def is_due(self, others: int) -> bool:
        cap = self._record.cap
        if not self._search.rules.exact:
            return cap < _HARD
        share = self._share()
        # A small share must cover the coming pass in advance, or that alone would overdraw it.
        ahead = 0 if self._pass or share >= 1 else _PASS + _PASS_EDGE * self._free
        allowed = share * (self._search.work + node_work(self._free))
        return cap <= self._last_cap and self.work + ahead <= allowed

    def room_for_improvers(self) -> float:
        record = self._record
        if not record.width and self._free >= _LARGE and self._is_unpruned:
            return max(_DOUBTFUL, min(AMPLE, self._free / 5000))
        if record.is_stuck and record.width > (_VERY_NARROW if record.in_vain >= 2 else _WIDE):
            return AMPLE
        return LEAN * max(1, record.cap / _STUBBORN)

    def _share(self) -> float:
        """As a multiple of the search's work."""
        record = self._record
        if not record.passes:  # nothing is known yet, but equal intervals rarely suit tables
            return 1 / 4 if self._is_equal else AMPLE
        if self._is_equal and record.in_vain:
            return AMPLE / 4 if record.width <= _VERY_NARROW else LEAN
        if record.in_vain < 2:  # the last pass decided edges, or the one before it
            return AMPLE
        return AMPLE / 2 if record.width <= _NARROW else LEAN

    def _begin(self) -> Pass:
        self._node, record = self._start(), self._record
        self._record = record._replace(passes=record.passes + 1)
        new_pass, budget = load("rstp.csp.csm.tables.passes").Pass, self._search.context.budget
        is_told = self._node.listener.is_listening
        return new_pass(self._node.problem, budget, self._record.passes, record.cap, is_told)

    def _start(self) -> Node:
        """The part, less the edges that reduced costs decide, if the pass is worth that."""
        search, root, narrower = self._search, self._search.root(), list[Node]()
        is_worth_a_play = self._record.cap >= _HARD and self._share() >= 1
        if is_worth_a_play and (fixed := search.rules.fix(root, search.play_root(), search.best)):
            narrower.append(fixed)
        if self._job.fate_below and (fate := self._job.fate_below(search.best)).any():
            narrower.append(Node(self._problem, fate))
        if not narrower:
            return root
        node = max(narrower, key=lambda own: np.count_nonzero(np.asarray(own.fate)))
        search.rules.prune(node)
        return node if num_free(node.problem) else root  # the search will finish it

    def _finish(self, done: Pass) -> None:
        node, before = self._node, self._record
        node.fate, node.listener = node.listener.tabulated(node.problem, done.tables(), done.fate())
        by_tables = np.count_nonzero(node.fate)
        decided = by_tables + self._free - num_free(node.problem)
        is_stuck = bool(decided <= _PLENTY * self._free)
        self._job.notes[self.name] = self._record = Record(
            cap=before.cap * _GROWTH if is_stuck else before.cap,
            passes=before.passes,
            in_vain=0 if by_tables else before.in_vain + 1,
            width=done.width,
            is_stuck=is_stuck,
        )
        # Narrowing restarts the search and some helpers, which a few edges may not repay.
        lost = self._search.work + self._job.work_at_stake
        if decided and (not is_stuck or lost <= self.work):
            self._job.narrow(node)
            self.is_over = True
