"""The ``tables`` step: a pass's plan and witnesses, in the checker's numbers."""

from collections import deque

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.listener import Tables
from rstp.csp.csm.rules.subproblem import Packed, undecided
from rstp.csp.csm.tables.traversal import agreed_fate, surviving_rows
from rstp.graph.jit import kernel
from rstp.graph.multigraph import NONE, filled
from rstp.graph.sorting import ascending
from rstp.proof.checker import LONGEST_LINE, MOST_HELD
from rstp.proof.lines import BREAK

_MOST_PAIRS = LONGEST_LINE // 6  # in one step: a witness has five digits at most, and a space


def plan_of(problem: Packed, names: Ints, tables: Tables) -> tuple[Ints, Ints]:
    """What the joins within the checker's limits decide, and the lists that show it."""
    edges, clusters = len(names), len(tables.size)
    tops = np.setdiff1d(np.arange(clusters), tables.kids)
    rims = tables.widths[edges:].sum() + tables.widths[tops].sum() * np.log2(2 * len(tops))
    if rims > MOST_HELD // 4:
        return undecided(problem), names[:0]
    tables = tables._replace(size=_checkable(tables, edges))
    alive = surviving_rows(tables.kids, tables.size, tables.first_row, tables.origins)
    fate = agreed_fate(problem, tables.size, tables.first_row, alive)
    number = np.concatenate((np.argsort(np.argsort(names)), np.arange(edges, 2 * edges)))
    kids = np.concatenate((tables.kids, _crown(tops.tolist(), clusters)))
    return fate, _lists(tables, number[kids], _needed(tables, alive, edges), edges)[1:]


def _crown(tops: list[int], clusters: int) -> Ints:
    """The checker takes one tree of joins, so a plan that is a forest gets some more."""
    waiting, kids = deque(tops), list[int]()
    while len(waiting) > 1:
        waiting.append(clusters + len(kids) // 2)
        kids += waiting.popleft(), waiting.popleft()
    return np.array(kids, np.int64)


@kernel
def _checkable(tables: Tables, edges: int) -> Ints:
    """The tables' sizes, but 0 for those that lack a witness or would pass a limit."""
    size, pairs_left, links_left = tables.size.copy(), _MOST_PAIRS, MOST_HELD
    for cluster in range(edges, len(size)):
        pairs = size[tables.kids[2 * cluster]] * size[tables.kids[2 * cluster + 1]]
        links = size[cluster] * (tables.widths[cluster] + 4)
        if not (size[cluster] and 0 < pairs <= pairs_left and links <= links_left):
            size[cluster] = 0
            continue
        pairs_left, links_left = pairs_left - pairs, links_left - links
        for winner in tables.winners[tables.first_pair[cluster] :][:pairs]:
            if winner == NONE:
                size[cluster] = 0
    return size


@kernel
def _needed(tables: Tables, alive: Ints, edges: int) -> Ints:
    """Flags for the joins at or below one that kills a row of a kid, if that decides an edge."""
    top, decides = filled(len(tables.size), NONE), filled(len(tables.size), 0)
    for cluster in range(len(top) - 1, edges - 1, -1):
        if not tables.size[cluster]:
            continue
        kids = tables.kids[2 * cluster : 2 * cluster + 2]
        for kid in kids:
            for is_alive in alive[tables.first_row[kid] :][: tables.size[kid]]:
                if not is_alive and top[cluster] == NONE:
                    top[cluster] = cluster
                if not is_alive and kid < edges:
                    decides[top[cluster]] = 1
        top[kids[0]] = top[kids[1]] = top[cluster]
    for cluster in range(len(top)):
        top[cluster] = top[cluster] != NONE and decides[top[cluster]] == 1
    return top


@kernel
def _lists(tables: Tables, named_kids: Ints, is_needed: Ints, edges: int) -> Ints:
    """Each join's kids and witnesses. The checker keeps rows in the order of their pairs."""
    kids, size, first_row = tables.kids, tables.size, tables.first_row
    out, end = np.empty(3 * edges + len(tables.winners), np.int64), 0
    place = tables.origins.copy()  # of each row, in the checker's table. An edge's rows have theirs
    for cluster in range(edges, len(named_kids) // 2):
        out[end], out[end + 1] = BREAK, named_kids[2 * cluster]
        out[end + 2], end = named_kids[2 * cluster + 1], end + 3
        if cluster >= len(size) or not is_needed[cluster]:
            continue
        left, right = kids[2 * cluster], kids[2 * cluster + 1]
        pairs, origins = size[left] * size[right], tables.origins[first_row[cluster] :]
        renamed, kept = filled(pairs, 0), filled(size[cluster], 0)
        for pair in range(pairs):
            renamed[pair] = place[first_row[left] + pair // size[right]] * size[right]
            renamed[pair] += place[first_row[right] + pair % size[right]]
        for row in range(len(kept)):
            kept[row] = renamed[origins[row]]
        witness, in_order = filled(pairs, 0), ascending(kept)
        for at in range(len(kept)):
            place[first_row[cluster] + in_order[at]], witness[origins[in_order[at]]] = at, at + 1
        for pair in range(pairs):
            winner = tables.winners[tables.first_pair[cluster] + pair]
            out[end + renamed[pair]] = 0 if winner == pair else witness[winner]
        end += pairs
    return out[:end].copy()
