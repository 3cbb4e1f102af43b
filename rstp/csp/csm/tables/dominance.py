"""Drop each row that a kept one matches or beats, whatever is chosen outside the cluster.

``docs/tables.md`` has the test. It takes four runs of Kruskal's algorithm, so the screen picks the
kept rows that are worth it.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints, Shorts
from rstp.csp.csm.tables.join import (
    ALONE,
    HEADER,
    HELPED,
    ORIGIN,
    VALUE,
    Layout,
    discount_shift,
    row_length,
)
from rstp.csp.csm.tables.screen import (
    LANES,
    SCORE,
    line_length,
    measure_block,
    put_line,
    screen_length,
    write_line,
)
from rstp.csp.csm.tables.summary import ADVERSARY, DESIGNER, FRAME, meet, num_links, rim_of
from rstp.graph.arithmetic import LARGEST_ROW
from rstp.graph.jit import inlined, kernel, leaf
from rstp.graph.multigraph import NONE
from rstp.graph.sorting import ascending

_LAST = 3 * LARGEST_ROW  # a score above every real one
_TEST_WORK = 25  # of the exact test, in about nanoseconds a link


class Survivors(NamedTuple):
    """The rows kept so far, with room for more."""

    rows: Ints
    screen: Shorts
    first_score: Ints  # one number, from which the screen's rough scores are measured
    floors: Ints  # the cluster's two floors, laid out like a row
    work: Ints  # room for the exact test
    line: Shorts  # of the row in hand
    distances: Shorts  # from it to one block of the screen


@kernel
def new_survivors(rows: int, length: int) -> Survivors:
    """Its fields are slices of two arrays, since a small join cannot afford seven allocations."""
    kept, screened = rows * length, screen_length(rows, length)
    words = np.empty(kept + 1 + length + 3 * FRAME, np.int64)
    shorts = np.empty(screened + LANES + line_length(length), np.int16)
    return Survivors(
        rows=words[:kept],
        screen=shorts[:screened],
        first_score=words[kept : kept + 1],
        floors=words[kept + 1 : kept + 1 + length],
        work=words[kept + 1 + length :],
        line=shorts[screened + LANES :],
        distances=shorts[screened : screened + LANES],
    )


@inlined
def _total(row: Ints, weights: int) -> int:
    """The row's share of F with its summaries' ``weights``: those ALONE, or those HELPED."""
    return row[VALUE] + row[weights + DESIGNER] - row[weights + ADVERSARY]


@inlined
def is_too_large(row: Ints) -> bool:
    """For any tree. Such a row is dropped, so that no sum overflows."""
    return _total(row, ALONE) > LARGEST_ROW


@inlined
def score_of(row: Ints) -> int:
    """The row's totals at the two extreme outsides. No row dominates one of lower score."""
    return _total(row, ALONE) + _total(row, HELPED)


@kernel
def by_score(rows: Ints, length: int) -> Ints:
    scores = np.empty(len(rows) // length, np.int64)
    for at in range(len(scores)):
        row = rows[at * length :]
        scores[at] = _LAST if is_too_large(row) else score_of(row)
    return ascending(scores)


@leaf
def excess(p: Ints, q: Ints, floor: Ints, weight: Ints, known: int, work: Ints) -> int:
    """A bound on MST(p + X) - MST(q + X) for every outside X.

    ``known`` is the weight of ``p``, less that of ``q`` with the floor.
    """
    leader, both, with_floor = work[:FRAME], work[FRAME : 2 * FRAME], work[2 * FRAME :]
    weight_of_both = meet(p, q, len(p), leader, weight, both)
    return known - weight_of_both + meet(both, floor, len(p), leader, weight, with_floor)


@leaf
def shortfall(kept: Ints, row: Ints, floors: Ints, middle: int, weight: Ints, work: Ints) -> int:
    """How much worse ``kept`` can be than ``row``. It dominates if that is 0 or less.

    The adversary's summary starts at ``middle``. Its MST counts against, so there the two swap.
    """
    known = kept[ALONE + DESIGNER] - row[HELPED + DESIGNER]
    designer = excess(kept[HEADER:middle], row[HEADER:], floors[HEADER:], weight, known, work)
    known = row[ALONE + ADVERSARY] - kept[HELPED + ADVERSARY]
    adversary = excess(row[middle:], kept[middle:], floors[middle:], weight, known, work)
    return kept[VALUE] - row[VALUE] + designer + adversary


@inlined
def find_dominator(
    row: Ints, survivors: Survivors, count: int, middle: int, weight: Ints
) -> tuple[int, int]:
    """The place of one of ``count`` kept rows that dominates ``row``, or NONE, and the work.

    The row's line must be in ``survivors.line``.
    """
    line, work = survivors.line, 0
    rounding = len(line)  # each entry of a line is rounded, and may be off by one
    promising = int(line[SCORE]) + rounding  # a kept row at a greater distance is not worth a test
    for first in range(0, count, LANES):
        distances = survivors.distances[: min(LANES, count - first)]
        work += len(line) * (4 + len(distances) // 8)
        if measure_block(survivors.screen[first * len(line) :], line, distances) > promising:
            continue
        for lane in range(len(distances)):
            if distances[lane] <= promising:
                kept = survivors.rows[(first + lane) * len(row) :]
                work += _TEST_WORK * len(line)
                if shortfall(kept, row, survivors.floors, middle, weight, survivors.work) <= 0:
                    return first + lane, work
    return NONE, work


@inlined
def load_line(survivors: Survivors, row: Ints, middle: int, shift: int) -> None:
    write_line(row, middle, (score_of(row) - survivors.first_score[0]) >> shift, survivors.line)


@inlined
def copy_floors(layout: Layout, cluster: int, floors: Ints) -> None:
    at = HEADER
    for graph in (DESIGNER, ADVERSARY):
        rim = rim_of(cluster, graph)
        for link in layout.floor[layout.start[rim] :][: num_links(layout.start, rim)]:
            floors[at], at = link, at + 1


@leaf
def keep_undominated(
    layout: Layout,
    cluster: int,
    rows: Ints,
    order: Ints,
    survivors: Survivors,
    count: int,
    most: int,
    budget: int,
    winners: Ints,
) -> tuple[int, int, int]:
    """Add the undominated ``rows``, in ``order``, to the ``count`` survivors, up to ``most``.

    Pauses once its work is over ``budget``. Returns the count, the rows dealt with, and the work.
    Unless ``winners`` is empty, it notes there which kept pair stands for each row's pair.
    """
    length, weight, work = row_length(layout.start, cluster), layout.weight, 0
    middle = HEADER + num_links(layout.start, rim_of(cluster, DESIGNER))
    shift = discount_shift(layout, cluster)
    copy_floors(layout, cluster, survivors.floors)
    for done in range(len(order)):
        row = rows[order[done] * length :][:length]
        if count >= most or is_too_large(row):
            break
        if work > budget:
            return count, done, work
        if not count:
            survivors.first_score[0] = score_of(row)
        load_line(survivors, row, middle, shift)
        place, spent = find_dominator(row, survivors, count, middle, weight)
        work += spent
        if place == NONE:
            for at in range(length):
                survivors.rows[count * length + at] = row[at]
            put_line(survivors.screen, count, survivors.line)
            place, count = count, count + 1
        if len(winners):
            winners[row[ORIGIN]] = survivors.rows[place * length + ORIGIN]
    return count, len(order), work
