"""Improve a plan by simulated annealing. A move turns the clusters ((a b) c) into ((c b) a)."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.csp.csm.tables.plan import WIDEST, shuffled
from rstp.graph.jit import inlined, kernel, leaf
from rstp.graph.multigraph import filled

_SIFTING = 0.003  # testing one row against another, as a share of making a row


class Draft(NamedTuple):
    """A plan whose boundaries can change. They hold the nodes of both graphs together."""

    kids: Ints
    free: Ints  # each cluster's free edges
    width: Ints
    nodes: Ints  # WIDEST places a cluster
    mark: Ints  # scratch, for each node
    by_width: Floats  # the two factors of a guess at a table's rows
    by_free: Floats


@inlined
def _rows(draft: Draft, width: int, free: int) -> float:
    return min(draft.by_width[width] * draft.by_free[free], float(1 << min(free, 62)))


@kernel
def _spread(kids: Ints, free: int, start: Ints, nodes: Ints) -> tuple[Ints, Ints, Ints]:
    clusters = len(kids) // 2
    inside, width, own = filled(clusters, 0), filled(clusters, 0), filled(WIDEST * clusters, 0)
    for rim in range(len(kids)):
        cluster = rim >> 1
        inside[cluster] += inside[kids[rim]] if kids[rim] >= 0 else rim & (cluster < free)
        for at in range(start[rim], start[rim + 1] - 1):
            own[WIDEST * cluster + width[cluster]] = nodes[at]
            width[cluster] += 1
    return inside, width, own


def new_draft(kids: Ints, free: int, start: Ints, nodes: Ints) -> Draft:
    """The guess at a table's rows follows the tables of road networks and circuit boards."""
    by_width, by_free = np.exp(0.27 * np.arange(2 * WIDEST + 1)), np.arange(1, free + 2) ** 0.8 / 5
    mark = np.zeros(2 * len(kids) + 2, np.int64)
    return Draft(kids, *_spread(kids, free, start, nodes), mark, by_width, by_free)


@leaf
def guess_cost(draft: Draft) -> float:
    """The work of all the joins, in pairs of rows."""
    kids, free, width, cost = draft.kids, draft.free, draft.width, 0.0
    for at in range(0, len(kids), 2):
        if kids[at] >= 0:
            a = _rows(draft, width[kids[at]], free[kids[at]])
            b = _rows(draft, width[kids[at + 1]], free[kids[at + 1]])
            cost += a * b + _SIFTING * (a * a + b * b)
    return cost


@inlined
def _lucky(ratio: float, heat: float, seed: int) -> bool:
    return ratio > 0.2 and ((seed >> 30 & 2**30 - 1) / 2**30) ** heat < ratio


@kernel
def anneal(draft: Draft, edges: int, sweeps: int, heat: float, seed: int) -> None:
    """Try ``sweeps`` moves at each join. One may multiply its two joins' work by about e**heat."""
    kids, free, width, nodes, mark = draft[:5]
    shared = filled(2 * WIDEST, 0)
    for _ in range(sweeps):
        for top in range(edges, len(free)):
            seed = shuffled(seed)
            at_c = 2 * top + ((seed >> 62) & 1)
            c, middle = kids[at_c], kids[at_c ^ 1]
            if middle < edges:
                continue
            at_a = 2 * middle + ((seed >> 61) & 1)
            a, b = kids[at_a], kids[at_a ^ 1]
            for outside in (a, top):
                for at in range(WIDEST * outside, WIDEST * outside + width[outside]):
                    mark[nodes[at]] = seed
            new_width = 0
            for inside in (c, b):
                for at in range(WIDEST * inside, WIDEST * inside + width[inside]):
                    shared[new_width] = node = nodes[at]
                    new_width += mark[node] == seed
                    mark[node] = 0
            rows_a, rows_b = _rows(draft, width[a], free[a]), _rows(draft, width[b], free[b])
            rows_c, old = _rows(draft, width[c], free[c]), _rows(draft, width[middle], free[middle])
            new = _rows(draft, new_width, free[b] + free[c])
            before = rows_a * rows_b + old * (rows_c + _SIFTING * old)
            after = rows_c * rows_b + new * (rows_a + _SIFTING * new)
            if new_width <= WIDEST and (after <= before or _lucky(before / after, heat, seed)):
                kids[at_a], kids[at_c] = c, a
                width[middle], free[middle] = new_width, free[b] + free[c]
                for at in range(new_width):
                    nodes[WIDEST * middle + at] = shared[at]
