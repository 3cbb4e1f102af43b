"""From columns that have a meaning to edges with intervals, and an account of each guess."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from rstp.arrays import Flags, Floats, Ints, number
from rstp.edgelist import (
    EdgeList,
    Reading,
    check_ends,
    check_order,
    checked_costs,
    edge_namer,
)
from rstp.errors import InputError, shown
from rstp.geometry.units import METRES, conversion
from rstp.io.account import count, note, notes, warn
from rstp.io.building import links
from rstp.io.building.checks import Built, check_links
from rstp.io.building.coordinates import Places
from rstp.io.building.distances import line_ends, measured
from rstp.io.building.labels import number_nodes, warn_of_lookalikes
from rstp.io.building.repeats import joined
from rstp.io.columns import Column
from rstp.io.meaning.profile import flags
from rstp.io.meaning.roles import Meaning
from rstp.io.meaning.rows import Rows
from rstp.io.names import parse, per_unit
from rstp.io.numbers import read_numbers
from rstp.io.options import Options
from rstp.io.ranges import holds_ranges, split_ranges

_SENTINELS = (-1, -99, -999, -9999)  # what logs write for a lost reading


class Builder:
    """The nodes are numbered at once, so that their places can be looked up before the edges.

    With ``ways``, each row leads forward (1), backward (-1) or both ways (0).
    """

    def __init__(
        self, table: Rows, meaning: Meaning, options: Options, ways: Ints | None = None
    ) -> None:
        self._table, self._options = table, options
        self._meaning, (self._roles, self._guessed) = meaning, meaning
        labels, source, target = number_nodes(table, self._roles["source"], self._roles["target"])
        self._where = edge_namer(labels, source, target, table.place)
        check_ends(labels, source, target, self._where)
        warn_of_lookalikes(labels)
        nothing = np.broadcast_to(0.0, len(source))
        positions = table.positions or line_ends(table.features or (), labels, source, target)
        self._rows = EdgeList(
            labels, source, target, nothing, nothing, positions, None, table.features, table.crs
        )
        self._rows = replace(self._rows, wholes=table.wholes)
        if ways is not None:
            source, target = np.where(ways < 0, [target, source], [source, target])
            self._rows = replace(self._rows, source=source, target=target, two_way=ways == 0)
        self._listed, self._kept = self._rows, np.arange(0)  # for the checks
        self._left_out, self.is_log = 0, False

    @property
    def labels(self) -> Sequence[Hashable]:
        return self._rows.nodes

    def edges(self, places: Places | None = None) -> EdgeList:
        """``places`` are used instead of the input's own."""
        roles, options = self._roles, self._options
        self._rows = replace(self._rows, **places._asdict()) if places else self._rows
        if options.distance:
            ends = [roles["source"], roles["target"]]
            edges = self._joined(measured(self._table, self._rows, ends, options))
        elif "value" not in roles:
            edges = self._joined(self._bounds())
        elif "deviation" in roles:
            edges = self._joined(self._deviations())
        elif holds_ranges(roles["value"]) and (
            cells := split_ranges(roles["value"], self._table, options.decimal)
        ):
            edges = self._joined(self._ranges(*cells))
        else:
            edges = self._values()
        self._check(edges)
        with np.errstate(over="ignore"):
            lower, upper = links.widened(edges.lower, edges.upper, options)
        for costs in (lower, upper) if options.factors is not None else ():
            checked_costs(costs, "multiplied", "edge {}".format)
        return replace(edges, lower=lower, upper=upper, reading=self.reading())

    def readings(self) -> tuple[EdgeList, Flags]:
        """Each row's value as both its bounds, less the lost ones; and which rows are kept."""
        column, table, rows = self._roles["value"], self._table, self._rows
        is_log = table.may_be_log and len(rows.source) > 0 and links.rows_a_link(rows).max() > 1
        values = read_numbers({"value": column}, table, self._options.decimal, is_log)["value"]
        lost = (values != values) & is_log
        values = checked_costs(np.where(lost, 0, values), "value", self._where)
        lost |= self._lost(values, "value", is_log)
        return self._without(self._multiplied(values, values), lost), ~lost

    def _check(self, edges: EdgeList) -> None:
        table, taken = self._table, self._roles.values()
        unused = [own for own in table.columns if own not in taken]
        if self._left_out and self.is_log:
            unused = [Column(own.name, own.cells(self._kept)) for own in unused]
        diagonal = np.array(table.diagonal, float)
        check_links(Built(edges, self._listed, unused, diagonal, self.is_log, self._options))

    def _numbers(self, **columns: Column) -> list[Floats]:
        numbers = read_numbers(columns, self._table, self._options.decimal)
        return [checked_costs(numbers.pop(role), role, self._where) for role in columns]

    def _intervals(self, lower: Floats, upper: Floats) -> EdgeList:
        check_order(lower, upper, self._where)
        return self._multiplied(lower, upper)

    def _bounds(self) -> EdgeList:
        lower, upper = self._numbers(lower=self._roles["lower"], upper=self._roles["upper"])
        lost = self._lost(lower, "lower", False) | self._lost(upper, "upper", False)
        if lost.any():
            upper = np.where(lost, lower, upper)
        return self._without(self._intervals(lower, upper), lost)

    def _deviations(self) -> EdgeList:
        mean, deviation = self._numbers(
            value=self._roles["value"], deviation=self._roles["deviation"]
        )
        sigmas = 1 if self._options.sigmas is None else self._options.sigmas
        if self._options.sigmas is None:
            note("one deviation each way (--sigmas sets how many)")
        return self._intervals(*_around(mean, links.tidy(sigmas * deviation, deviation, sigmas)))

    def _ranges(self, first: Column, second: Column, kinds: Floats) -> EdgeList:
        a, b = self._numbers(lower=first, upper=second)
        note("an interval in each cell")
        lower, upper = _around(
            a, np.where(kinds == 2, links.tidy(np.abs(a) * b / 100, a, b / 100), b)
        )
        return self._intervals(np.where(kinds, lower, a), np.where(kinds, upper, b))

    def _values(self) -> EdgeList:
        edges, options = self.readings()[0], self._options
        if not self._table.may_be_log or (options.widens and options.quantiles is None):
            edges = self._joined(edges)
            is_certain = not options.widens and (edges.lower == edges.upper).all()
        else:
            rows, edges = len(edges.source), links.pool(edges, options.quantiles or (0, 1))
            self.is_log = len(self._rows.source) > len(edges.source)
            is_certain = not options.widens and not self.is_log
            if not is_certain and not options.quantiles:
                note(f"{rows:,} readings as {count(len(edges.source), 'link')}")
                warn(
                    f"{rows} measurements make {len(edges.source)} links, each from its least "
                    "value to its greatest. Use --quantiles to leave outliers out"
                )
        if is_certain and len(edges.source):
            what = (
                "the matrix"
                if self._table.is_matrix
                else repr(self._roles["value"].name or "the third column")
            )
            more = (
                "the upper costs with --upper-matrix"
                if self._table.is_matrix
                else "--lower and --upper"
            )
            raise InputError(
                f"missing columns lower and upper, and {what} has just one value a link: give the "
                f"uncertainty with --spread, such as --spread 10%, or {more}"
            )
        return edges

    def _lost(self, values: Floats, role: str, is_log: bool) -> Flags:
        """The rows whose number stands for a lost reading."""
        if self._options.missing is not None:
            return values == self._options.missing
        column, none = self._roles[role], np.zeros(len(values), bool)
        name, is_chosen = parse(column.name), getattr(self._options, role) is not None
        if values.min(initial=0) >= 0:
            return none
        negative = values < 0
        is_sentinel = np.isin(values[negative], _SENTINELS).all() and (values > 0).any()
        if is_chosen or not (name.kind in ("time", "length") or is_log):
            if is_sentinel and role != "lower":
                lone = number(values.min())
                warn(
                    f"{lone} is the only negative cost, and is taken as a cost. If it marks a "
                    f"missing link, use --missing {lone}"
                )
            return none
        if (
            is_log
            and name.kind == "time"
            and (is_sentinel or len(np.unique(values[negative])) <= 2)
        ):
            warn(
                f"a time of {number(values.min())} is taken as a lost reading, and left out. "
                f"Confirm with --missing {number(values.min())}, or keep it with "
                f"{flags(self._table, {role: column})}"
            )
            return negative
        if is_sentinel:
            row = int(negative.argmax())
            roles = {own: c for own, c in self._roles.items() if own not in ("source", "target")}
            raise InputError(
                f"{self._where(row)}: {number(values[row])} could be a lost reading or a negative "
                f"cost. Choose with\n  --missing {number(values[row])}\n  "
                f"{flags(self._table, roles)}"
            )
        note(f"negative {role} costs kept")
        return none

    def _without(self, edges: EdgeList, lost: Flags) -> EdgeList:
        self._left_out = int(lost.sum())
        if not self._left_out:
            return edges
        kept, where = np.flatnonzero(~lost), self._where
        self._where = lambda edge: where(int(kept[edge]))
        rest, self._listed, self._kept = edges.take(kept), self._listed.take(kept), kept
        note(f"{count(self._left_out, 'lost reading')} left out")
        if gone := len(links.rows_a_link(edges)) - len(links.rows_a_link(rest)):
            note(f"{count(gone, 'link')} without any reading left out")
            if self._options.missing is None:
                warn(
                    f"{count(gone, 'link')} without any reading cannot be in the tree. To keep "
                    "one, give it a reading. To confirm, write -1 and use --missing -1"
                )
        return rest

    def _joined(self, edges: EdgeList) -> EdgeList:
        return joined(edges, self._table, self._meaning, self._options.merge, self._where)

    def _factors(self) -> Floats | None:
        """What each row's costs are multiplied by: its length, or its share of a split line."""
        table, roles, options = self._table, self._roles, self._options
        if options.times is None:
            return table.shares
        if "times" in roles:
            [lengths], unit = self._numbers(times=roles["times"]), parse(roles["times"].name).unit
            if len(negative := np.flatnonzero(lengths < 0)):
                raise InputError(f"{self._where(int(negative[0]))}: its length is negative")
            note(f"costs times {shown(roles['times'].name) or 'a column'}")
            lengths = lengths if table.shares is None else lengths * table.shares
        else:
            self._rows = measured(table, self._rows, [roles["source"], roles["target"]], options)
            lengths, unit = self._rows.lower, self._rows.unit or ""
            note("costs times those lengths")
        if unit not in METRES and options.multiplier[1]:
            raise InputError(
                "the lengths have no known unit, so they cannot be converted: name their system "
                "with --crs, put their unit in the column's name, or leave it out of --times"
            )
        return self._converted(lengths, unit) if unit in METRES else lengths

    def _converted(self, lengths: Floats, unit: str) -> Floats:
        """Into the unit that the caller names, or else the one that the prices are for."""
        options, price = self._options, self._roles.get("lower", self._roles.get("value"))
        per, wanted = per_unit(price.name if price else ""), options.multiplier[1]
        if not wanted and options.factors is None:  # factors may have been given to convert them
            wanted = per
        if per not in ("", wanted or unit):
            warn(
                f"the prices seem to be per {per}, but the lengths are in {wanted or unit}. To "
                f"convert them, use --times {options.multiplier[0]}:{per}"
            )
        if wanted in ("", unit):
            return lengths
        note(f"lengths converted from {unit} to {wanted}, for prices per {wanted}")
        return links.tidy(lengths * (factor := conversion(unit, wanted)), lengths, factor)

    def _multiplied(self, lower: Floats, upper: Floats) -> EdgeList:
        self._listed = replace(self._rows, lower=lower, upper=upper)
        if (factors := self._factors()) is not None:
            with np.errstate(over="ignore"):
                lower, upper = (links.tidy(own * factors, own, factors) for own in (lower, upper))
            for costs in (lower, upper):
                checked_costs(costs, "multiplied", self._where)
        return replace(self._rows, lower=lower, upper=upper)

    def reading(self) -> Reading:
        table = self._table
        names = {
            role: shown(column.name) or f"column {table.columns.index(column) + 1}"
            for role, column in self._roles.items()
        }
        guesses = []
        if self._guessed:
            if table.ends == "open" or self._roles["source"] is not table.columns[0]:
                guesses.append("{source}, {target} as ends".format(**names))
            forms = {"deviation": "{value} \u00b1 {deviation}", "lower": "{lower} to {upper}"}
            forms["value"] = "costs from {value}"
            guesses += [form.format(**names) for role, form in forms.items() if role in names][:1]
        return Reading(table.format, names, (*guesses, *notes()), self._left_out)


def _around(middle: Floats, margin: Floats) -> tuple[Floats, Floats]:
    both = np.concatenate((middle, margin))
    return links.tidy(middle - margin, both, 1), links.tidy(middle + margin, both, 1)
