"""One sweep: carry labels over the states, from one end of the trip to the other.

A forward label stands for the start of a route, and a backward one for its end. For each column it
has what that part of the route pays, less what the best rival through the column pays on that side.
So the greatest sum of a forward and a backward label of one state is a lower bound on a regret.

The invariant: at each of its states, every route that beats the best has a label that is no greater
than its own in any column. A label may therefore be lowered, and then stands for several.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel, leaf
from rstp.routes.paths import FAR, Stars
from rstp.routes.sweeps.pool import Columns

PARENT, ARC, VALUES = 0, 1, 2  # a label's words: the place of the one before, the arc between them
NEXT, END, AGAIN, BEST, LAST_BEST, MADE = range(6)  # the numbers of ``Sweep.progress``
DONE, PAUSED, FULL = range(3)
_ESTIMATE, _SUM = 0, 1  # a candidate's words; a label's follow
_SLICE = 1_000_000  # comparisons of two labels between two pauses


class Labels(NamedTuple):
    """Each state's labels lie end to end in ``words``."""

    start: Ints
    number: Ints
    room: Ints  # for so many labels
    words: Ints
    first_column: Ints  # of each slab, in the pool that they were made with


class Grain(NamedTuple):
    """By how much a label may be lowered. One that is far from the best can spare more."""

    slack: int  # for any label
    slope: float  # and this share of its estimate's excess over the best of the last slab
    of_states: Ints  # and this for each state, unless it is empty


class Sweep(NamedTuple):
    is_forward: bool
    slab: Ints  # of each state
    order: Ints  # in which the states take their turns
    turn: Ints  # of each state
    inward: Stars  # the moves by which labels come to each state
    outward: Stars
    arc: Ints  # of each move
    cost: Ints  # of each move, against a rival that lacks its arc
    saving: Ints  # of each move, against one that has it
    carried: Ints  # of each move: how many labels of its other end it has been tried with
    is_taken: Ints  # of each move: whether it has led to a label that may beat the best route
    is_due: Ints  # of each state: whether new labels may come to it
    progress: Ints
    scratch: Ints  # three times the rivals
    cutoff: int  # the regret to beat
    grain: Grain


@inlined
def _width(first_column: Ints, slab: int) -> int:
    return first_column[slab + 1] - first_column[slab]


@inlined
def _cross(columns: Columns, slab: int, is_forward: bool, values: Ints, best: Ints) -> None:
    """Into the next slab, or the one before. Rivals with one window take the best among them."""
    old, new = columns.first[slab], columns.first[slab + 1 if is_forward else slab - 1]
    width = _width(columns.first, slab)
    out, into = (columns.exit, columns.entry) if is_forward else (columns.entry, columns.exit)
    for at in range(width):
        best[out[old + at]] = -FAR
    for at in range(width):
        value = values[at] if is_forward else values[at] - columns.cost[old + at]
        best[out[old + at]] = max(best[out[old + at]], value)
    for at in range(_width(columns.first, slab + 1 if is_forward else slab - 1)):
        values[at] = best[into[new + at]] - (columns.cost[new + at] if is_forward else 0)


@inlined
def _price(sweep: Sweep, columns: Columns, move: int, slab: int, paid: Ints) -> None:
    """What a move into this slab costs against each of its columns."""
    arc, users, width = sweep.arc[move], columns.users, _width(columns.first, slab)
    for at in range(width):
        paid[at] = sweep.cost[move]
    for use in range(users.first[arc], users.first[arc + 1]):
        at = users.far[users.arcs[use]] - columns.first[slab]
        if 0 <= at < width:
            paid[at] = sweep.cost[move] - sweep.saving[move]


@inlined
def _estimate(opposite: Labels, state: int, slab: int, values: Ints, cutoff: int) -> int:
    """A bound on the routes that go on from a label, or ``cutoff`` if that is less."""
    width, words, least = _width(opposite.first_column, slab), opposite.words, cutoff
    place = opposite.start[state] + VALUES
    for _ in range(opposite.number[state]):
        most = -FAR
        for at in range(width):
            most = max(most, values[at] + words[place + at])
            if most >= least:
                break
        least, place = min(least, most), place + VALUES + width
    return least


