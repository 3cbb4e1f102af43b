"""The one rule for when a guess is silent.

A column is chosen in silence only if every word of its name is understood, and no other column
could change what it means. Otherwise it is read all the same, with a warning that gives the flags.
"""

from collections.abc import Iterator

from rstp.io import names
from rstp.io.account import warn
from rstp.io.columns import Column
from rstp.io.meaning.profile import flags, is_clock, is_numeric, listed, sample_numbers
from rstp.io.meaning.rows import Rows
from rstp.io.numbers import looks_lost
from rstp.io.options import Options

Roles = dict[str, Column]

_ENDS, _COSTS = ("source", "target"), ("lower", "upper", "value", "deviation")
_MOST_OFFERS = 4


def warn_of_doubts(rows: Rows, roles: Roles, guessed: frozenset[str], options: Options) -> None:
    free = [column for column in rows.columns if column not in roles.values()]
    ends = {role: roles[role] for role in _ENDS}
    if words := _strange(ends, guessed, options):
        warn(
            f"{listed(ends.values())} are taken as the ends, but rstp does not know {words} "
            f"there. Confirm with {flags(rows, ends)}, or name others"
        )
    costs = {role: roles[role] for role in _COSTS if role in roles}
    if not guessed & costs.keys():
        return
    if words := _strange(costs, guessed, options):
        why = f"rstp does not know {words} there, so they may not be costs of whole links"
    elif others := [column for column in free if _could_change(column, costs, options)]:
        why = f"{listed(others)} could change what they mean"
    else:
        return
    offers = "".join(f"; {offer}" for offer in _other_readings(rows, costs, free, options))
    warn(
        f"the costs are taken from {listed(costs.values())}, but {why}. Confirm with "
        f"{flags(rows, costs)}{offers}"
    )


def _strange(roles: Roles, guessed: frozenset[str], options: Options) -> str:
    words = [
        word
        for role, column in roles.items()
        if role in guessed
        for word in names.strange_words(column.name, role, is_rate=options.times is not None)
        if not (options.maximize and word in names.MERITS)
    ]
    return ", ".join(map(repr, dict.fromkeys(words)))


def _could_change(other: Column, costs: Roles, options: Options) -> bool:
    """A factor, a unit that is no plain one, a length beside a price, or more of the same cost."""
    name, cost = names.parse(other.name), names.parse(next(iter(costs.values())).name)
    words = {*name.words}
    if _gives_odd_units(other, cost):
        return options.times is None
    if not is_numeric(other):
        return False
    if words & names.FACTORS or (name.kind == "length" and "price" in cost.words):
        return options.times is None
    is_more = name.quantity & cost.quantity and names.strange_words(
        other.name, name.bound or "value"
    )
    return bool(is_more and not is_clock(other) and not _is_within(other, costs))


def _gives_odd_units(other: Column, cost: names.Name) -> bool:
    """Whether a column of units has any that is not one of a whole link's cost."""
    words = {*names.parse(other.name).words} - {*cost.words, "of"}
    if not words or not words <= (names.UNIT_WORDS | {"per", "basis"}) - {"currency"}:
        return False
    kinds = {names.unit_of(cell)[0] for cell in other.sample if not looks_lost(cell)}
    return "" in kinds or (cost.kind not in ("", "weight") and bool(kinds - {cost.kind}))


def _is_within(other: Column, costs: Roles) -> bool:
    """An estimate between the bounds adds nothing to them."""
    if "lower" not in costs:
        return False
    low, middle, high = map(sample_numbers, (costs["lower"], other, costs["upper"]))
    return not ((middle < low) | (middle > high)).any()


def _other_readings(
    rows: Rows, costs: Roles, free: list[Column], options: Options
) -> Iterator[str]:
    numbers = [column for column in free if is_numeric(column) and not is_clock(column)]
    lengths = [column for column in numbers if names.parse(column.name).kind == "length"]
    factors = [column for column in numbers if names.FACTORS & {*names.parse(column.name).words}]
    if options.times is None:
        ways = [flags(rows, {"times": column}) for column in (*lengths, *factors)[:_MOST_OFFERS]]
        ways += (
            ["--times distance"]
            if rows.features or rows.positions or options.nodes is not None
            else []
        )
        if ways:
            yield f"for prices per unit of length, add {' or '.join(ways)}"
    others = [column for column in numbers if column not in (*lengths, *factors)]
    for column in others[:_MOST_OFFERS]:
        role = "value"
        if "lower" in costs:
            is_below = (sample_numbers(column) <= sample_numbers(costs["lower"])).all()
            role = "lower" if is_below else "upper"
        yield f"or use {flags(rows, costs | {role: column})}"
