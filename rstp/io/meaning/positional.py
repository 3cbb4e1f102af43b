"""Columns without names: two ends and then one or two costs, unless the cells suggest otherwise."""

import numpy as np

from rstp.io.columns import Column
from rstp.io.meaning.profile import holds_times, is_numeric, sample_numbers, undecided
from rstp.io.meaning.rows import Lacking, Rows
from rstp.io.options import Options

_TELLING = 5  # rows, before a column that counts them is more than chance


def by_position(
    table: Rows, options: Options, given: dict[str, Column], need_costs: bool
) -> dict[str, Column]:
    """The roles that the caller has left open."""
    columns, roles = table.columns, dict(given)
    for role in ("source", "target"):
        if role not in roles:
            roles[role] = next((c for c in columns if c not in roles.values()), columns[0])
    rest = [column for column in columns if column not in roles.values()]
    wanted = ["value"] if options.wants_values or len(columns) == 3 else ["lower", "upper"]
    wanted = ["lower", "upper"] if {"lower", "upper"} & given.keys() else wanted
    wanted = [role for role in wanted if role not in roles]
    if len(rest) == len(wanted) and (need_costs or all(map(is_numeric, rest))):
        roles |= zip(wanted, rest, strict=True)
    elif need_costs and wanted:
        cells = ", ".join(repr(str(column.sample[0])[:40]) for column in columns[:20])
        raise Lacking(
            f"missing columns source, target, lower and upper: {table.place(0)} has {cells}. Name "
            "the columns by number, with --source, --target, and --lower and --upper or --value"
        )
    if need_costs and not given and len(columns) == 4:
        _doubt(table, roles)
    return roles


def _doubt(table: Rows, roles: dict[str, Column]) -> None:
    first, second, third, fourth = table.columns
    counter, neighbour = sample_numbers(first)[:100], sample_numbers(second)[:100]
    counts_rows = counter[0] in (0, 1) and (np.diff(counter) == 1).all()
    is_path = (neighbour[:-1] == counter[1:]).all()
    if len(table) >= _TELLING and counts_rows and not is_path:
        why = "the first column counts the rows, so it may be an index, or these may be points"
        raise undecided(table, [roles, {"source": second, "target": third, "value": fourth}], why)
    if holds_times(fourth) and not holds_times(third):
        why = "the fourth column looks like a time, not an upper cost"
        raise undecided(table, [{"value": third}, {"lower": third, "upper": fourth}], why)
