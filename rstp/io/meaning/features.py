"""What features mean: lines are links, and points and areas are sites or the rows of a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rstp.arrays import number
from rstp.edgelist import PLANAR
from rstp.errors import InputError
from rstp.geometry.noding import missed_junctions, noded
from rstp.geometry.systems import degrees_in, system_of
from rstp.geometry.units import METRES, conversion
from rstp.io import shapes
from rstp.io.account import count, note, warn
from rstp.io.columns import Column
from rstp.io.decoded import USE_DISTANCE, Features, columns_of, unnested
from rstp.io.meaning.axes import find_axes
from rstp.io.meaning.ends import possible_ends
from rstp.io.meaning.profile import mostly
from rstp.io.meaning.rows import Rows, rows_of
from rstp.io.numbers import looks_lost
from rstp.io.options import Options
from rstp.io.points import shape
from rstp.io.shapes import Feature, ends_of, kind_of, pieces_of

_FAULTY = (AttributeError, IndexError, KeyError, TypeError, ValueError)


def rows_of_features(decoded: Features, options: Options, need_costs: bool) -> Rows:
    """Where the geometry is not needed and makes no network, the properties may list links."""
    try:
        return _by_geometry(decoded, _system(decoded, options), options, need_costs)
    except InputError:
        if options.needs_geometry and options.nodes is None:
            raise
        records = [
            unnested(own) if isinstance(own := one.get("properties"), dict) else {}
            for one in decoded.features
        ]
        table = Rows(decoded.format, columns_of(records), "feature {}".format)
        table = table if decoded.table is None else rows_of(decoded.table)
        if not options.names_columns and not possible_ends(table):
            raise
        return table


def _system(decoded: Features, options: Options) -> str | None:
    """GeoJSON is in degrees by its standard, unless its numbers are too large for that."""
    if options.crs or not decoded.is_crs_assumed:
        return options.crs or decoded.crs
    if not any(abs(own) > 360 for one in decoded.features for own in _first_point(one)):
        return decoded.crs
    if options.needs_geometry:
        warn(
            "it names no coordinate system, and its numbers are too large for degrees, so they are "
            f"taken as planar. Name the system with --crs, or --crs {PLANAR}"
        )
    return None


def _first_point(feature: Feature) -> list[float]:
    found = (
        geometry.get("coordinates") if isinstance(geometry := feature.get("geometry"), dict) else []
    )
    while isinstance(found, list | tuple) and found and isinstance(found[0], list | tuple):
        found = found[0]
    return (
        [own for own in found[:2] if isinstance(own, int | float)]
        if isinstance(found, list | tuple)
        else []
    )


def _by_geometry(decoded: Features, crs: str | None, options: Options, need_costs: bool) -> Rows:
    features, kinds = decoded.features, [*map(kind_of, decoded.features)]
    points = [at for at, kind in enumerate(kinds) if kind in shapes.SITES]
    others = [at for at, kind in enumerate(kinds) if kind not in shapes.SITES]
    has_lines = any(kinds[at] for at in others)
    has_listed_ends = options.nodes is not None or (
        not options.distance and options.kind != "sites"
    )
    if points and (options.kind == "sites" or not (need_costs or has_lines or has_listed_ends)):
        numbers = [at for at, kind in enumerate(kinds) if kind in (*shapes.SITES, None)]
        if skipped := len(features) - len(numbers):
            note(f"{skipped:,} features that are not points passed over")
        return _sites(decoded, numbers, crs)
    if points and not has_lines:
        what = "polygons" if kinds[points[0]] in shapes.AREAS else "points"
        raise InputError(
            f"the {decoded.format} has only {what}, and no LineString for a link\n{USE_DISTANCE}"
        )
    advice = (
        "\nTo take its points as sites, use\n  --format sites" if points and not need_costs else ""
    )
    drawn = [at for at in others if kinds[at] or not options.skip_unplaced]
    rows = _lines(
        Rows(decoded.format, [], "feature {}".format, crs=crs), features, drawn, options, advice
    )
    if points:
        note(f"{len(points):,} points passed over")
        on_lines = {point for at in drawn for piece in pieces_of(features[at]) for point in piece}
        if apart := sum(shapes.point_of(features[at], False) not in on_lines for at in points):
            warn(
                f"its lines are taken as the network, but {apart:,} of its {len(points):,} points "
                "or polygons are on no line. To link those instead, use --format sites with "
                "--distance"
            )
    return rows


def _sites(decoded: Features, numbers: list[int], crs: str | None) -> Rows:
    """Nodes, with their coordinates as two more columns."""
    records, points, degrees = [], [], degrees_in(crs)
    for at in numbers:
        feature = decoded.features[at]
        points.append(shapes.point_of(feature, degrees == 1))
        if points[-1] is None or not isinstance(own := feature.get("properties") or {}, dict):
            raise InputError(f"feature {at} is not one point with coordinates, nor a polygon")
        records.append(unnested(own) | {"feature id": feature.get("id")})
    if areas := sum(kind_of(decoded.features[at]) in shapes.AREAS for at in numbers):
        note(f"{count(areas, 'polygon')} at their centres")
    x, y = map(Column, ("lon", "lat") if degrees else ("x", "y"), np.array(points).T)
    columns = [*columns_of(records), x, y]
    return Rows(
        decoded.format, columns, lambda row: f"feature {numbers[row]}", crs=crs, axes=(x, y)
    )


def _lines(
    whole: Rows, features: Sequence[Feature], numbers: list[int], options: Options, advice: str = ""
) -> Rows:
    """A row for each of these features, or with ``snap`` for each of their pieces."""
    if left_out := options.skip_unplaced and sum(not kind_of(one) for one in features):
        note(f"{left_out:,} features without a line left out")
    ends: list[Any] = []
    records, shares, wholes = [], None, None
    for at in numbers:
        try:
            records.append(unnested(dict(features[at].get("properties") or {})))
            ends.append(
                ends_of(features[at]) if options.snap is None else pieces_of(features[at])[0][0]
            )
        except _FAULTY:
            if not (kind := kind_of(features[at])):
                raise InputError(
                    f"{whole.place(at)} has no line. Leave out such features with\n  "
                    "--skip-unplaced"
                ) from None
            if kind == "MultiLineString" and options.snap is None:
                advice += "\nTo make a link of each of its parts, use\n  --snap 0"
            raise InputError(
                f"{whole.place(at)}, a {kind}, is not one unbroken line, so it cannot be a "
                f"link{advice}"
            ) from None
    chosen = [features[at] for at in numbers]
    if options.snap is not None and chosen:
        chosen, origins, shares = _snapped(chosen, whole.crs, options)
        ends, records = [*map(ends_of, chosen)], [records[at] for at in origins]
        numbers = [numbers[at] for at in origins]
        wholes = [features[at] for at in numbers]
    in_degrees = degrees_in(whole.crs) == 1
    tips = [[own and shapes.name_of(own[at], in_degrees) for own in ends] for at in (0, 1)]
    columns = [Column("first point", tips[0]), Column("last point", tips[1]), *columns_of(records)]
    facts: dict[str, Any] = {
        "ends": "spare",
        "features": chosen,
        "shares": shares,
        "wholes": wholes,
    }
    return replace(whole, columns=columns, place=lambda row: whole.place(numbers[row]), **facts)


def _snapped(
    features: list[Feature], crs: str | None, options: Options
) -> tuple[list[Feature], list[int], Any]:
    """The pieces as features, the feature that each is from, and its share of that one's length."""
    system = system_of(crs)
    parts = [(at, line) for at, one in enumerate(features) for line in pieces_of(one)]
    tolerance, within = _tolerance(*options.snap_distance, system.unit)
    cut = noded([line for _, line in parts], tolerance, system, options.join_crossings)
    origins = [at for (at, _), pieces in zip(parts, cut, strict=True) for _ in pieces]
    lines = [piece for pieces in cut for piece in pieces]
    lengths = system.along(lines)[0]
    totals = np.bincount(origins, lengths)[origins]
    shares = np.divide(lengths, totals, out=1 / np.bincount(origins)[origins], where=totals > 0)
    within += " and where they cross" * options.join_crossings
    note(f"{count(len(features), 'line')} as {count(len(lines), 'link')}, joined {within}")
    drawn = [{"type": "LineString", "coordinates": line} for line in lines]
    return (
        [{**features[at], "geometry": own} for at, own in zip(origins, drawn, strict=True)],
        origins,
        shares,
    )


