"""What a column's cells say about it, and how columns are named to the user."""

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from datetime import date, time
from typing import Any

import numpy as np

from rstp.errors import InputError
from rstp.io.columns import Column, Fault, plain_number
from rstp.io.decoded import Undecided
from rstp.io.meaning.rows import Rows
from rstp.io.names import CLOCKS, parse, words_of
from rstp.io.numbers import looks_lost, looks_measured
from rstp.io.options import Options
from rstp.io.ranges import looks_like_range

_ROLES = ("source", "target", "lower", "upper", "value", "deviation", "times")
_CLOCK = re.compile(
    r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d)"
    r"([ T:][\d:.+\-]*)?\s*(Z|UTC|[ap]m)?",
    re.IGNORECASE,
)


def mostly(column: Column, test: Callable[[Any], object]) -> bool:
    cells = [cell for cell in column.sample if not isinstance(cell, Fault) and not looks_lost(cell)]
    return 2 * sum(map(bool, map(test, cells))) > len(cells)


def is_numeric(column: Column) -> bool:
    return mostly(column, lambda cell: looks_measured(cell) or looks_like_range(cell))


def is_text(column: Column) -> bool:
    return mostly(column, lambda cell: isinstance(cell, str) and not looks_measured(cell))


def sample_numbers(column: Column) -> Any:
    return np.array([plain_number(cell, ".") for cell in column.sample])


def loose_numbers(column: Column) -> Any:
    """As ``sample_numbers``, with either decimal mark."""
    return np.fmax(sample_numbers(column), [plain_number(cell, ",") for cell in column.sample])


def is_fractional(column: Column) -> bool:
    return mostly(column, lambda cell: plain_number(cell, ".") % 1 > 0)


def holds_times(column: Column) -> bool:
    """Dates, times of day, or Unix times in seconds or milliseconds."""

    def is_time(cell: Any) -> object:
        if isinstance(cell, date | time):
            return True
        seconds = plain_number(cell, ".")
        seconds /= 1000 if seconds > 1e11 else 1
        return (8e8 < seconds < 2.2e9 and seconds % 1e6 > 0) or _CLOCK.fullmatch(str(cell).strip())

    return mostly(column, is_time)


def is_clock(column: Column) -> bool:
    """Whether the column says when a row was measured."""
    name = parse(column.name)
    if name.words in (("time",), ("t",)) and len(column) > 2:
        steps = np.diff(sample_numbers(column))
        if (steps >= 0).all() or (
            not name.unit and not is_fractional(column) and _restarts(column)
        ):
            return True
    is_named = bool(CLOCKS.intersection(name.words)) and not name.kind and "trip" not in name.words
    return is_named or (name.kind in ("", "time") and not name.bound and holds_times(column))


def _restarts(column: Column) -> bool:
    """Whether the numbers rise, and fall only back to the first: one series after another."""
    numbers = sample_numbers(column)[:100]
    return bool((numbers[1:][np.diff(numbers) <= 0] == numbers[0]).all())


def named_by_caller(table: Rows, options: Options) -> dict[str, Column]:
    wanted = {role: getattr(options, role) for role in _ROLES}
    wanted["times"] = options.multiplier[0]
    if wanted["times"] == "distance" and not find_columns(table, "distance"):
        del wanted["times"]  # it is the geometry's
    roles = {role: named_column(table, role, name) for role, name in wanted.items()}
    return {role: column for role, column in roles.items() if column is not None}


def named_column(table: Rows, role: str, wanted: str | int | None) -> Column | None:
    if wanted is None:
        return None
    if not (found := find_columns(table, wanted)):
        raise missing(table, role, wanted)
    if len(found) > 1:
        raise undecided(table, [{role: column} for column in found])
    return found[0]


def find_columns(table: Rows, wanted: str | int) -> list[Column]:
    exact = [column for column in table.columns if column.name == str(wanted)]
    words = words_of(str(wanted))
    loose = [column for column in table.columns if column.name and words_of(column.name) == words]
    numbered = [column for at, column in enumerate(table.columns, 1) if str(at) == str(wanted)]
    return numbered if isinstance(wanted, int) else exact or loose or numbered


def listed(columns: Iterable[Column]) -> str:
    return ", ".join(repr(column.name[:40]) for column in list(columns)[:20]) or "none"


def flags(table: Rows, reading: dict[str, Column]) -> str:
    """The flags that choose these columns."""

    def word(column: Column) -> str:
        is_clear = column.name.isprintable() and find_columns(table, column.name) == [column]
        return shlex.quote(column.name) if is_clear else str(table.columns.index(column) + 1)

    return " ".join(f"--{role} {word(column)}" for role, column in reading.items())


def missing(table: Rows, role: str, wanted: object = None) -> InputError:
    return InputError(
        f"missing column {wanted or role!r}: the columns are {listed(table.columns)}. Name the "
        f"right one with --{role}"
    )


def offered(table: Rows, readings: Sequence[dict[str, Column]]) -> str:
    return "".join(f"\n  {flags(table, reading)}" for reading in readings[:40])


def undecided(table: Rows, readings: Sequence[dict[str, Column]], why: str = "") -> InputError:
    why = why or "the columns can be read in several ways"
    return Undecided(f"{why}. Choose with{offered(table, readings)}")
