"""Tables, and the rows that a cluster gets from each pair of its kids' rows.

A table is its rows end to end. A row is a header of six words, and then two lists of links::

    | VALUE | ORIGIN | ALONE, ALONE | HELPED, HELPED | designer's summary | adversary's summary |

In the symbols of ``docs/tables.md``, for a summary p of the row s:

========  ==============================================================================
VALUE     value(s): what the cluster has settled of F
ALONE     M(p), for the designer's summary and then the adversary's
HELPED    M(p & floor), for the same two
ORIGIN    the number of the pair of rows that s was made from; for an edge, 1 if chosen
========  ==============================================================================

Each link also carries a *discount*, for the screen: how far the floor lowers its weight, in 16
bits.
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

VALUE, ORIGIN, ALONE, HELPED, HEADER = 0, 1, 2, 4, 6
DISCOUNT_RANGE = 16_000  # the most that a row's discounts add up to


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
def discount_of(link: int) -> int:
    """Roughly, how much sooner the floor lets the link's later node reach an earlier one."""
    return link >> 16 & 0xFFFF


@leaf
def discount_shift(layout: Layout, cluster: int) -> int:
    """How many bits of a weight the cluster's discounts leave out."""
    _, weight, start, _, ceiling, floor = layout
    most = shift = 0
    for rim in range(2 * cluster, 2 * cluster + 2):
        for at in range(start[rim], start[rim + 1] - 2):
            most += weight[rank_of(ceiling[at])] - weight[rank_of(floor[start[rim]])]
    while most >> shift > DISCOUNT_RANGE:
        shift += 1
    return shift


@inlined
def _copy_with_discounts(
    alone: Ints, helped: Ints, weight: Ints, shift: int, spare: Ints, out: Ints
) -> int:
    """Copy the summary ``alone`` to ``out`` with its discounts. Returns its weight."""
    total = 0
    for at in range(len(out)):
        spare[later_node(helped[at])] = weight[rank_of(helped[at])]
    for at in range(len(out)):
        own = weight[rank_of(alone[at])]
        out[at] = alone[at] | (own - spare[later_node(alone[at])]) >> shift << 16
        total += own
    return total


class _Scratch(NamedTuple):
    """Room for one graph's share of a join, whose *frame* lists the nodes of all three rims.

    The new rim's nodes come first in it, then the right kid's others, then the left kid's.
    """

    frame: Ints
    places: Ints  # in the frame, of the nodes of the kid at hand
    leader: Ints  # a union-find on the frame
    renamed: Ints  # a kid's summary, with places in the frame for nodes
    alone: Ints  # the new row's summary
    helped: Ints  # the same, together with the floor
    by_node: Ints  # the weights of ``helped``, by each link's later node
    capped: Ints  # every right row's summary, renamed and together with the ceiling


@inlined
def _carve(work: Ints) -> _Scratch:
    """Disjoint slices of one array, since a small join cannot afford eight allocations."""
    return _Scratch(
        work[:FRAME],
        work[FRAME : 2 * FRAME],
        work[2 * FRAME : 3 * FRAME],
        work[3 * FRAME : 4 * FRAME],
        work[4 * FRAME : 5 * FRAME],
        work[5 * FRAME : 6 * FRAME],
        work[6 * FRAME : 7 * FRAME],
        work[7 * FRAME :],
    )


@inlined
def _enter_rim(layout: Layout, rim: int, size: int, room: _Scratch) -> int:
    """Add the rim's nodes to the ``size`` in the frame, and record their places. Returns
    its size."""
    nodes = layout.nodes[layout.start[rim] : layout.start[rim + 1] - 1]
    return enter(room.frame, size, nodes, room.places)


@inlined
def _cap_rows(layout: Layout, rim: int, kid: int, table: Ints, size: int, room: _Scratch) -> int:
    """Fill ``capped`` from the kid's table, ``size + 1`` words a row. Returns where it ends."""
    (begin, end), ceiling, top = _span(layout.start, kid), layout.ceiling[layout.start[rim] :], 0
    for at in range(0, len(table), row_length(layout.start, kid >> 1)):
        rename(table[at + begin : at + end], room.places, room.renamed)
        project(room.renamed, ceiling, room.leader[:size], size, layout.weight, room.capped[top:])
        top += size + 1
    return top


@leaf
def _pair_summaries(
    layout: Layout, rim: int, left: Ints, right: Ints, rows: Ints, work: Ints
) -> None:
    """Fill in one graph's share of every row.

    Every row must hold the ceiling. It goes into the right rows, once each, and not into each pair.
    """
    start, weight, room = layout.start, layout.weight, _carve(work)
    cluster, graph = rim >> 1, rim & 1
    left_rim, right_rim = (
        2 * layout.kids[2 * cluster] + graph,
        2 * layout.kids[2 * cluster + 1] + graph,
    )
    kept = _enter_rim(layout, rim, 0, room)
    with_right = _enter_rim(layout, right_rim, kept, room)
    capped_end = _cap_rows(layout, rim, right_rim, right, with_right, room)
    leader = room.leader[: _enter_rim(layout, left_rim, with_right, room)]

    (begin, end), (first, last) = _span(start, left_rim), _span(start, rim)
    length, shift = row_length(start, cluster), discount_shift(layout, cluster)
    floor, alone, helped = layout.floor[start[rim] :], room.alone, room.helped
    for at in range(0, len(left), row_length(start, left_rim >> 1)):
        rename(left[at + begin : at + end], room.places, room.renamed)
        for other in range(0, capped_end, with_right + 1):
            settled = project(room.renamed, room.capped[other:], leader, kept, weight, alone)
            rows[VALUE] += -settled if graph else settled  # the adversary's MST counts against
            rows[HELPED + graph] = meet(alone, floor, last - first, room.leader, weight, helped)
            own = rows[first:last]
            rows[ALONE + graph] = _copy_with_discounts(
                alone, helped, weight, shift, room.by_node, own
            )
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
    work = np.empty(7 * FRAME + rights * (length + right_length), np.int64)
    for rim in range(2 * cluster, 2 * cluster + 2):
        _pair_summaries(layout, rim, left, right, rows, work)
    return rows
