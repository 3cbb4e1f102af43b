"""The method ``sweeps``: to and fro, each time against one more rival or with finer labels.

The numbers here were tuned on grids, layered graphs and roads. None can make a bound wrong.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from rstp.arrays import Ints
from rstp.errors import InputError
from rstp.method.monitor import Monitor
from rstp.result import Status
from rstp.routes.paths import FAR, NO_ARCS
from rstp.routes.preprocess import Start
from rstp.routes.sweeps.labels import Grain, Labels
from rstp.routes.sweeps.pool import Pool
from rstp.routes.sweeps.states import States, slabs_of, unroll
from rstp.routes.sweeps.sweep import (
    EXACT,
    NO_LABELS,
    Found,
    Stopped,
    new_sweep,
    run_sweep,
    value_of,
)

_MARGIN, _DEPTH = 1, 12  # slabs at first: by which a span outlasts its first, and before the hub
_SLACK, _SLOPE = 0.1, 0.6  # at the coarsest level. The slack is a share of an arc's width
_SLACK_FALLS, _SLOPE_FALLS, _LEVELS = 3, 1.5, 6  # by these factors; and then labels are exact
_DETOUR = 0.6  # of a state's price above the least: what its labels can spare in a first sweep
_RIVALS = 2  # of the play, in the first pool
_STALL = 0.1  # of the gap: if lowering has cost the bound this much, labels get finer

# Corridors, in moves.
_SMALLEST, _FIRST_SHARE, _AFFORDABLE, _GROWTH = 10_000, 16, 300_000, 1.25
_NEARLY_ALL = 0.6  # of the moves: a corridor that would have so many takes them all
_BYTES_PER_MOVE, _BYTES_PER_ARC = 200, 200  # in all arrays but those of labels
_USABLE = 0.8  # of the memory limit


def sweeps(start: Start, monitor: Monitor, memory_limit: float = 2000) -> None:
    """``memory_limit`` is in megabytes."""
    if not isinstance(memory_limit, int | float) or not memory_limit > 0:
        raise InputError(f"the memory limit must be above 0 megabytes, not {memory_limit!r}")
    with suppress(Stopped):
        _Sweeper(start, monitor, int(min(memory_limit * 1e6 * _USABLE, FAR))).run()
    if not start.standing.is_proved and not monitor.stopped:
        monitor.stopped = Status.MEMORY_LIMIT


class _Sweeper:
    def __init__(self, start: Start, monitor: Monitor, memory: int) -> None:
        self._standing, self._prices, self._monitor = start.standing, start.prices, monitor
        self._trip = trip = start.standing.trip
        self._memory = memory - _BYTES_PER_ARC * len(trip.tail)
        self._slab = slabs_of(start.standing)
        self._opens = np.maximum(self._slab[trip.tail], self._slab[trip.head])
        self._width = float(np.mean((trip.upper - trip.lower)[start.standing.route]))
        self._rivals = [trip.worst_case(start.standing.route)[1], *start.rivals[:_RIVALS]]
        self._margin, self._moves = _MARGIN, 0

    def run(self) -> None:
        """All corridors, and all again with deeper hubs if those have weakened the bound."""
        depth = _DEPTH
        while not all(self._search(*corridor) for corridor in self._corridors(depth)):
            depth = 4 * depth + 1

    def _should_stop(self, new_labels: int = 0) -> bool:
        self._standing.search_nodes += new_labels
        return self._standing.report(self._monitor)

    def _corridors(self, depth: int) -> Iterator[tuple[States, int, bool]]:
        """Ever more moves: each time all that a route of regret below some *aim* may take.

        The first corridor is narrow, and is searched for any route that beats the best. That gives
        a good route and good rivals cheaply. A later one is searched only below its aim.
        """
        standing, (whole, most) = self._standing, self._unrolled(depth)
        before, after = whole.distances(self._prices.of_arcs)
        price = before[whole.tail] + self._prices.of_arcs[whole.arc] + after[whole.head]
        least_regret, size, aim = self._prices.bound(price), 0, 0
        while not standing.is_proved and aim < most:
            aim = min(most, standing.regret)
            useful, is_first = least_regret[least_regret < aim], not size
            if is_first:
                size = max(_SMALLEST, len(useful) // _FIRST_SHARE)
            else:
                size = max(_AFFORDABLE, int(_GROWTH * size))
            if size < _NEARLY_ALL * len(useful):
                aim = int(np.partition(useful, size)[size]) + 1
            yield whole.with_moves(np.flatnonzero(least_regret < aim))[0], aim, is_first

    def _unrolled(self, depth: int) -> tuple[States, int]:
        """The states for the highest aim at which they take half the memory, and that aim."""

        def should_stop(moves: int) -> bool:
            self._moves = moves
            return self._should_stop() or 2 * _BYTES_PER_MOVE * moves > self._memory

        aim, bound = self._standing.regret, self._standing.bound
        while not (states := unroll(self._trip, self._prices, aim, self._slab, depth, should_stop)):
            if self._should_stop() or (aim := (aim + bound) // 2) <= bound:
                raise Stopped
        self._moves = len(states.arc)
        return states, aim

    def _search(self, states: States, aim: int, is_first: bool) -> bool:
        """Sweep until no route is left below the aim. Returns False if the hubs are in the way."""
        standing, pool = self._standing, self._new_pool(states)
        opposite, is_forward, level = NO_LABELS, True, 0
        while True:
            cutoff = standing.regret if is_first else min(aim, standing.regret)
            found = self._sweep(states, pool, opposite, is_forward, cutoff, level)
            if found.bound >= cutoff:
                standing.raise_bound(aim)
                return True
            route = self._joined_up(found.walk)
            regret, rival = standing.judge(route)
            standing.raise_bound(min(found.bound, aim))
            if found.bound >= standing.regret:
                return True
            states, is_used = states.with_moves(found.taken)
            labels, is_forward = found.labels, not is_forward
            opposite = labels._replace(start=labels.start[is_used], number=labels.number[is_used])

            # The walk's regret is above the bound for two reasons. Mend the greater.
            lowered = value_of(found.walk, pool) - found.bound
            unseen = regret - found.bound - lowered  # by the pool, with its spans and the hubs
            if pool.add(rival):
                level += lowered >= unseen and lowered > _STALL * (standing.regret - found.bound)
            elif lowered >= unseen:
                level += 1
            elif route is not found.walk:
                return False
            else:
                self._margin = 4 * self._margin + 1
                pool, opposite, is_forward = self._new_pool(states), NO_LABELS, True

    def _new_pool(self, states: States) -> Pool:
        last_use = self._opens.copy()
        np.maximum.at(last_use, states.arc, states.slab[states.head])
        closes = np.minimum(last_use, self._opens + self._margin)
        pool = Pool(self._trip, self._opens, closes, int(self._slab.max()) + 1)
        for rival in self._rivals:
            pool.add(rival)
        self._rivals = pool.routes  # it grows with the pool
        return pool

    def _sweep(
        self,
        states: States,
        pool: Pool,
        opposite: Labels,
        is_forward: bool,
        cutoff: int,
        level: int,
    ) -> Found:
        grain = self._grain(states, level, is_guided=opposite is not NO_LABELS)
        sweep = new_sweep(states, pool, self._prices.of_arcs, is_forward, cutoff, grain)
        most_words = (self._memory - _BYTES_PER_MOVE * self._moves) // 8 - len(opposite.words)
        return run_sweep(sweep, pool, opposite, most_words, self._should_stop)

    def _grain(self, states: States, level: int, is_guided: bool) -> Grain:
        """Without opposite labels to guide it, a sweep judges its states by their prices."""
        if level >= _LEVELS:
            return EXACT
        of_states = NO_ARCS
        if not is_guided:
            before, after = states.distances(self._prices.of_arcs)
            detour = np.minimum(before + after - after[0], FAR >> 4) / self._prices.weight
            of_states = (_DETOUR * detour).astype(np.int64)
        slack = int(_SLACK * self._width / _SLACK_FALLS**level)
        return Grain(slack, _SLOPE / _SLOPE_FALLS**level, of_states)

    def _joined_up(self, walk: Ints) -> Ints:
        """The walk, or if it has gaps, a route that follows it where it can."""
        trip = self._trip
        if np.array_equal(trip.head[walk[:-1]], trip.tail[walk[1:]]):
            return walk
        cost = np.where(trip.is_allowed, 2 * trip.upper + 1, FAR)
        cost[walk] = trip.lower[walk]
        return trip.shortest(cost)[1]
