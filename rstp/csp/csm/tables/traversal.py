"""Kernels that run over a whole plan: up through its small joins, and down to the edges."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, Packed, num_free, undecided
from rstp.csp.csm.tables.dominance import by_score, keep_undominated, new_survivors
from rstp.csp.csm.tables.join import HEADER, ORIGIN, VALUE, Layout, pair_rows, row_length
from rstp.csp.csm.tables.summary import new_link, num_links
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import INFINITY, NONE, filled

SLICE = 20_000_000  # work between two looks at the limits


class Edges(NamedTuple):
    low: Ints  # the least and the greatest rank, for each rim of each edge
    high: Ints
    charge: Ints  # what choosing each free edge adds to a row's value


class Store(NamedTuple):
    """The tables of a pass. A cluster that has none has the size 0."""

    size: Ints  # in rows
    start: Ints  # of each cluster's table in ``rows``
    first: Ints  # its first row's place in ``origins``
    rows: Ints
    origins: Ints
    first_pair: Ints  # its first pair's place in ``winners``
    winners: Ints  # empty, unless a listener needs them


@inlined
def pair_work(length: int) -> int:
    """About the nanoseconds that it takes to make and sort a row."""
    return 45 * length


@inlined
def write_edge(start: Ints, edges: Edges, edge: int, out: Ints) -> int:
    """An edge's table: without it and, if it is free, with it. Returns the number of rows."""
    count, at = 1 + (edge < len(edges.charge)), 0
    for chosen in range(count):
        out[at + VALUE], out[at + ORIGIN] = edges.charge[edge] if chosen else 0, chosen
        at += HEADER
        for which in range(2):  # a chosen edge is cheap for the designer, dear for the adversary
            if num_links(start, 2 * edge + which):
                rank = edges.high if chosen == which else edges.low
                out[at] = new_link(rank[2 * edge + which], 0, 1)
                at += 1
    return count


@kernel
def join_small(
    layout: Layout, edges: Edges, store: Store, cluster: int, cap: int
) -> tuple[int, int]:
    """From ``cluster`` on, make each table that takes ``cap`` pairs at most.

    Pauses when the work is over SLICE or the store is full. Returns where, and the work.
    """
    kids, work = layout.kids, 0
    count, start, first, rows, origins, first_pair, all_winners = store
    while cluster < len(count) and work <= SLICE:
        length, out = row_length(layout.start, cluster), rows[start[cluster] :]
        winners = all_winners[first_pair[cluster] :]
        if len(out) < (cap + 2) * length or 0 < len(winners) <= cap:
            break
        first_pair[cluster + 1] = first_pair[cluster]
        a, b = kids[2 * cluster], kids[2 * cluster + 1]
        pairs = count[a] * count[b]
        if a == NONE:
            count[cluster] = write_edge(layout.start, edges, cluster, out)
        elif 0 < pairs <= cap:
            if count[a] < count[b]:
                kids[2 * cluster], kids[2 * cluster + 1] = a, b = b, a
            made = pair_rows(
                layout, cluster, rows[start[a] : start[a + 1]], rows[start[b] : start[b + 1]]
            )
            survivors = new_survivors(pairs, length)
            count[cluster], _, thinning = keep_undominated(
                layout,
                cluster,
                made,
                by_score(made, length),
                survivors,
                0,
                pairs,
                INFINITY,
                winners,
            )
            first_pair[cluster + 1] += pairs
            for at in range(count[cluster] * length):
                out[at] = survivors.rows[at]
            work += 1500 + pairs * pair_work(length) + thinning
        for row in range(count[cluster]):
            origins[first[cluster] + row] = out[row * length + ORIGIN]
        start[cluster + 1] = start[cluster] + count[cluster] * length
        first[cluster + 1] = first[cluster] + count[cluster]
        cluster += 1
    return cluster, work


@kernel
def surviving_rows(kids: Ints, size: Ints, first: Ints, origins: Ints) -> Ints:
    """Flags for the rows of the topmost tables, and for those that they are made of."""
    alive, is_inner = filled(len(origins), 0), filled(len(size), 0)
    for cluster in range(len(size) - 1, -1, -1):
        a, b = kids[2 * cluster], kids[2 * cluster + 1]
        for row in range(first[cluster], first[cluster] + size[cluster]):
            alive[row] |= 1 - is_inner[cluster]
            if alive[row] and a != NONE:
                alive[first[a] + origins[row] // size[b]] = 1
                alive[first[b] + origins[row] % size[b]] = 1
                is_inner[a] = is_inner[b] = 1
    return alive


def agreed_fate(problem: Packed, size: Ints, first: Ints, alive: Ints) -> Ints:
    """What all the surviving rows do. An edge's row 0 leaves it out, and row 1 chooses it."""
    fate, edges = undecided(problem), np.flatnonzero(size[: num_free(problem)])
    fate[edges[alive[first[edges]] == 0]] = SELECT
    fate[edges[alive[first[edges] + 1] == 0]] = REJECT
    return fate
