"""Drop each row that another matches or beats, whatever is chosen outside the cluster.

The exact test takes four runs of Kruskal's algorithm, so a screen picks the rivals worth it. If the
boundary's nodes acted independently, s would dominate t just when the L1 distance between their
notes was at most the difference of their scores. That runs on many rivals at once. It can only make
a table larger, never wrong.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints, Shorts
from rstp.csp.csm.tables.join import (
    ALONE,
    HEADER,
    HELPED,
    NOTE_RANGE,
    VALUE,
    Layout,
    note_of,
    note_shift,
    row_length,
)
from rstp.csp.csm.tables.summary import FRAME, later_node, meet, num_links
from rstp.graph.arithmetic import LARGEST_ROW
from rstp.graph.jit import inlined, kernel, leaf
from rstp.graph.multigraph import NONE
from rstp.graph.sorting import ascending

LANES = 256  # rivals screened at once


class Thinning(NamedTuple):
    """With a ``leeway``, a row may be lowered by that much for each row kept, so as to dominate."""

    most: int  # rows
    leeway: int


class Sieve(NamedTuple):
    """The rows kept so far, with room for more."""

    rows: Ints
    screen: Shorts  # for each LANES rows, a column of rough scores and one for each node's notes
    scratch: Ints  # the floors, laid out like a row, then room to work
    lanes: Shorts  # scratch too


@inlined
def _total(row: Ints) -> int:
    return row[VALUE] + row[ALONE] - row[ALONE + 1]


@inlined
def _score(row: Ints) -> int:
    """The row's totals at the two extreme outsides. No row dominates one of lower score."""
    return _total(row) + row[VALUE] + row[HELPED] - row[HELPED + 1]


