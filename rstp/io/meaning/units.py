"""All the costs must be in one unit."""

from rstp.errors import InputError
from rstp.io.columns import Column
from rstp.io.meaning.profile import listed
from rstp.io.names import UNIT_WORDS, parse, unit_of


def has_one_unit(first: Column, second: Column) -> bool:
    if parse(first.name).unit == "minutes" and not parse(first.name).bound:
        return True
    return len({parse(column.name).unit for column in (first, second)} - {""}) < 2


def check_units(roles: dict[str, Column], others: list[Column]) -> None:
    """By the costs' names, and by any column that gives their unit row by row."""
    costs = [roles[role] for role in ("lower", "upper", "value", "deviation") if role in roles]
    if not has_one_unit(costs[0], costs[-1]):
        raise InputError(f"the columns {listed(costs)} have different units: convert one")
    cost = parse(costs[0].name)
    for column in others:
        words = {*parse(column.name).words}
        if words & UNIT_WORDS and words - UNIT_WORDS - {"of"} <= {*cost.words} and not cost.unit:
            found = {unit_of(cell) for cell in column.coded[1]}
            units = sorted(
                unit for kind, unit in found if kind and cost.kind in (kind, "weight", "")
            )
            if len(units) > 1:
                raise InputError(
                    f"the column {column.name!r} has the units {', '.join(units)}: give all costs "
                    "in one unit"
                )
