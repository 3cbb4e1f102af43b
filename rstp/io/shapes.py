"""The geometry of one feature, as GeoJSON has it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

Feature = Mapping[str, Any]
Point = tuple[float, float]

OUR_CRS = "rstp_crs"  # a member of a collection that rstp wrote, which has no system to name
AREAS = ("Polygon", "MultiPolygon")
SITES = ("Point", "MultiPoint", *AREAS)


def kind_of(feature: Feature) -> Any:
    """None if it has no geometry."""
    geometry = feature.get("geometry")
    return geometry.get("type", "?") if isinstance(geometry, dict) else geometry and "?"


def name_of(point: Point, in_degrees: bool) -> str:
    """One name for one place: 0 has two signs, and so has the antimeridian."""
    x, y = point
    return f"{abs(x) if in_degrees and x == -180 else x + 0.0!r} {y + 0.0!r}"


def point_of(feature: Feature, in_degrees: bool) -> Point | None:
    """A point, or an area's centre. NaN if it has no place, and None if it is not one place."""
    try:
        if not (coordinates := (feature.get("geometry") or {"coordinates": ()})["coordinates"]):
            return np.nan, np.nan
        if kind_of(feature) in AREAS:
            return _centre_of(feature["geometry"], in_degrees)
        [(x, y, *_)] = np.array(coordinates, float, ndmin=2).tolist()
    except (KeyError, IndexError, TypeError, ValueError):
        return None
    return x, y


def _centre_of(geometry: Mapping[str, Any], in_degrees: bool) -> Point | None:
    import shapely.geometry

    try:
        with np.errstate(invalid="ignore"):
            return centre(shapely.geometry.shape(geometry), in_degrees)
    except shapely.errors.ShapelyError:
        return None


def centre(area: Any, in_degrees: bool) -> Point:
    """Of a Shapely polygon. In degrees, one that lies across the antimeridian is taken as such."""
    import shapely

    west, _, east, _ = area.bounds
    is_across = in_degrees and east - west > 180
    if is_across:
        area = shapely.transform(area, lambda xy: np.column_stack((xy[:, 0] % 360, xy[:, 1])))
    x, y = area.centroid.coords[0][:2]
    return x - 360 if is_across and x > 180 else x, y


def pieces_of(feature: Feature) -> list[list[Point]]:
    """A line's points, piece by piece. Those that touch are merged, in any order."""
    if (geometry := feature.get("geometry")) is None:
        return []
    lines = {"LineString": [geometry["coordinates"]], "MultiLineString": geometry["coordinates"]}
    pieces = [[(float(x), float(y)) for x, y, *_ in piece] for piece in lines[geometry["type"]]]
    if _is_unbroken(pieces) or min(map(len, pieces)) < 2:
        return pieces
    import shapely

    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces)))
    return [list(piece.coords) for piece in merged]


def _is_unbroken(pieces: list[list[Point]]) -> bool:
    return all(name_of(a[-1], True) == name_of(b[0], True) for a, b in pairwise(pieces))


def ends_of(feature: Feature) -> tuple[Point, Point] | None:
    """None if it has no geometry. Raises an error if it is not one unbroken line."""
    if feature.get("geometry") is None:
        return None
    if not _is_unbroken(pieces := pieces_of(feature)):
        raise ValueError
    return pieces[0][0], pieces[-1][-1]
