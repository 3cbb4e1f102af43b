"""Choose the costs: two bounds of one quantity and one unit, or one column of values."""

from itertools import pairwise, product

import numpy as np

from rstp.io import names
from rstp.io.columns import Column
from rstp.io.meaning.profile import (
    is_clock,
    is_numeric,
    is_text,
    listed,
    missing,
    offered,
    sample_numbers,
    undecided,
)
from rstp.io.meaning.rows import Lacking, Rows, Unnamed
from rstp.io.meaning.units import check_units, has_one_unit
from rstp.io.names import parse
from rstp.io.options import Options
from rstp.io.ranges import holds_ranges

Roles = dict[str, Column]
_LETTERS = {"lower": ("l",), "upper": ("u", "h")}


def choose_costs(table: Rows, options: Options, roles: Roles) -> Roles:
    free = [column for column in table.columns if column not in roles.values()]
    found = roles | _choose(table, options, roles, free)
    check_units(found, free)
    return found


def _choose(table: Rows, options: Options, roles: Roles, free: list[Column]) -> Roles:
    if "lower" in roles and "upper" in roles:
        return {}
    if options.maximize and "value" not in roles:
        free = [column for column in free if parse(column.name).quantity & names.MERITS] or free
    values = [roles["value"]] if "value" in roles else _values(free, options)
    if not options.wants_values and (
        bounds := "value" not in roles and _bounds(table, roles, free, values, options.maximize)
    ):
        return bounds
    if len(values) == 1:
        return {"value": values[0], **_deviation(table, options, roles, free, values[0])}
    offers = [*_widest_pair(values or free, options), *_readings([], values, free)]
    if values:
        raise undecided(table, offers, "the cost could be more than one column")
    lacking = (
        "missing column 'value'" if options.wants_values else "missing columns lower and upper"
    )
    if not offers:
        raise Lacking(f"{lacking}: there is no cost, as no other ({listed(free)}) holds numbers")
    why = f"{lacking}: no other ({listed(free)}) is named as a cost. Use --lower and --upper"
    raise Unnamed(f"{why}, or one of{offered(table, offers)}")


def _widest_pair(columns: list[Column], options: Options) -> list[Roles]:
    """The first and the last, if the numbers rise from one column to the next in every row."""
    rising = sorted(filter(is_numeric, columns), key=lambda own: np.nansum(sample_numbers(own)))
    steps = (sample_numbers(b) >= sample_numbers(a) for a, b in pairwise(rising))
    is_one_kind = len({parse(column.name).kind for column in rising}) == 1 < len(rising)
    is_interval = is_one_kind and not options.wants_values and all(step.all() for step in steps)
    return [{"lower": rising[0], "upper": rising[-1]}] if is_interval else []


def _values(free: list[Column], options: Options) -> list[Column]:
    if plain := [column for column in free if names.words_of(column.name) == ["value"]]:
        return plain
    merits = names.MERITS if options.maximize else frozenset()
    usable = [
        column
        for column in free
        if not parse(column.name).quantity & (names.NOT_COSTS | names.DEVIATIONS) - merits
        if not parse(column.name).bound or _is_in_minutes(column, free)
    ]
    named = [column for column in usable if _names_a_cost(column) and not is_clock(column)]
    found = [column for column in named if not is_text(column) or is_numeric(column)] or named
    found = [column for column in found if holds_ranges(column)] or found
    found = found or [column for column in usable if holds_ranges(column) and not is_clock(column)]
    is_last = len(free) == 1 and usable and is_numeric(free[0])
    return found or (usable if is_last and (options.wants_values or _names_a_cost(free[0])) else [])


def _names_a_cost(column: Column) -> bool:
    name = parse(column.name)
    return bool(name.kind or name.quantity & names.AVERAGES or name.words == ("w",))


def _is_in_minutes(column: Column, free: list[Column]) -> bool:
    """``time_min`` is in minutes if no column could be its upper bound."""
    name = parse(column.name)
    has_upper = any(parse(other.name).bound == "upper" for other in free)
    is_duration = name.kind == "time" and not name.unit and not name.quantity & names.DELAYS
    return name.words[-1] == "min" and is_duration and not has_upper


def _candidates(role: str, roles: Roles, free: list[Column]) -> list[Column]:
    if role in roles:
        return [roles[role]]
    found = [column for column in free if parse(column.name).bound == role]
    if role == "lower":  # "Time (min)" is a bound after all, beside "Time (max)"
        tops = {parse(c.name).words[:-1] for c in free if parse(c.name).words[-1:] == ("max",)}
        minutes = [c for c in free if parse(c.name).unit == "minutes" and not parse(c.name).bound]
        found += [column for column in minutes if parse(column.name).words in tops]
    return found or [column for column in free if column.name.casefold() in _LETTERS[role]]


