"""The ``tables`` step: an exact pass that notes, for each row it drops, the kept row that wins."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, undecided, view
from rstp.csp.csm.tables.dominance import (
    by_score,
    copy_floors,
    find_dominator,
    is_too_large,
    load_line,
    new_survivors,
    score_of,
)
from rstp.csp.csm.tables.join import HEADER, Layout, discount_shift, pair_rows, row_length
from rstp.csp.csm.tables.preparation import lay_out, make_plan, room_for
from rstp.csp.csm.tables.screen import put_line
from rstp.csp.csm.tables.summary import num_links
from rstp.csp.csm.tables.traversal import Edges, write_edge
from rstp.graph.jit import kernel
from rstp.graph.multigraph import NONE, filled
from rstp.proof.checker import LONGEST_LINE, MOST_HELD
from rstp.proof.goals import Goal, Line

_FINEST = 2**16  # scale, as in the search's passes
_MOST_PAIRS = LONGEST_LINE // 6  # in one step: a witness has five digits at most, and a space


class Tables(NamedTuple):
    """What a pass decides, its step, the pairs that it made, and its widest boundary."""

    fate: Ints
    line: Line | None
    pairs: int
    width: int


def tabulate(goal: Goal, cap: int, seed: int, should_stop: Callable[[], bool]) -> Tables:
    """Make every join of ``cap`` pairs at most, within the limits of the checker."""
    problem, size = view(goal.problem), len(goal.names)
    nothing = Tables(undecided(goal.problem), None, 0, 0)
    planning = make_plan(problem, cap, seed)
    try:
        while not should_stop():
            next(planning)
        return nothing
    except StopIteration as planned:
        kids = planned.value
    scale = min(room_for(problem), _FINEST)
    layout, edges = lay_out(problem, kids, scale)
    joins = kids.reshape(-1, 2)[size:].tolist()
    widths = np.diff(layout.start[::2]) - 2
    tops = np.setdiff1d(np.arange(len(widths)), kids)
    if widths[size:].sum() + widths[tops].sum() * math.log2(2 * len(tops)) > MOST_HELD // 4:
        return nothing

    rows = np.split(_edge_rows(layout, edges, size), _edge_ends(layout, goal))[:-1]
    counts = [2] * goal.free + [1] * (size - goal.free)
    witnesses: dict[int, Ints] = {}
    pairs = held = 0
    most = max(513, 10 * math.isqrt(cap))
    for cluster, (left, right) in enumerate(joins, size):
        own, table, count = counts[left] * counts[right], kids[:0], 0
        if 0 < own <= min(cap, _MOST_PAIRS - pairs) and not (own > 512 and should_stop()):
            room = (MOST_HELD - held) // (int(widths[cluster]) + 4)
            table, count, witness = _join(layout, cluster, rows[left], rows[right], min(most, room))
            pairs, held = pairs + own, held + count * (int(widths[cluster]) + 4)
            if count:
                witnesses[cluster] = witness
        rows[left] = rows[right] = kids[:0]
        rows.append(table)
        counts.append(count)

    fate, needed = _trace(goal, joins, counts, witnesses)
    width = int(widths.max()) if len(tops) == 1 else 2**20
    if not needed:
        return Tables(fate, None, pairs, width)
    number = np.concatenate((np.argsort(np.argsort(goal.names)), np.arange(size, 2 * size)))
    plan = list(number[np.array(_completed(joins, tops.tolist(), size))])
    for cluster in needed:
        plan[cluster - size] = np.concatenate((plan[cluster - size], witnesses[cluster]))
    return Tables(fate, ("tables", [*goal.named(fate), np.array([scale]), *plan]), pairs, width)


def _edge_ends(layout: Layout, goal: Goal) -> Ints:
    """Where each edge's table ends, when they lie end to end."""
    size = len(goal.names)
    links = np.maximum(np.diff(layout.start[: 2 * size + 1]) - 2, 0).reshape(size, 2).sum(axis=1)
    return np.cumsum((HEADER + links) * np.where(np.arange(size) < goal.free, 2, 1))


