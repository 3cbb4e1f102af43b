"""A network of sites: their names and places, and every pair a link."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from rstp.arrays import Flags, Floats
from rstp.edgelist import PLANAR, EdgeList, Reading, is_missing
from rstp.errors import InputError, shown
from rstp.geometry.sites import Sites
from rstp.geometry.systems import system_of
from rstp.io.account import note, notes, warn
from rstp.io.building.coordinates import (
    check_placed,
    metric_for,
    read_points,
    some_of,
)
from rstp.io.building.labels import read_labels, unguarded
from rstp.io.building.links import widened
from rstp.io.columns import Column
from rstp.io.meaning.rows import Rows
from rstp.io.meaning.sites import SiteColumns
from rstp.io.options import Options


def build_sites(table: Rows, columns: SiteColumns | None, options: Options) -> Sites:
    """``columns`` is None for a format that lists its nodes apart from any rows."""
    if options.times is not None:
        raise InputError("--times needs links with prices. For sites, give them with --factors")
    if not options.widens and len(table.nodes) > 1:
        raise InputError(
            "missing columns lower and upper, and 'weight' has just one value a link: give the "
            "uncertainty with --spread, such as --spread 10%"
        )
    none, no_costs = np.arange(0), np.empty(0)
    frame = EdgeList(table.nodes, none, none, no_costs, no_costs, table.positions, crs=table.crs)
    if metric := table.metric:
        roles = {"source": "source", "target": "target", "value": "weight"}
        frame = replace(frame, unit="" if options.distance else None)
    else:
        frame, roles = (
            _from_table(table, columns, frame, options)
            if columns
            else _placed(table, frame, options)
        )
        points = np.array([frame.positions[label] for label in frame.nodes])
        metric, how = metric_for(points, frame.crs)
        note(f"every pair a link; distances {how}")
        frame = replace(frame, unit=system_of(frame.crs).unit)
    chosen = ", ".join(roles[axis] for axis in "xy" if axis in roles)
    first = [f"sites at {chosen}, named by {roles.get('name', 'number')}"] if columns else []
    reading = Reading(table.format, roles, (*first, *notes()), 0)
    own = Options(spread=options.spread, factors=options.factors)
    widen = partial(widened, options=own, is_tidy=bool(table.metric))
    return Sites(replace(frame, reading=reading), metric, widen)


def _placed(table: Rows, frame: EdgeList, options: Options) -> tuple[EdgeList, dict[str, str]]:
    """The nodes of a graph format."""
    if options.skip_unplaced and table.positions:
        frame = replace(frame, nodes=[node for node in table.nodes if node in table.positions])
        if left_out := [node for node in table.nodes if node not in table.positions]:
            note(f"without a place, and left out: {some_of(left_out)}")
    advice = ": leave them out with --skip-unplaced" * bool(table.positions)
    check_placed(frame.nodes, frame.positions, advice)
    return frame, {}


def _from_table(
    table: Rows, columns: SiteColumns, frame: EdgeList, options: Options
) -> tuple[EdgeList, dict[str, str]]:
    """Also returns each role's column."""
    axes, column = columns
    (points, crs), labels = read_points(table, axes, options), _site_names(table, column)
    roles = {
        role: shown(own.name) or f"column {table.columns.index(own) + 1}"
        for role, own in (axes.roles | ({} if column is None else {"name": column})).items()
    }
    if options.kind != "sites":
        _warn_of_totals(table, points)
    if not (is_kept := _with_a_place(table, labels, points, crs, options)).all():
        labels, points = [labels[row] for row in np.flatnonzero(is_kept)], points[is_kept]
    positions = dict(zip(labels, zip(*points.T.tolist(), strict=True), strict=True))
    return replace(frame, nodes=labels, positions=positions, crs=crs), roles


def _warn_of_totals(table: Rows, points: Floats) -> None:
    if len(points) > 4 and points[-1].all() and np.allclose(points[:-1].sum(axis=0), points[-1]):
        warn(
            f"{table.place(len(table) - 1)} is taken as a site, but is the sum of all the others. "
            "If it is a row of totals, delete it"
        )


def _with_a_place(
    table: Rows, labels: list[Hashable], points: Floats, crs: str | None, options: Options
) -> Flags:
    """A blank is no place. Neither, most likely, is 0, 0 far from all other sites."""
    is_blank = np.isnan(points.sum(axis=1))
    is_zero = (np.abs(points).sum(axis=1) == 0) & (crs != PLANAR)
    rest = points[~is_blank & ~is_zero]
    if is_zero.any() and len(rest) > 2:
        near = 1 if system_of(crs).degrees else np.hypot(*np.ptp(rest, axis=0))
        is_zero &= np.hypot(*rest.T).min() > near
    else:
        is_zero[:] = False
    if options.skip_unplaced and not (is_unplaced := is_blank | is_zero).all():
        if left_out := [labels[row] for row in np.flatnonzero(is_unplaced)]:
            note(f"without a place, and left out: {some_of(left_out)}")
        return ~is_unplaced
    for row in np.flatnonzero(is_blank)[:1].tolist():
        axis = "x" if np.isnan(points[row, 0]) else "y"
        advice = f"Fill it in, or leave out such rows ({is_blank.sum():,}) with\n  --skip-unplaced"
        advice = "No row has a place" if is_blank.all() else advice
        raise InputError(f"{table.place(row)}: the {axis} coordinate is missing. {advice}")
    if at_zero := [labels[row] for row in np.flatnonzero(is_zero)]:
        warn(
            f"0, 0 is far from the other sites, but is taken as the place of {some_of(at_zero)}. "
            "If it stands for an unknown place, use --skip-unplaced"
        )
    return ~is_blank


def _site_names(table: Rows, column: Column | None) -> list[Hashable]:
    if column is None:
        return list(range(table.is_text, len(table) + table.is_text))
    labels, rows = unguarded(table, read_labels(table, column)[1]), column.coded[0]
    if len(set(labels)) == len(table) and not any(map(is_missing, labels)):
        return labels
    note("row numbers after names that repeat or are blank")
    repeats = Counter(names := [labels[row] for row in rows.tolist()])
    labels = [
        f"({row})" if is_missing(name) else f"{name} ({row})" if repeats[name] > 1 else name
        for row, name in enumerate(names, 1)
    ]
    if len(set(labels)) < len(labels):
        raise InputError(
            f"the column {column.name!r} does not tell the sites apart: choose another with --name"
        )
    return labels
