"""Read the points of a table's rows, with their coordinate system."""

import re
from collections.abc import Container, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rstp.arrays import Floats, number
from rstp.edgelist import PLANAR, WGS84, Positions, crs_text
from rstp.errors import InputError, shown
from rstp.geometry.lengths import are_possible_degrees
from rstp.geometry.sites import Metric
from rstp.geometry.systems import degrees_in, spelled_out, system_of
from rstp.io import points as cells
from rstp.io.account import note, warn
from rstp.io.building.checks import check_points
from rstp.io.columns import Column, first_rows, refuse_faults
from rstp.io.meaning.axes import Axes, could_be_degrees, offered_axes, unnamed_axes
from rstp.io.meaning.profile import flags, named_column
from rstp.io.meaning.rows import Rows
from rstp.io.meaning.sites import SiteColumns
from rstp.io.numbers import looks_lost, read_numbers
from rstp.io.options import Options

_SIDES = {"x": ("e", "east", "w", "west"), "y": ("n", "north", "s", "south")}


class Places(NamedTuple):
    positions: Positions
    crs: str | None


def read_points(table: Rows, axes: Axes, options: Options) -> tuple[Floats, str | None]:
    """Two numbers a row, or NaN for a row without a place; and their system."""
    said = WGS84 if axes.are_angles else None
    (first, column), *second = axes.roles.items()
    if not second:
        said = next((s.crs for s in map(cells.shape, column.sample) if s and s.crs), said)
    is_formats_own = table.axes is not None and tuple(axes) == table.axes
    crs = options.crs or (table.crs if is_formats_own else said or table.crs)
    if second:
        points = _from_two_columns(table, axes, options.decimal)
    else:
        points = _from_one_column(table, column, first, degrees_in(crs) == 1)
    if (zones := named_column(table, "zone", options.zone)) is not None:
        return _from_zones(table, points, zones), WGS84
    check_points(points, [own for own in table.columns if not second or own not in axes])
    if degrees_in(crs) == 1:
        _take_hemispheres(table, axes, points)
        _check_degrees(table, axes, points)
    return points, crs


def _from_zones(table: Rows, points: Floats, zones: Column) -> Floats:
    """Into degrees. A zone is in the north, unless a band from C to M, or an S, follows it."""
    import pyproj

    (codes, names), degrees = zones.coded, points.copy()
    for code, (name, row) in enumerate(zip(names, first_rows(codes), strict=True)):
        if utm := re.fullmatch(r"([1-5]?\d|60)(?:\.0)?\s*([C-X]?)", str(name).strip()):
            name = (32700 if "C" <= utm[2] <= "M" or utm[2] == "S" else 32600) + int(utm[1])
        try:
            back = pyproj.Transformer.from_crs(spelled_out(crs_text(name)), WGS84, always_xy=True)
        except (InputError, pyproj.exceptions.ProjError):
            raise InputError(f"{table.place(row)}: {name!r} is no UTM zone or EPSG code") from None
        degrees[codes == code] = np.column_stack(back.transform(*points[codes == code].T))
    for row in np.flatnonzero(np.isinf(degrees).any(axis=1) & ~np.isnan(points).any(axis=1))[:1]:
        raise InputError(f"{table.place(row)}: its zone has no such place")
    note(f"places converted from the systems in {shown(zones.name)}, with S as south")
    return np.where(np.isnan(points), np.nan, degrees)


def _from_one_column(table: Rows, column: Column, first: str, in_degrees: bool) -> Floats:
    def parsed(cell: Any, row: int) -> tuple[float, float]:
        if found := cells.point(cell, in_degrees):
            return found[:2] if found.is_ordered or first == "x" else (found.second, found.first)
        if looks_lost(cell) or ((text := cells.shape(cell)) and not text.pieces):
            return np.nan, np.nan
        raise InputError(f"{table.place(row)}: {cell!r:.60} is not one point: correct the cell")

    codes, distinct = column.coded
    refuse_faults(distinct, rows := first_rows(codes), table.place)
    return np.array([*map(parsed, distinct, rows)], float).reshape(-1, 2)[codes]


def _from_two_columns(table: Rows, axes: Axes, decimal: str | None) -> Floats:
    columns = {axis: _without_angles(table, column, axis) for axis, column in axes.roles.items()}
    try:
        numbers = read_numbers(columns, table, decimal, may_be_lost=True)
        return np.column_stack([np.asarray(numbers[axis], float) for axis in "xy"])
    except InputError as error:
        raise InputError(str(error).replace(" cost", " coordinate")) from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the coordinates must be numbers: {error}") from None