def _completed(joins: list[list[int]], tops: list[int], size: int) -> list[list[int]]:
    """The checker takes one tree of joins, so a plan that is a forest gets a balanced crown."""
    waiting, joins = deque(tops), list(joins)
    while len(waiting) > 1:
        joins.append([waiting.popleft(), waiting.popleft()])
        waiting.append(size + len(joins) - 1)
    return joins


def _trace(
    goal: Goal, joins: list[list[int]], counts: list[int], witnesses: dict[int, Ints]
) -> tuple[Ints, set[int]]:
    """The edges on which all surviving rows agree, and the joins that the checker needs for them.

    A join is needed only at or below one that drops every use of some row of a kid.
    """
    size, fate = len(goal.names), undecided(goal.problem)
    alive: dict[int, Ints] = {}  # only where some rows have died
    top: dict[int, int] = {}  # for each cluster, the needed table that is furthest above it
    deciding = set()
    for cluster in reversed(witnesses):
        kids, origins = joins[cluster - size], np.flatnonzero(witnesses[cluster] == 0)
        origins = origins[alive[cluster]] if cluster in alive else origins
        for kid, used in zip(kids, np.divmod(origins, counts[kids[1]]), strict=True):
            if len(used := np.flatnonzero(np.bincount(used))) < counts[kid]:
                alive[kid] = used
                top.setdefault(cluster, cluster)
                if kid < size:
                    fate[kid] = SELECT if used[0] else REJECT
                    deciding.add(top[cluster])
        if cluster in top:
            top[kids[0]] = top[kids[1]] = top[cluster]
    return fate, {cluster for cluster in witnesses if top.get(cluster) in deciding}


@kernel
def _edge_rows(layout: Layout, edges: Edges, size: int) -> Ints:
    rows, end = filled(2 * size * (HEADER + 2), 0), 0
    for edge in range(size):
        end += write_edge(layout.start, edges, edge, rows[end:]) * row_length(layout.start, edge)
    return rows


@kernel
def _join(
    layout: Layout, cluster: int, left: Ints, right: Ints, most: int
) -> tuple[Ints, int, Ints]:
    """The kept rows in the order of their pairs, their number, and each pair's witness.

    It keeps none if it would need over ``most``, or meets a row too large to compare.
    """
    rows, length = pair_rows(layout, cluster, left, right), row_length(layout.start, cluster)
    pairs, middle = len(rows) // length, HEADER + num_links(layout.start, 2 * cluster)
    survivors, shift = new_survivors(min(pairs, most), length), discount_shift(layout, cluster)
    copy_floors(layout, cluster, survivors.floors)
    winner, pair_of, count = filled(pairs, 0), filled(min(pairs, most), 0), 0
    for pair in by_score(rows, length):
        row = rows[pair * length :][:length]
        if is_too_large(row) or count == most:
            return rows[:0].copy(), 0, winner
        if not count:
            survivors.first_score[0] = score_of(row)
        load_line(survivors, row, middle, shift)
        place = find_dominator(row, survivors, count, middle, layout.weight)[0]
        if place == NONE:
            for at in range(length):
                survivors.rows[count * length + at] = row[at]
            put_line(survivors.screen, count, survivors.line)
            place, pair_of[count], count = count, pair, count + 1
        winner[pair] = pair_of[place]

    table, witness, kept = np.empty(count * length, np.int64), filled(pairs, 0), 0
    number = filled(pairs, 0)
    for pair in range(pairs):
        if winner[pair] == pair:
            for at in range(length):
                table[kept * length + at] = rows[pair * length + at]
            kept += 1
            number[pair] = kept
    for pair in range(pairs):
        witness[pair] = 0 if winner[pair] == pair else number[winner[pair]]
    return table, count, witness