def _tolerance(distance: float, unit: str, own: str) -> tuple[float, str]:
    """The distance in the lengths' ``own`` unit, and in words."""
    if not distance:
        return 0, "at shared vertices"
    if own not in METRES:
        if unit:
            raise InputError(
                f"the coordinates have no known unit, so --snap cannot be in {unit}: name their "
                "system with --crs, or give a bare number"
            )
        return distance, f"within {number(distance)} {own}".rstrip()
    unit = unit or own
    metres = f" ({distance * METRES[unit]:g} m)" * (unit != "m")
    return distance * conversion(unit, own), f"within {number(distance)} {unit}{metres}"


def warn_of_missed_junctions(rows: Rows) -> None:
    """For lines that meet by their geometry, and have not been snapped."""
    try:
        system = system_of(rows.crs)
        lines = [line for one in rows.features or () for line in pieces_of(one)]
        missed = missed_junctions(lines, system)
    except InputError:  # a system that is not known, which matters only if lengths are needed
        return
    if missed:
        places, tolerance = missed
        how = (
            "nearly meet, or share a vertex in mid-line,"
            if tolerance
            else "share a vertex in mid-line"
        )
        warn(
            f"lines {how} at {count(places, 'place')}, but are not joined there. If those are "
            f"junctions, use --snap {tolerance:g}"
        )


def with_text_lines(rows: Rows, options: Options) -> Rows:
    """With a column of lines, as well-known text or Shapely's, turned into features."""
    columns = [column for column in rows.columns if mostly(column, _is_line)]
    if rows.features or len(columns) != 1:
        return rows
    if rows.ends == "open" and not rows.positions and len(find_axes(rows, options)) == 2:
        return rows
    every, features = range(len(rows)), []
    others = {own.name: own.cells(every) for own in rows.columns if own is not columns[0]}
    crs = options.crs or rows.crs
    for row, cell in enumerate(columns[0].cells(every)):
        line = shape(cell)
        is_absent = looks_lost(cell) or (line and not line.pieces)
        if not _is_line(cell) and not is_absent:
            raise InputError(f"{rows.place(row)} has no line in the column {columns[0].name!r}")
        geometry = (
            {"type": "MultiLineString", "coordinates": line.pieces}
            if line and line.pieces
            else None
        )
        properties = {name: cells[row] for name, cells in others.items()}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
        crs = crs or (line.crs if line else None)
    if rows.ends == "given" or rows.positions:  # a graph, whose straight edges may have no line
        return replace(rows, features=features, crs=crs)
    drawn = [row for row in every if features[row]["geometry"] or not options.skip_unplaced]
    return _lines(replace(rows, crs=crs), features, drawn, options)


def _is_line(cell: Any) -> bool:
    return bool((found := shape(cell)) and found.kind == "LINESTRING")
