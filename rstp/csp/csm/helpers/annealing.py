"""The helpers that anneal F. They only offer trees, and each run starts from the part's best."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from rstp.arrays import Flags
from rstp.csp.csm.helpers.helper import LEAN, Improver, Job, Stepwise
from rstp.csp.csm.rules.subproblem import free_edges, num_free, view
from rstp.graph.jit import load

# A heat is a share of an edge's width. The first run is cool, so that it soon has a tree to offer.
_HEATS = (0.08, 0.04), (0.12, 0.06), (0.16, 0.06), (0.12, 0.06), (0.16, 0.06), (0.10, 0.05)
_QUENCH = 3  # closing sweeps, without heat
_OFFER_EVERY, _COOL = 4, 0.08  # sweeps, and the heat below which a tree is worth offering
_REACH, _FAR_EVERY = 400, 8  # arcs in a search; every so many sweeps, it may go further
_BATCH = 2048  # edges or nodes between two pauses
_OFFER, _GROWING = 150, 2500  # work for each edge, in about nanoseconds
_MOST_EDGES = 10_000  # for compound moves: beyond this, not even their first runs end in time


class _Annealer(Stepwise, Improver):
    trial_per_edge = 9000
    is_compound = False

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        suits = job.search.rules.exact and num_free(job.problem) <= _MOST_EDGES
        return cls(job) if num_free(job.problem) and (suits or not cls.is_compound) else None

    def _runs(self, count: int = 2**62) -> Iterator[int]:
        """Their numbers, from where the parts that this one came from have left off."""
        for run in range(self._job.notes.get(self.name, 0), count):
            if not hasattr(self, "_land"):
                self._kernels = load("rstp.csp.csm.helpers.metropolis")
                self._land = self._kernels.new_landscape(view(self._problem))
            self._random = np.random.default_rng(run)
            self._kernels.choose(self._land, self._start().astype(np.int64))
            yield run
            self._job.notes[self.name] = run + 1

    def _start(self) -> Flags:
        return np.isin(free_edges(self._problem), self._search.tree)

    def _seed(self) -> int:
        return int(self._random.integers(2**30))

    def _offer(self) -> int:
        """The designer's MST under the chosen edges is worth F at most. Returns its value."""
        self.work += _OFFER * self._free
        return self._search.offer_nearest(self._kernels.chosen_edges(self._land))

    def _cool(self, sweeps: int, hot: float, cold: float) -> Iterator[int]:
        """A run of single flips."""
        problem, work = view(self._problem), 0
        edges = np.flatnonzero(problem.most - problem.least)
        near = max(_REACH, 16 * len(problem.lower) // problem.adversary.nodes)
        for done in range(sweeps + _QUENCH):
            heat = hot * (cold / hot) ** (done / sweeps) if done < sweeps else 0.0
            is_far = done >= sweeps or done % _FAR_EVERY == _FAR_EVERY - 1
            for at in range(0, len(edges), _BATCH):
                reach, batch = near * _FAR_EVERY if is_far else near, edges[at : at + _BATCH]
                work += self._kernels.sweep(self._land, batch, heat, reach, self._seed())
                if work > 500 * _BATCH:
                    yield work
                    work = 0
            if done % _OFFER_EVERY == 1 and heat <= _COOL and len(edges) >= _BATCH // 2:
                self._offer()
        self._offer()
        yield work


class Annealing(_Annealer):
    """Each run has twice the sweeps of the one before. The local search ends after six."""

    name = "annealing"

    def _run(self) -> Iterator[int]:
        for run in self._runs() if self._search.rules.exact else self._runs(len(_HEATS)):
            yield from self._cool(12 << run, *_HEATS[run % len(_HEATS)])


class Stars(_Annealer):
    """One short, cool run from a tree of whole stars. That is poor where costs differ much."""

    name = "stars"

    def _start(self) -> Flags:
        chosen = load("rstp.csp.csm.helpers.greedy_stars").star_tree(view(self._problem))
        self._search.offer_nearest(chosen)
        self.work += _GROWING * self._free
        return chosen

    def _run(self) -> Iterator[int]:
        for _ in self._runs(1):
            yield from self._cool(sweeps=10, hot=0.07, cold=0.04)


class StarMoves(_Annealer):
    """It suits graphs with few short cycles, where a good tree is a set of whole stars."""

    name, trial_per_edge, is_compound = "star moves", 20_000, True

    def _run(self) -> Iterator[int]:
        for run in self._runs():
            land, sweeps, values = self._land, 8 << min(run, 7), []
            nodes, edges = np.arange(len(land.first) - 1), np.arange(self._free)
            for done in range(sweeps):
                # Without heat, single flips drop the edges that belong to no whole star.
                yield self._kernels.sweep(land, edges, 0.0, _REACH * _FAR_EVERY, 0)
                if 2 * done > sweeps and done % _OFFER_EVERY == _OFFER_EVERY - 1:
                    values.append(self._offer())
                yield self._kernels.sweep_stars(
                    land, nodes, 0.25 - 0.17 * done / sweeps, self._seed()
                )
            is_near = min(values) - self._search.best <= self._search.gap_to_branch() / 20
            self.least_weight = 1 if is_near else LEAN


class Windows(_Annealer):
    """It suits grids and roads, where what is best in one place hardly depends on far ones."""

    name, trial_per_edge, is_compound = "windows", 50_000, True

    def _run(self) -> Iterator[int]:
        windows, ladder = load("rstp.csp.csm.helpers.windows"), None
        self.least_weight = min(2, max(LEAN, (1000 / self._free) ** 2))
        for run in self._runs():
            ladder = ladder or windows.new_ladder(self._land)
            steps = (1 + self._free // 64) << min(run, 6)
            for done in range(steps):
                # The rise that a window may leave falls to 0. A short run can repay only a little.
                slack = min(0.06 * run, 0.3) * (1 - done / steps)
                for size in self._random.integers(20, 100, 4).tolist():
                    yield windows.reheat(self._land, ladder, size, slack, self._seed())
                self._offer()
