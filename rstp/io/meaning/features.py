"""Features, as GeoJSON has them: lines are links and points are sites, with their properties."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from rstp.arrays import Ints
from rstp.edgelist import PLANAR, WGS84, Positions, crs_text
from rstp.errors import InputError
from rstp.geometry.systems import degrees_in
from rstp.io.meaning.axes import find_axes
from rstp.io.meaning.profile import mostly
from rstp.io.options import Options
from rstp.io.points import shape
from rstp.io.raw import USE_DISTANCE, Column, Raw, from_records

OUR_CRS = "rstp_crs"  # a member of a collection that rstp wrote, which has no system to name
_POINTS = ("Point", "MultiPoint")


def read_geojson(
    parts: Mapping[str, Any], features: Any, options: Options, need_costs: bool
) -> Raw:
    """It is in degrees by the standard, unless it says otherwise or its numbers are too large."""
    named = crs_text(parts.get("crs")) or (PLANAR if parts.get(OUR_CRS) == PLANAR else None)
    raw = read_features("GeoJSON", features, named or WGS84, options, need_costs)
    tips = [end for one in raw.features or () for end in _ends(one) or ()]
    numbers = np.array([axis.plain(".") for axis in raw.axes] if raw.axes else tips)
    if not named and not options.crs and (np.abs(numbers) > 360).any():
        raw = read_features("GeoJSON", features, None, options, need_costs)
        if options.distance:
            raw.warnings.append(
                "it names no coordinate system, and its numbers are too large for degrees, so "
                f"they are taken as planar. Name the system with --crs, or --crs {PLANAR}"
            )
    return raw


def read_features(
    format: str, features: Any, crs: str | None, options: Options, need_costs: bool
) -> Raw:
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError("not valid GeoJSON: its features must be a list of objects")
    kinds = [_kind(feature) for feature in features]
    points = [number for number, kind in enumerate(kinds) if kind in _POINTS]
    others = [number for number, kind in enumerate(kinds) if kind not in _POINTS]
    crs = options.crs or crs
    if points and (
        options.kind == "sites" or (not need_costs and not any(kinds[n] for n in others))
    ):
        numbers = [number for number, kind in enumerate(kinds) if kind in (*_POINTS, None)]
        raw = _points(format, features, numbers, crs)
        if skipped := len(features) - len(numbers):
            raw.notes.append(f"{skipped:,} features that are not points passed over")
        return raw
    if points and not others:
        raise InputError(
            f"the {format} has only points, and no LineString for a link\n{USE_DISTANCE}"
        )
    as_sites = "\nTo take its points as sites, use\n  --format sites" * bool(
        points and not need_costs
    )
    drawn = [n for n in others if kinds[n] or not options.skip_unplaced]
    raw = _lines(format, features, drawn, crs, as_sites)
    if left_out := len(others) - len(drawn):
        raw.notes.append(f"{left_out:,} features without a line left out")
    if points:
        raw.notes.append(f"{len(points):,} points passed over")
        on_lines = {p for n in others for piece in pieces_of(features[n]) for p in piece}
        if apart := sum(_point(features[n]) not in on_lines for n in points):
            raw.warnings.append(
                f"its lines are taken as the network, but {apart:,} of its {len(points):,} points "
                "are on no line. To link the points instead, use --format sites with --distance"
            )
    return raw


def _kind(feature: Mapping[str, Any]) -> Any:
    geometry = feature.get("geometry")
    return geometry.get("type", "?") if isinstance(geometry, dict) else geometry and "?"


def _lines(
    format: str, features: list[dict[str, Any]], numbers: list[int], crs: str | None, advice: str
) -> Raw:
    ends, rows = [], []
    for number in numbers:
        try:
            ends.append(_ends(features[number]))
            rows.append(dict(features[number].get("properties") or {}))
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            raise InputError(
                f"feature {number}, a {_kind(features[number])}, is not one unbroken line, so it "
                f"cannot be a link{advice}"
            ) from None
    raw = from_records(
        format,
        rows,
        place=lambda row: f"feature {numbers[row]}",
        ends="spare",
        features=[features[number] for number in numbers],
        crs=crs,
    )
    in_degrees = degrees_in(crs) == 1
    points = [[end and _name(*end[at], in_degrees) for end in ends] for at in (0, 1)]
    raw.columns = [Column("first point", points[0]), Column("last point", points[1]), *raw.columns]
    return raw


def _name(x: float, y: float, in_degrees: bool) -> str:
    """One name for one place: 0 has two signs, and so has the antimeridian."""
    return f"{abs(x) if in_degrees and x == -180 else x + 0.0!r} {y + 0.0!r}"


def _point(feature: Mapping[str, Any]) -> tuple[float, float] | None:
    """NaN for a feature without a place, and None for one that is not one point."""
    try:
        if not (coordinates := (feature.get("geometry") or {"coordinates": ()})["coordinates"]):
            return np.nan, np.nan
        [(x, y, *_)] = np.array(coordinates, float, ndmin=2).tolist()
    except (KeyError, TypeError, ValueError):
        return None
    return x, y


def _points(
    format: str, features: list[dict[str, Any]], numbers: list[int], crs: str | None
) -> Raw:
    """Nodes, with their coordinates as two more columns."""
    rows, points = [], []
    for number in numbers:
        feature = features[number]
        points.append(_point(feature))
        if points[-1] is None or not isinstance(own := feature.get("properties") or {}, dict):
            raise InputError(f"feature {number} is not one point with coordinates")
        rows.append(own | {"feature id": feature.get("id")})
    raw = from_records(format, rows, place=lambda row: f"feature {numbers[row]}", crs=crs)
    x, y = map(Column, ("lon", "lat") if degrees_in(crs) else ("x", "y"), np.array(points).T)
    return replace(raw, columns=[*raw.columns, x, y], axes=(x, y))


def with_text_lines(raw: Raw, options: Options) -> Raw:
    """A table with a column of lines as well-known text, as features. Any other stays as it is."""
    columns = [c for c in raw.columns if mostly(c, lambda x: (s := shape(x)) and s.kind != "POINT")]
    if raw.ends != "open" or len(columns) != 1 or len(find_axes(raw, options)) == 2:
        return raw
    shapes, features = [*map(shape, columns[0].cells(rows := range(len(raw))))], []
    others = {c.name: c.cells(rows) for c in raw.columns if c is not columns[0]}
    for row, line in enumerate(shapes):
        if not line or line.kind == "POINT":
            raise InputError(f"{raw.place(row)} has no line in the column {columns[0].name!r}")
        geometry = {"type": "MultiLineString", "coordinates": line.pieces}
        properties = {name: cells[row] for name, cells in others.items()}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    crs = options.crs or next((line.crs for line in shapes if line and line.crs), None)
    lines = _lines(raw.format, features, list(rows), crs, "")
    return replace(raw, columns=lines.columns, ends="spare", features=features, crs=crs)


def pieces_of(feature: Mapping[str, Any]) -> list[list[tuple[float, float]]]:
    """A line's points, piece by piece. It has no pieces if it has no geometry."""
    if (geometry := feature.get("geometry")) is None:
        return []
    lines = {"LineString": [geometry["coordinates"]], "MultiLineString": geometry["coordinates"]}
    return [[(float(x), float(y)) for x, y, *_ in piece] for piece in lines[geometry["type"]]]


def _ends(feature: Mapping[str, Any]) -> tuple[tuple[float, float], ...] | None:
    if feature.get("geometry") is None:
        return None
    pieces = pieces_of(feature)
    if any(_name(*a[-1], True) != _name(*b[0], True) for a, b in pairwise(pieces)):
        raise ValueError
    return pieces[0][0], pieces[-1][-1]


def line_ends(
    features: Sequence[Mapping[str, Any]], labels: Sequence[Hashable], source: Ints, target: Ints
) -> Positions:
    """Each node at the point where most of its lines end, since a line may be drawn either way."""
    votes: dict[int, Counter[tuple[float, float]]] = defaultdict(Counter)
    lines = [
        (int(source[at]), int(target[at]), ends)
        for at, one in enumerate(features)
        if (ends := _ends(one))
    ]
    for a, b, ends in lines:
        votes[a].update(ends)
        votes[b].update(ends)
    positions = {}
    for a, b, (first, last) in lines:
        if votes[a][last] + votes[b][first] > votes[a][first] + votes[b][last]:
            first, last = last, first
        positions[labels[a]], positions[labels[b]] = first, last
    return positions