@inlined
def _excess(words: Ints, first: int, second: int, width: int, enough: int) -> int:
    """The most by which the first values pass the second, or any number over ``enough``."""
    most = 0
    for at in range(width):
        most = max(most, words[first + at] - words[second + at])
        if most > enough:
            break
    return most


@inlined
def _gather(
    sweep: Sweep, columns: Columns, labels: Labels, opposite: Labels, state: int, place: int
) -> int:
    """Write from ``place`` the candidates that may beat the best route. Counts them."""
    words, slab, count, rivals = labels.words, sweep.slab[state], 0, len(sweep.scratch) // 3
    values, paid, best = sweep.scratch, sweep.scratch[rivals:], sweep.scratch[2 * rivals :]
    width = _width(columns.first, slab)
    for inward in range(sweep.inward.first[state], sweep.inward.first[state + 1]):
        move = sweep.inward.arcs[inward]
        other = sweep.inward.far[move]
        if sweep.carried[move] == labels.number[other]:
            continue
        start, old_width = sweep.slab[other], _width(columns.first, sweep.slab[other])
        _price(sweep, columns, move, max(slab, start), paid)
        for number in range(sweep.carried[move], labels.number[other]):
            parent = labels.start[other] + number * (VALUES + old_width)
            for at in range(old_width):
                values[at] = words[parent + VALUES + at] + (0 if sweep.is_forward else paid[at])
            for crossed in range(start, slab, 1 if sweep.is_forward else -1):
                _cross(columns, crossed, sweep.is_forward, values, best)
            total, least = 0, FAR
            for at in range(width):
                values[at] += paid[at] if sweep.is_forward else 0
                total, least = total + values[at], min(least, values[at])
            estimate = 0 if least < FAR >> 4 else sweep.cutoff  # so that no sum can overflow
            if len(opposite.start):
                estimate = _estimate(opposite, state, slab, values, sweep.cutoff)
            if estimate < sweep.cutoff:
                sweep.is_taken[move] = 1
                words[place + _ESTIMATE], words[place + _SUM] = estimate, total
                words[place + 2 + PARENT], words[place + 2 + ARC] = parent, sweep.arc[move]
                for at in range(width):
                    words[place + 2 + VALUES + at] = values[at]
                place, count = place + 2 + VALUES + width, count + 1
        sweep.carried[move] = labels.number[other]
    return count


