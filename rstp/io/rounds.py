"""Read a log as single readings, each with the round that it belongs to."""

from dataclasses import replace
from datetime import UTC, date, datetime, time
from typing import Any

import numpy as np

from rstp.arrays import Ints
from rstp.edgelist import EdgeList
from rstp.errors import InputError
from rstp.io.account import collecting, note
from rstp.io.building import links
from rstp.io.building.builder import Builder
from rstp.io.columns import Column, first_rows, plain_number
from rstp.io.meaning.profile import find_columns, is_clock, listed, missing, undecided
from rstp.io.meaning.roles import interpret
from rstp.io.meaning.rows import Rows
from rstp.io.reading import checked_options, opened
from rstp.io.source import name_of

_NO_USE = (
    *("lower", "upper", "spread", "factors", "deviation", "sigmas", "upper_matrix"),
    *("distance", "nodes", "x", "y", "name", "snap"),
    *("join_crossings", "zone", "maximize", "largest_component"),
)


def read_rounds(file: Any, clock: str | None, **options: Any) -> tuple[EdgeList, Ints]:
    """The readings as edges of no width, and their rounds, counted from 0 in order of time."""
    for name in _NO_USE:
        if options.get(name) is not None and options[name] is not False:
            flag = name.replace("_", "-")
            raise InputError(f"a backtest takes single readings, so --{flag} has no use")
    settings = checked_options({**options, "quantiles": options.get("quantiles") or (0, 1)})
    with collecting() as account, opened(file, settings) as table:
        chosen = _clock(table, clock)
        meaning = interpret(table, settings, clock=chosen)
        builder = Builder(table, meaning, settings)
        readings, kept = builder.readings()
        if not len(readings.source):
            raise InputError("every reading is lost")
        rounds = np.unique(_moments(chosen, table)[kept], return_inverse=True)[1]
        note(f"rounds from {chosen.name or 'a column of times'}")
        if 2 * len(rounds) < (rounds.max() + 1) * len(links.rows_a_link(readings)):
            rounds = _by_repeats(readings, rounds)
            note("a new round whenever a link is measured again")
        account.log(name_of(file))
        return replace(readings, reading=builder.reading()), rounds


def _clock(table: Rows, wanted: str | None) -> Column:
    if wanted is not None:
        found = find_columns(table, wanted)
        if not found:
            raise missing(table, "round", wanted)
    else:
        found = [column for column in table.columns if is_clock(column)]
        found = [column for column in found if column.name.casefold() == "round"] or found
    if not found:
        raise InputError(
            f"a backtest needs a column of rounds or times, which {listed(table.columns)} are not. "
            "Name it with --round"
        )
    if len(found) > 1:
        raise undecided(
            table, [{"round": column} for column in found], "several columns tell the time"
        )
    return found[0]


def _moments(column: Column, table: Rows) -> Any:
    codes, cells = column.coded
    moments = np.array([_moment(cell) for cell in cells])
    for at in np.flatnonzero(np.isnan(moments))[:1].tolist():
        raise InputError(
            f"{table.place(first_rows(codes)[at])}: {str(cells[at])[:40]!r} is neither a number "
            "nor a time such as 2026-01-31 14:05"
        )
    return moments[codes]


def _moment(cell: Any) -> float:
    """Only ISO dates are taken, since 01/02 could be in either order."""
    text = cell.isoformat() if isinstance(cell, date | time) else str(cell).strip()
    if not np.isnan(number := plain_number(text, ".")):
        return number
    for candidate in (text.removesuffix(" UTC"), f"2000-01-01 {text.zfill(5)}"):
        try:
            moment = datetime.fromisoformat(candidate)
        except ValueError:
            continue
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return np.nan


def _by_repeats(readings: EdgeList, moments: Ints) -> Ints:
    """Where each reading has a time of its own, a round lasts until one is repeated."""
    arcs = readings.source * len(readings.nodes) + readings.target
    rounds, seen, number = np.empty(len(arcs), np.int64), set[int](), 0
    for row in np.argsort(moments, kind="stable").tolist():
        if arcs.item(row) in seen:
            seen, number = set(), number + 1
        seen.add(arcs.item(row))
        rounds[row] = number
    return rounds
