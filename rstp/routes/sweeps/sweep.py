"""Set up one sweep, run it within a budget of memory, and read off its bound and its walk."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.routes.paths import FAR, NO_ARCS, distances, stars_of
from rstp.routes.sweeps import labels as kernels
from rstp.routes.sweeps.labels import VALUES, Grain, Labels, Sweep
from rstp.routes.sweeps.pool import Pool
from rstp.routes.sweeps.states import States

EXACT = Grain(0, 0.0, NO_ARCS)
NO_LABELS = Labels(*[NO_ARCS] * 5)


class Stopped(Exception):
    """A limit has been reached."""


class Found(NamedTuple):
    bound: int  # FAR if no label came through
    walk: Ints  # that of the best label. It has a gap wherever it goes through a hub
    labels: Labels
    taken: Ints  # the moves that a better route may use


def new_sweep(
    states: States, pool: Pool, price: Ints, is_forward: bool, cutoff: int, grain: Grain
) -> Sweep:
    """Within a slab, the states go by their price from the sweep's own end."""
    trip, size = pool.trip, len(states.slab)
    into, out_of = (
        stars_of(size, states.head, states.tail),
        stars_of(size, states.tail, states.head),
    )
    order, turn = np.arange(size), np.arange(size)
    if not is_forward:
        order = np.lexsort((-order, distances(into, price[states.arc], size - 1), -states.slab))
        turn[order] = np.arange(size)
    lower = trip.lower[states.arc]
    cost = np.where(
        states.slab[states.head] > pool.closes[states.arc], lower, trip.upper[states.arc]
    )
    return Sweep(
        is_forward=is_forward,
        slab=states.slab,
        order=order,
        turn=turn,
        inward=into if is_forward else out_of,
        outward=out_of if is_forward else into,
        arc=states.arc,
        cost=cost,
        saving=cost - lower,
        carried=np.zeros(len(cost), np.int64),
        is_taken=np.zeros(len(cost), np.int64),
        is_due=np.zeros(size, np.int64),
        progress=np.array([0, 0, FAR, FAR, FAR, 0]),
        scratch=np.empty(3 * len(pool.routes), np.int64),
        cutoff=cutoff,
        grain=grain,
    )


def run_sweep(
    sweep: Sweep, pool: Pool, opposite: Labels, most_words: int, on_pause: Callable[[int], bool]
) -> Found:
    """``on_pause`` is told of each batch of new labels, and says whether to stop."""
    columns, progress = pool.columns, sweep.progress
    start, goal = (0, len(sweep.slab) - 1) if sweep.is_forward else (len(sweep.slab) - 1, 0)
    first, last = (
        columns.cost[columns.first[slab] : columns.first[slab + 1]]
        for slab in sweep.slab[[start, goal]]
    )
    expected = min(most_words // 4, max(64 * len(sweep.slab), 2 * len(opposite.words)))
    words = np.empty(max(expected, VALUES + len(first)), np.int64)
    places, number, room = np.zeros((3, len(sweep.slab)), np.int64)
    labels = Labels(places, number, room, words, columns.first)
    words[VALUES:][: len(first)] = -first if sweep.is_forward else 0
    labels.number[start], progress[kernels.END] = 1, VALUES + len(first)
    kernels.announce(sweep, start)
    ending = kernels.PAUSED
    while ending != kernels.DONE:
        ending = kernels.advance(sweep, columns, labels, opposite)
        new, progress[kernels.MADE] = progress.item(kernels.MADE), 0
        if on_pause(new):
            raise Stopped
        if ending == kernels.FULL:
            labels = labels._replace(
                words=_grown(labels.words, progress.item(kernels.END), most_words)
            )

    length = VALUES + len(last)
    rows = labels.words[labels.start[goal] :][: labels.number[goal] * length].reshape(-1, length)
    values = (rows[:, VALUES:] - (0 if sweep.is_forward else last)).max(axis=1)
    labels, taken = (
        labels._replace(words=labels.words[: progress[kernels.END]]),
        np.flatnonzero(sweep.is_taken),
    )
    if not len(values):
        return Found(FAR, NO_ARCS, labels, taken)
    walk = kernels.arcs_before(labels.words, int(labels.start[goal] + values.argmin() * length))
    return Found(int(values.min()), walk[::-1].copy() if sweep.is_forward else walk, labels, taken)


def _grown(words: Ints, used: int, most: int) -> Ints:
    """The old words and their copy must fit at once. What is not written yet takes no memory."""
    if (size := min(8 * len(words), most - used)) <= len(words):
        raise Stopped
    larger = np.empty(size, np.int64)
    larger[:used] = words[:used]
    return larger


def value_of(walk: Ints, pool: Pool) -> int:
    """What a sweep would give the walk, if no label were lowered."""
    slab = np.concatenate(([0], np.maximum.accumulate(pool.opens[walk])))
    chain = States(slab, np.arange(len(walk)), np.arange(1, len(walk) + 1), walk)
    sweep = new_sweep(chain, pool, pool.trip.lower, True, FAR, EXACT)
    return run_sweep(sweep, pool, NO_LABELS, FAR, lambda _: False).bound