@inlined
def _sort(words: Ints, order: Ints) -> None:
    """Shell's sort of the candidates at these places, by estimate and then by sum."""
    gap = len(order)
    while gap > 1:
        gap = max(1, gap * 2 // 7)
        for at in range(gap, len(order)):
            own, hole = order[at], at
            while hole >= gap:
                other = order[hole - gap]
                if (words[other], words[other + _SUM]) <= (words[own], words[own + _SUM]):
                    break
                order[hole], hole = other, hole - gap
            order[hole] = own


@inlined
def _thin(sweep: Sweep, labels: Labels, state: int, width: int, order: Ints, new: int) -> int:
    """Write from ``new`` the labels that stand for the candidates in ``order``. Counts them.

    Each new label comes from one candidate, whose place moves to the front of ``order``. It is
    lowered to take in later ones that are nowhere far below that candidate.
    """
    words, grain, length, kept = labels.words, sweep.grain, VALUES + width, 0
    for candidate in order:
        values, host, is_dominated = candidate + 2 + VALUES, -1, False
        for old in range(labels.number[state]):
            if _excess(words, labels.start[state] + old * length + VALUES, values, width, 0) == 0:
                is_dominated = True
                break
        for number in range(0 if is_dominated else kept):
            allowed = words[order[number] + _SUM]  # a kept candidate's sum gives way to this
            excess = _excess(words, order[number] + 2 + VALUES, values, width, allowed)
            if excess == 0:
                is_dominated = True
                break
            host = number if excess <= allowed else host
        if is_dominated:
            continue
        if host >= 0:
            for at in range(width):
                own = new + host * length + VALUES + at
                words[own] = min(words[own], words[values + at])
            continue
        for at in range(length):
            words[new + kept * length + at] = words[candidate + 2 + at]
        estimate = words[candidate + _ESTIMATE]
        above_best = max(0, estimate - sweep.progress[LAST_BEST])
        spare = grain.of_states[state] if len(grain.of_states) else 0
        words[candidate + _SUM] = grain.slack + int(grain.slope * above_best) + spare
        sweep.progress[BEST] = min(sweep.progress[BEST], estimate)
        order[kept], kept = candidate, kept + 1
    return kept


@inlined
def _settle(sweep: Sweep, columns: Columns, labels: Labels, opposite: Labels, state: int) -> int:
    """Add to a state's labels. Returns about the comparisons, or -1 if there is no room."""
    words, progress, old = labels.words, sweep.progress, labels.number[state]
    width, coming = _width(columns.first, sweep.slab[state]), 0
    for inward in range(sweep.inward.first[state], sweep.inward.first[state + 1]):
        move = sweep.inward.arcs[inward]
        coming += labels.number[sweep.inward.far[move]] - sweep.carried[move]
    # After the labels so far: room for the state's to move to, and then for the candidates.
    length = VALUES + width
    new = progress[END] + old * length
    candidates = new + (old + coming) * length
    if candidates + coming * (3 + length) > len(words):
        return -1
    count = _gather(sweep, columns, labels, opposite, state, candidates)
    order = words[candidates + count * (2 + length) :][:count]
    for at in range(count):
        order[at] = candidates + at * (2 + length)
    _sort(words, order)
    kept = _thin(sweep, labels, state, width, order, new)
    if kept:
        if old + kept <= labels.room[state]:
            for at in range(kept * length):
                words[labels.start[state] + old * length + at] = words[new + at]
        else:  # a state that grows once is likely to do so again
            for at in range(old * length):
                words[progress[END] + at] = words[labels.start[state] + at]
            labels.start[state], labels.room[state] = progress[END], 2 * old + kept
            progress[END] += labels.room[state] * length
        labels.number[state], progress[MADE] = old + kept, progress[MADE] + kept
        announce(sweep, state)
    return 10 + coming * (5 + old + kept + (opposite.number[state] if len(opposite.start) else 0))


@inlined
def announce(sweep: Sweep, state: int) -> None:
    """The state has new labels, so those that it leads to are due."""
    for outward in range(sweep.outward.first[state], sweep.outward.first[state + 1]):
        other = sweep.outward.far[sweep.outward.arcs[outward]]
        sweep.is_due[other] = 1
        turn = sweep.turn[other]
        if turn < sweep.progress[NEXT]:
            sweep.progress[AGAIN] = min(sweep.progress[AGAIN], turn)


@leaf
def advance(sweep: Sweep, columns: Columns, labels: Labels, opposite: Labels) -> int:
    """Settle the states in turn, and go over each slab until none of its states is due."""
    progress, states, work = sweep.progress, len(sweep.slab), 0
    while progress[NEXT] < states:
        state = sweep.order[progress[NEXT]]
        if sweep.is_due[state]:
            if work > _SLICE:
                return PAUSED
            spent = _settle(sweep, columns, labels, opposite, state)
            if spent < 0:
                return FULL
            sweep.is_due[state], work = 0, work + spent
        progress[NEXT] += 1
        if progress[NEXT] == states or sweep.slab[sweep.order[progress[NEXT]]] != sweep.slab[state]:
            if progress[AGAIN] < FAR:
                progress[NEXT], progress[AGAIN] = progress[AGAIN], FAR
            elif progress[BEST] < FAR:
                progress[LAST_BEST], progress[BEST] = progress[BEST], FAR
    return DONE


@kernel
def arcs_before(words: Ints, label: int) -> Ints:
    """The arcs that led to a label, the last first."""
    count, earlier = 0, label
    while earlier:
        count, earlier = count + 1, words[earlier + PARENT]
    walk = np.empty(count, np.int64)
    for at in range(count):
        walk[at], label = words[label + ARC], words[label + PARENT]
    return walk