@kernel
def by_score(rows: Ints, length: int) -> Ints:
    scores = np.empty(len(rows) // length, np.int64)
    for at in range(len(scores)):
        row = rows[at * length :]
        scores[at] = _score(row) if _total(row) <= LARGEST_ROW else 3 * LARGEST_ROW
    return ascending(scores)


@kernel
def new_sieve(rows: int, length: int) -> Sieve:
    screen = np.empty((rows // LANES + 1) * LANES * (length - HEADER + 1), np.int16)
    scratch, lanes = np.empty(length + 3 * FRAME, np.int64), np.empty(LANES + length, np.int16)
    return Sieve(np.empty(rows * length, np.int64), screen, scratch, lanes)


@leaf
def excess(p: Ints, q: Ints, floor: Ints, weight: Ints, known: int, work: Ints) -> int:
    """A bound on MST(p + X) - MST(q + X) for every outside X.

    ``known`` is the weight of ``p``, less that of ``q`` with the floor.
    """
    leader, both, with_floor = work[:FRAME], work[FRAME : 2 * FRAME], work[2 * FRAME :]
    known -= meet(p, q, len(p), leader, weight, both)
    return known + meet(both, floor, len(p), leader, weight, with_floor)


@leaf
def shortfall(rival: Ints, row: Ints, floors: Ints, middle: int, weight: Ints, work: Ints) -> int:
    """How much worse ``rival`` can be than ``row``. It dominates if that is 0 or less.

    ``floors`` is laid out like a row, in which the adversary's summary starts at ``middle``.
    """
    ours, theirs = rival[ALONE] - row[HELPED], row[ALONE + 1] - rival[HELPED + 1]
    ours = excess(rival[HEADER:middle], row[HEADER:], floors[HEADER:], weight, ours, work)
    theirs = excess(row[middle:], rival[middle:], floors[middle:], weight, theirs, work)
    return rival[VALUE] - row[VALUE] + ours + theirs


@leaf
def _screen(columns: Shorts, notes: Shorts, distance: Shorts) -> int:
    """Each rival's rough score plus its distance from ``notes``. Returns the least."""
    for lane in range(len(distance)):
        distance[lane] = columns[lane]
    for node in range(1, len(notes)):
        column, note = columns[node * LANES :], notes[node]
        for lane in range(len(distance)):
            apart = np.int16(column[lane] - note)
            distance[lane] += max(apart, np.int16(-apart))
    least = distance[0]
    for lane in range(len(distance)):
        least = min(least, distance[lane])
    return least


@inlined
def _line(row: int, columns: int) -> int:
    """Where a kept row's line of the screen starts. Its entries are LANES apart."""
    return row // LANES * LANES * columns + row % LANES


@inlined
def _take_notes(row: Ints, middle: int, base: int, shift: int, notes: Shorts) -> None:
    """The row's line of the screen: its rough score above ``base``, then its notes by node."""
    notes[0] = min(max((_score(row) - base) >> shift, -NOTE_RANGE), NOTE_RANGE)
    for at in range(HEADER, len(row)):
        notes[later_node(row[at]) + (middle - HEADER) * (at >= middle)] = note_of(row[at])


@leaf
def _find_rival(
    row: Ints, sieve: Sieve, count: int, middle: int, weight: Ints, doubt: int
) -> tuple[int, int]:
    """A kept row that dominates ``row``, or else the nearest to it within ``doubt``, or NONE.

    The row's notes are in the sieve's scratch. Also returns the work.
    """
    kept, screen, floors, lanes = sieve
    notes, scratch = lanes[LANES : LANES + len(row) - HEADER + 1], floors[len(row) :]
    reach = notes[0] + len(notes)  # each note is rounded
    nearest, least, work = NONE, reach + doubt, 0
    for first in range(0, count, LANES):
        distance = lanes[: min(LANES, count - first)]
        work += len(notes) * (4 + len(distance) // 8)
        if _screen(screen[first * len(notes) :], notes, distance) <= max(reach, least):
            for lane in range(len(distance)):
                if distance[lane] <= reach:
                    rival, work = kept[(first + lane) * len(row) :], work + 25 * len(notes)
                    if shortfall(rival, row, floors, middle, weight, scratch) <= 0:
                        return first + lane, work
                if doubt and distance[lane] < least:
                    nearest, least = first + lane, distance[lane]
    return nearest, work


@leaf
def sift(
    layout: Layout,
    cluster: int,
    rows: Ints,
    order: Ints,
    sieve: Sieve,
    count: int,
    thinning: Thinning,
    budget: int,
) -> tuple[int, int, int]:
    """Add the undominated ``rows``, in ``order``, to the ``count`` rows of the sieve.

    Pauses once its work is over ``budget``. Returns the count, the rows dealt with, and the work.
    """
    start, (kept, screen, floors, lanes) = layout.start, sieve
    length, middle = row_length(start, cluster), HEADER + num_links(start, 2 * cluster)
    for at in range(HEADER, length):
        rim, first = (2 * cluster, HEADER) if at < middle else (2 * cluster + 1, middle)
        floors[at] = layout.floor[start[rim] + at - first]
    shift, columns, work = note_shift(layout, cluster), length - HEADER + 1, 0
    notes = lanes[LANES : LANES + columns]
    for done in range(len(order)):
        row = rows[order[done] * length :][:length]
        if count >= thinning.most or _total(row) > LARGEST_ROW:
            break
        if work > budget:
            return count, done, work
        if not count:
            floors[VALUE] = _score(row)  # what the screen's scores are measured from
        _take_notes(row, middle, floors[VALUE], shift, notes)
        allowed = count * thinning.leeway
        doubt = 2 * allowed >> shift
        place, spent = _find_rival(row, sieve, count, middle, layout.weight, doubt)
        work += spent
        if place != NONE and allowed:
            rival = kept[place * length :][:length]
            lacking = shortfall(rival, row, floors, middle, layout.weight, floors[length:])
            if lacking > allowed:
                place = NONE
            elif lacking > 0:
                rival[VALUE] -= lacking
                _take_notes(rival, middle, floors[VALUE], shift, notes)
                screen[_line(place, columns)] = notes[0]
        if place == NONE:
            for at in range(length):
                kept[count * length + at] = row[at]
            for column in range(columns):
                screen[_line(count, columns) + column * LANES] = notes[column]
            count += 1
    return count, len(order), work
