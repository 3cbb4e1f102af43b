"""Tables, and the rows that a cluster gets from each pair of its kids' rows.

A table is its rows end to end. A row is a header, the designer's summary and the adversary's.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.tables.summary import (
    FRAME,
    enter,
    later_node,
    meet,
    num_links,
    project,
    rank_of,
    rename,
)
from rstp.graph.jit import inlined, kernel, leaf

# ORIGIN numbers the pair of rows that a row was made from; an edge's is 1 if the edge is chosen.
# ALONE and HELPED have a place for each summary: its weight, and its weight with the floor.
VALUE, ORIGIN, ALONE, HELPED, HEADER = 0, 1, 2, 4, 6
NOTE_RANGE = 16_000  # the most that a row's notes add up to


class Layout(NamedTuple):
    """What all the tables of one pass share. Each rim's share of the last three is at ``start``."""

    kids: Ints
    weight: Ints  # by rank
    start: Ints
    nodes: Ints
    ceiling: Ints
    floor: Ints


@inlined
def row_length(start: Ints, cluster: int) -> int:
    return HEADER + num_links(start, 2 * cluster) + num_links(start, 2 * cluster + 1)


@inlined
def _span(start: Ints, rim: int) -> tuple[int, int]:
    """Where a row has its summary on the rim."""
    first = HEADER + (rim & 1) * num_links(start, rim & ~1)
    return first, first + num_links(start, rim)


@inlined
def note_of(link: int) -> int:
    """Roughly, how much sooner the floor lets the link's later node reach an earlier one."""
    return link >> 16 & 0xFFFF


@leaf
def note_shift(layout: Layout, cluster: int) -> int:
    """How many bits of a weight the cluster's notes leave out."""
    _, weight, start, _, ceiling, floor = layout
    most = shift = 0
    for rim in range(2 * cluster, 2 * cluster + 2):
        for at in range(start[rim], start[rim + 1] - 2):
            most += weight[rank_of(ceiling[at])] - weight[rank_of(floor[start[rim]])]
    while most >> shift > NOTE_RANGE:
        shift += 1
    return shift


@inlined
def _annotate(alone: Ints, helped: Ints, weight: Ints, shift: int, spare: Ints, out: Ints) -> int:
    """Copy the summary ``alone`` to ``out`` with its notes. Returns its weight."""
    total = 0
    for at in range(len(out)):
        spare[later_node(helped[at])] = weight[rank_of(helped[at])]
    for at in range(len(out)):
        own = weight[rank_of(alone[at])]
        out[at] = alone[at] | (own - spare[later_node(alone[at])]) >> shift << 16
        total += own
    return total


@leaf
def _pair_summaries(
    layout: Layout, rim: int, left: Ints, right: Ints, rows: Ints, work: Ints
) -> None:
    """Fill in one graph's share of every row."""
    kids, weight, start, nodes, ceiling, floor = layout
    frame, leader, places = work[:FRAME], work[FRAME : 2 * FRAME], work[2 * FRAME : 3 * FRAME]
    renamed, alone = work[3 * FRAME : 4 * FRAME], work[4 * FRAME : 5 * FRAME]
    helped, capped = work[5 * FRAME : 6 * FRAME], work[6 * FRAME :]
    cluster, which = rim >> 1, rim & 1
    a, b = 2 * kids[2 * cluster] + which, 2 * kids[2 * cluster + 1] + which
    kept = enter(frame, 0, nodes[start[rim] : start[rim + 1] - 1], places)
    size = enter(frame, kept, nodes[start[b] : start[b + 1] - 1], places)

    # The ceiling goes into the right rows, once each.
    (begin, end), step, top = _span(start, b), size + 1, 0
    for at in range(0, len(right), row_length(start, b >> 1)):
        rename(right[at + begin : at + end], places, renamed)
        project(renamed, ceiling[start[rim] :], leader[:size], size, weight, capped[top:])
        top += step

    size = enter(frame, size, nodes[start[a] : start[a + 1] - 1], places)
    (begin, end), (first, last) = _span(start, a), _span(start, rim)
    length, shift = row_length(start, cluster), note_shift(layout, cluster)
    floor = floor[start[rim] :]
    for at in range(0, len(left), row_length(start, a >> 1)):
        rename(left[at + begin : at + end], places, renamed)
        for other in range(0, top, step):
            settled = project(renamed, capped[other:], leader[:size], kept, weight, alone)
            rows[VALUE] += -settled if which else settled
            rows[HELPED + which] = meet(alone, floor, last - first, leader, weight, helped)
            rows[ALONE + which] = _annotate(alone, helped, weight, shift, leader, rows[first:last])
            rows = rows[length:]


@kernel
def pair_rows(layout: Layout, cluster: int, left: Ints, right: Ints) -> Ints:
    """A row for each pair of rows from the kids' tables. ``right`` should be the smaller."""
    left_length = row_length(layout.start, layout.kids[2 * cluster])
    right_length = row_length(layout.start, layout.kids[2 * cluster + 1])
    length, rights = row_length(layout.start, cluster), len(right) // right_length
    rows, pair = np.empty(len(left) // left_length * rights * length, np.int64), 0
    for a in range(0, len(left), left_length):
        for b in range(0, len(right), right_length):
            rows[pair * length + VALUE] = left[a + VALUE] + right[b + VALUE]
            rows[pair * length + ORIGIN] = pair
            pair += 1
    work = np.empty(6 * FRAME + rights * (length + right_length), np.int64)
    for rim in range(2 * cluster, 2 * cluster + 2):
        _pair_summaries(layout, rim, left, right, rows, work)
    return rows