def _bounds(
    table: Rows, roles: Roles, free: list[Column], values: list[Column], maximize: bool
) -> Roles | None:
    lowers, uppers = (_candidates(role, roles, free) for role in ("lower", "upper"))
    is_half_given = "lower" in roles or "upper" in roles
    pairs = [pair for pair in product(lowers, uppers) if is_half_given or _of_one_quantity(*pair)]
    if not pairs:
        stray = [c for c in (*lowers, *uppers) if c not in values and _is_cost_bound(c)]
        if lowers and uppers and (stray or not values):
            why = f"{listed([*lowers, *uppers])} do not seem to bound one quantity"
            raise undecided(table, _readings(list(product(lowers, uppers)), values, free), why)
        if is_half_given or stray:
            raise missing(table, "upper" if lowers else "lower")
        return None
    for is_better in (_is_plain, _is_cost, _is_not_known_otherwise, _is_ordered, has_one_unit):
        pairs = [pair for pair in pairs if is_better(*pair)] or pairs
    if len(pairs) > 1:
        raise undecided(
            table, _readings(pairs, [], free), "the bounds could be more than one pair of columns"
        )
    [(lower, upper)] = pairs
    bounds = {"lower": lower, "upper": upper}
    is_merit = maximize and _quantity(lower) & names.MERITS
    if not is_half_given and not is_merit and not _is_cost(lower, upper):
        other_costs = [value for value in values if not _is_between(lower, value, upper)]
        why = f"{listed([lower, upper])} may not be costs"
        if other_costs or not _is_not_known_otherwise(lower, upper):
            raise undecided(table, _readings(pairs, other_costs, free), why)
    return bounds


def _readings(
    pairs: list[tuple[Column, Column]], values: list[Column], free: list[Column]
) -> list[Roles]:
    """What a refusal offers: the likely readings, and then every other column of numbers."""
    paired = {column for pair in pairs for column in pair}
    others = [column for column in free if column not in paired and is_numeric(column)]
    bounds = [{"lower": lower, "upper": upper} for lower, upper in pairs]
    return [*bounds, *({"value": value} for value in dict.fromkeys(values + others))]


def _quantity(column: Column) -> frozenset[str]:
    return parse(column.name).quantity - {"l", "u", "h"}


def _is_cost_bound(column: Column) -> bool:
    return bool(parse(column.name).kind) or not _quantity(column)


def _of_one_quantity(lower: Column, upper: Column) -> bool:
    a, b = _quantity(lower), _quantity(upper)
    kinds = {parse(lower.name).kind, parse(upper.name).kind}
    if a == b:
        return len(kinds - {""}) < 2
    if not a or not b:
        return len(kinds - {""}) == 1 and _is_cost(lower, upper)
    # Two words for one thing, as delay and latency are; or one name that only says more.
    is_close = a < b or b < a or (len(a) == len(b) == 1 and a | b <= names.DELAYS | {"time"})
    return is_close and len(kinds) == 1 and "" not in kinds


def _is_plain(lower: Column, upper: Column) -> bool:
    return [names.words_of(column.name) for column in (lower, upper)] == [["lower"], ["upper"]]


def _is_cost(lower: Column, upper: Column) -> bool:
    return _is_cost_bound(lower) and _is_cost_bound(upper)


def _is_not_known_otherwise(lower: Column, upper: Column) -> bool:
    return not (_quantity(lower) | _quantity(upper)) & names.NOT_COSTS


def _is_ordered(lower: Column, upper: Column) -> bool:
    both = is_numeric(lower) and is_numeric(upper)
    return both and np.mean(sample_numbers(lower) > sample_numbers(upper)) < 0.5


def _is_between(lower: Column, value: Column, upper: Column) -> bool:
    low, middle, high = map(sample_numbers, (lower, value, upper))
    return bool(((low <= middle) & (middle <= high)).all())


def _deviation(
    table: Rows, options: Options, roles: Roles, free: list[Column], value: Column
) -> Roles:
    if "deviation" in roles or options.widens or options.quantiles is not None:
        return {}
    found = [
        column
        for column in free
        if column is not value and (own := parse(column.name)).quantity & names.DEVIATIONS
        if own.kind in ("", parse(value.name).kind) or not parse(value.name).kind
        if not own.quantity & (names.NOT_COSTS | {"pct", "percent"}) and "%" not in column.name
    ]
    if options.wants_deviation and not found:
        raise missing(table, "deviation")
    if not found or (not options.wants_deviation and _repeats_links(roles)):
        return {}
    if len(found) > 1:
        raise undecided(table, [{"value": value, "deviation": column} for column in found])
    return {"deviation": found[0]}


def _repeats_links(roles: Roles) -> bool:
    """In a log, the readings themselves make the intervals."""
    (source, _), (target, cells) = roles["source"].coded, roles["target"].coded
    return 3 * len(np.unique(source * len(cells) + target)) <= 2 * len(source)