def _without_angles(table: Rows, column: Column, axis: str) -> Column:
    """With each cell that is written as an angle turned into a plain number."""
    odd = np.flatnonzero(np.isnan(column.plain("."))).tolist()
    angles = {row: a for row, a in zip(odd, map(cells.angle, column.cells(odd)), strict=True) if a}
    if not angles:
        return column
    plain = column.cells(range(len(column)))
    for row, found in angles.items():
        if found.axis not in ("", axis):
            raise InputError(
                f"{table.place(row)}: {plain[row]!r} cannot be the {axis} coordinate. "
                "If the two are swapped, name them with --x and --y"
            )
        plain[row] = found.degrees
    return Column(column.name, plain)


def _take_hemispheres(table: Rows, axes: Axes, points: Floats) -> None:
    """A column of N and S, or of E and W, may hold the sign. It may be a heading, too."""
    sides = {
        axis: column
        for axis, words in _SIDES.items()
        for column in table.columns
        if (
            used := {str(cell).strip().casefold() for cell in column.sample if not looks_lost(cell)}
        )
        if used <= {*words} and len(axes.roles) == 2 and not (points < 0).any()
    }
    for axis, column in sides.items():
        marks = [str(cell).strip().casefold() for cell in column.cells(range(len(table)))]
        if not (is_negative := np.isin(marks, _SIDES[axis][2:])).any():
            continue
        is_named = re.search(r"hemi|^(n\W?s|e\W?w)$|lat|lon", column.name, re.IGNORECASE)
        is_next = table.columns.index(column) == table.columns.index(axes.roles[axis]) + 1
        if is_named or (is_next and len(sides) == 2):
            points[is_negative, "xy".index(axis)] *= -1
            note(f"hemispheres from {shown(column.name)}")
        else:
            warn(
                f"the column {column.name!r} is not used. If it has each site's hemisphere, put "
                "that word in its name"
            )


def _check_degrees(table: Rows, axes: Axes, points: Floats) -> None:
    placed = np.nan_to_num(points)
    if are_possible_degrees(placed):
        return
    row = next(row for row, point in enumerate(placed) if not are_possible_degrees(point))
    advice = (
        f"Correct it, or if these are not degrees, name their system with --crs, or --crs {PLANAR}"
    )
    if are_possible_degrees(placed[:, ::-1]):
        swapped = flags(table, Axes(axes.y, axes.x).roles)
        advice = f"Correct it, or if the two are swapped, use\n  {swapped} --crs {WGS84}"
    others = [own for own in unnamed_axes(table) if could_be_degrees(own) and not {*own} & {*axes}]
    advice += f"\nOr take other columns, with{offered_axes(table, others)}" * bool(others)
    east, north = map(number, placed[row])
    raise InputError(
        f"{table.place(row)}: there is no place at longitude {east} and latitude {north}. {advice}"
    )


def metric_for(points: Floats, crs: str | None) -> tuple[Metric, str]:
    """How to measure between these points, and that in words."""
    warn_of_degrees(points, crs)
    return system_of(crs).metric(points)


def warn_of_degrees(points: Floats, crs: str | None) -> None:
    """Coordinates without a system are planar, but those that could be degrees often are."""
    in_range = are_possible_degrees(points) or are_possible_degrees(points[:, ::-1])
    if crs is None and in_range and (points % 1).any():
        warn(
            "the coordinates are taken as planar, but look like degrees, which would make the "
            f"lengths wrong. Say which with --crs {WGS84} or --crs {PLANAR}"
        )


def node_coordinates(
    table: Rows, columns: SiteColumns | None, labels: Sequence[Hashable], options: Options
) -> Places:
    """From a second input, which must have every label. Other nodes may be there too."""
    known = Places(table.positions, options.crs or table.crs)
    known = _table(table, columns, labels, options) if columns else known
    points = {str(label): point for label, point in known.positions.items()}
    check_placed([str(label) for label in labels], points)
    return Places({label: points[str(label)] for label in labels}, known.crs)


def check_placed(labels: Sequence[Hashable], points: Container[Hashable], advice: str = "") -> None:
    if absent := [label for label in labels if label not in points]:
        raise InputError(f"there are no coordinates for {some_of(absent)}{advice}")


def some_of(labels: Sequence[Hashable], most: int = 5) -> str:
    more = f" and {len(labels) - most:,} more" * (len(labels) > most)
    return ", ".join(map(shown, labels[:most])) + more


def _table(
    table: Rows, columns: SiteColumns, labels: Sequence[Hashable], options: Options
) -> Places:
    assert columns.name is not None
    names = [str(cell).strip() for cell in columns.name.cells(range(len(table)))]
    (points, crs), wanted = read_points(table, columns.axes, options), {*map(str, labels)}
    positions: dict[Hashable, Any] = {}
    for row in np.flatnonzero(~np.isnan(points).any(axis=1)).tolist():
        name, point = names[row], tuple(points[row].tolist())
        if positions.setdefault(name, point) != point and name in wanted:
            raise InputError(f"{table.place(row)}: {shown(name)} has other coordinates above")
    return Places(positions, crs)
