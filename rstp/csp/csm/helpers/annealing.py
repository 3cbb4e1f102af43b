"""Simulated annealing on F, in ever longer runs that each start from the part's best tree."""

import threading
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.csp.csm.helpers.helper import Improver, Job
from rstp.csp.csm.rules.subproblem import free_edges, view
from rstp.graph.jit import load

_HEATS = (0.08, 0.04), (0.12, 0.06), (0.16, 0.06), (0.12, 0.06), (0.16, 0.06), (0.10, 0.05)
_FIRST_SWEEPS = 12  # each run has twice the sweeps of the one before
_LOCAL_RUNS = 6  # the local search ends after these at the latest
_QUENCH = 3  # closing sweeps, without heat
_OFFER_EVERY, _COOL = 4, 0.08  # sweeps, and the heat below which a tree is worth offering
_REACH, _FAR_EVERY = 400, 8  # arcs in a search; every so many sweeps, it may go further
_LANE = 1024  # edges that one thread sweeps at a time
_FEWEST_LANES = 4  # with fewer, threads would drift apart in heat, and fight over the same memory
_MOVE, _OFFER, _SLICE = 600, 150, 4_000_000  # work, in about nanoseconds


class Run(NamedTuple):
    """The heat falls from ``hot`` to ``cold``, which are shares of an edge's width."""

    sweeps: int
    hot: float
    cold: float

    def heat(self, done: int) -> float:
        return self.hot * (self.cold / self.hot) ** (done / self.sweeps) * (done < self.sweeps)


class Annealing(Improver):
    """It only offers trees. Threads share a run, each sweeping a *lane* of edges at a time."""

    name = "annealing"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        problem, self._ended = view(job.problem), job.notes
        self._edges = np.flatnonzero(problem.most - problem.least)
        degree = 2 * len(problem.lower) // problem.adversary.nodes
        self._reach = max(_REACH, 8 * degree)
        self._lock = threading.Lock()
        self._land: Any = None
        self._lands: list[Any] = []  # those that no thread is using. They differ only in scratch
        self._lanes: deque[tuple[int, Ints]] = deque()  # each with the sweeps that it has had
        self._unfinished = 0
        self._take_next_run()
        self.trial = (self._run.sweeps + _QUENCH) * len(self._edges) * _MOVE

    def _plan(self, run: int) -> Run | None:
        """The first run is cool, so that it soon has something to offer. Hot ones need longer."""
        if run >= _LOCAL_RUNS and not self._search.rules.exact:
            return None
        return Run(_FIRST_SWEEPS << run, *_HEATS[run % len(_HEATS)])

    def _start(self) -> Flags:
        return np.isin(free_edges(self._problem), self._search.tree)

    def step(self) -> bool:
        with self._lock:
            if self.is_over:
                return False
            if not self._unfinished:
                self._begin()
            land = self._lands.pop() if self._lands else self._land.with_own_scratch()
        work = 0
        while work < _SLICE and (spent := self._sweep_a_lane(land)):
            work += spent
        self._lands.append(land)
        return work > 0

    def _take_next_run(self) -> None:
        run = self._plan(self._ended.get(self.name, 0))
        self._run, self.is_over = run or Run(0, 1, 1), not (run and len(self._edges))

    def _begin(self) -> None:
        if self._land is None:
            self._kernels = load("rstp.csp.csm.helpers.metropolis")
            self._land = self._kernels.new_landscape(view(self._problem))
        self._kernels.choose(self._land, self._start().astype(np.int64))
        count = len(self._edges) // _LANE
        lanes = np.array_split(self._edges, count if count >= _FEWEST_LANES else 1)
        self._lanes.extend((0, lane) for lane in lanes)
        self._unfinished = len(self._lanes)

    def _sweep_a_lane(self, land: Any) -> int:
        """Returns the work, which is 0 if other threads have all the lanes."""
        try:
            done, lane = self._lanes.popleft()
        except IndexError:
            return 0
        run = self._run
        is_far = done >= run.sweeps or done % _FAR_EVERY == _FAR_EVERY - 1
        reach = self._reach * (_FAR_EVERY if is_far else 1)
        seed = hash((run.sweeps, done, int(lane[0]))) % 2**31
        work = self._kernels.sweep(land, lane, run.heat(done), reach, seed)
        with self._lock:
            self.work += work
            if done + 1 < run.sweeps + _QUENCH:
                self._lanes.append((done + 1, lane))
                is_last_lane = lane[-1] == self._edges[-1] and len(self._edges) >= _LANE
                if is_last_lane and done % _OFFER_EVERY == 1 and run.heat(done) <= _COOL:
                    self._offer()
            elif self._unfinished > 1:
                self._unfinished -= 1
            else:
                self._offer()
                self._ended[self.name] = self._ended.get(self.name, 0) + 1
                self._take_next_run()
                self._unfinished = 0
        return work

    def _offer(self) -> None:
        """The designer's MST under the chosen edges is a tree of value F at most."""
        kernels = self._kernels
        self._search.offer_nearest(self._land.records[kernels.CHOSEN :: kernels.RECORD] > 0)
        self.work += _OFFER * len(self._edges)
