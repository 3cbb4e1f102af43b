"""The rivals that a sweep plays against, cut into stretches that can be put together at will.

An arc's *span* is the slabs in which its use is charged exactly. At the border before a slab, a
rival's *window* runs from its first arc whose span has not ended to its last whose span has begun.
Rivals with the same window can swap tails. A *column* is a rival's stretch through one slab, from
the start of one window to the end of the next. A label has a value for each column of its slab.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import filled
from rstp.routes.paths import NO_ARCS, Stars, stars_of
from rstp.routes.trip import Trip


class Columns(NamedTuple):
    """By slab, and within a slab by age. So an earlier pool's columns come first."""

    first: Ints  # of each slab
    entry: Ints  # of each column: the window by which it comes into its slab, as a rival's number
    exit: Ints
    cost: Ints  # of each column: the lower costs from the end of one window to that of the next
    users: Stars  # for each arc, the columns that have it, as ``far``


class _Rivals(NamedTuple):
    """Each table has a row for each rival, and an entry for each border."""

    arcs: Ints  # of all rivals, end to end
    start: Ints  # of the window, in ``arcs``
    end: Ints
    node: Ints  # at which the window starts
    kin: Ints  # the first rival with the same window
    is_new: Ints  # whether no earlier rival has the same column in the slab after the border


class Pool:
    """An arc's span lasts from the slab in which it ``opens`` to that in which it ``closes``."""

    def __init__(self, trip: Trip, opens: Ints, closes: Ints, slabs: int) -> None:
        self.trip, self.opens, self.closes, self._borders = trip, opens, closes, slabs + 1
        self.routes: list[Ints] = []
        self._rivals = _Rivals(*[NO_ARCS] * 6)

    def add(self, rival: Ints) -> bool:
        """Returns False if the pool's stretches can be put together into this rival already."""
        borders, old = np.arange(self._borders), self._rivals
        start = np.searchsorted(np.maximum.accumulate(self.closes[rival]), borders)
        end = np.searchsorted(np.minimum.accumulate(self.opens[rival][::-1])[::-1], borders)
        node = np.append(self.trip.tail[rival], self.trip.destination)[start]
        own = rival, start + len(old.arcs), end + len(old.arcs), node, borders, borders
        rivals = _Rivals(*(np.concatenate(both) for both in zip(old, own, strict=True)))
        if not _compare_last(rivals, self._borders):
            return False
        self._rivals = rivals
        self.routes.append(rival)
        vars(self).pop("columns", None)
        return True

    @cached_property
    def columns(self) -> Columns:
        rivals, borders = self._rivals, self._borders
        slab, rival = np.nonzero(rivals.is_new.reshape(-1, borders).T)
        at = rival * borders + slab
        paid = np.concatenate(([0], np.cumsum(self.trip.lower[rivals.arcs])))  # it may wrap round
        lengths = rivals.end[at + 1] - rivals.start[at]
        column = np.arange(len(at)).repeat(lengths)
        places = np.arange(len(column)) + (rivals.end[at + 1] - np.cumsum(lengths))[column]
        return Columns(
            first=np.searchsorted(slab, np.arange(borders)),
            entry=rivals.kin[at],
            exit=rivals.kin[at + 1],
            cost=paid[rivals.end[at + 1]] - paid[rivals.end[at]],
            users=stars_of(len(self.trip.lower), rivals.arcs[places], column),
        )


@inlined
def _are_alike(rivals: _Rivals, a: int, b: int, reach: int) -> bool:
    """Whether two entries have the same arcs, up to the end of the window ``reach`` borders on."""
    length = rivals.end[a + reach] - rivals.start[a]
    if rivals.node[a] != rivals.node[b] or rivals.end[b + reach] - rivals.start[b] != length:
        return False
    differences = 0
    for at in range(length):
        differences += rivals.arcs[rivals.start[a] + at] != rivals.arcs[rivals.start[b] + at]
    return differences == 0


@kernel
def _compare_last(rivals: _Rivals, borders: int) -> int:
    """Fill in the last rival's ``kin`` and ``is_new``. Returns its number of new columns."""
    last, count = len(rivals.start) // borders - 1, 0
    kin = filled(borders, 0)
    for border in range(borders):
        while not _are_alike(rivals, kin[border] * borders + border, last * borders + border, 0):
            kin[border] += 1
        rivals.kin[last * borders + border] = kin[border]
    for slab in range(borders):
        own, is_new = last * borders + slab, slab < borders - 1
        for other in range(slab, last * borders if is_new else 0, borders):
            has_same_windows = (
                rivals.kin[other] == kin[slab] and rivals.kin[other + 1] == kin[slab + 1]
            )
            if has_same_windows and _are_alike(rivals, other, own, 1):
                is_new = False
                break
        rivals.is_new[own], count = is_new, count + is_new
    return count
