"""GeoJSON: each line is an edge, and its properties are the columns."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.edgelist import Positions
from rstp.errors import InputError
from rstp.io.names import COORDINATES, words_of
from rstp.io.raw import USE_DISTANCE, Column, Raw, from_records

# The usual longitude and latitude systems: OGC's, and EPSG's geographic codes.
_GEOGRAPHIC = re.compile(r"CRS:?(84|83|27)|\b(4[1-36]\d\d|4490|4979|6318|6668|7844)\b")


def are_degrees(points: Floats, crs: Any) -> bool:
    """They are, by the standard, unless a ``crs`` says otherwise or they are far too large."""
    if crs and not _GEOGRAPHIC.search(json.dumps(crs)):
        return False
    return bool(np.abs(points).max(initial=0) <= 360)


def read_features(features: Any, crs: Any, need_costs: bool) -> Raw:
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError("not valid GeoJSON: its features must be a list of objects")
    numbers, ends, rows = [], [], []
    for number, feature in enumerate(features):
        try:
            if (feature.get("geometry") or {}).get("type") not in ("Point", "MultiPoint"):
                ends.append(_ends(feature))
                rows.append(dict(feature.get("properties") or {}))
                numbers.append(number)
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            raise InputError(
                f"feature {number} is not one unbroken line, so it cannot be a link"
            ) from None
    if features and not any(ends) and len(rows) < len(features) and not need_costs:
        return _points(features, crs)
    if features and not rows:
        raise InputError(
            f"the GeoJSON has only points, and no LineString for a link\n{USE_DISTANCE}"
        )
    raw = from_records(
        "GeoJSON",
        rows,
        place=lambda row: f"feature {numbers[row]}",
        ends="spare",
        features=[features[number] for number in numbers],
        crs=crs,
    )
    in_degrees = are_degrees(np.array([end for end in ends if end]), crs)
    points = [[end and _name(*end[at], in_degrees) for end in ends] for at in (0, 1)]
    raw.columns = [Column("first point", points[0]), Column("last point", points[1]), *raw.columns]
    if skipped := len(features) - len(rows):
        raw.notes.append(f"{skipped:,} points passed over")
    return raw


def _name(x: float, y: float, in_degrees: bool) -> str:
    """One name for one place: 0 has two signs, and so has the antimeridian."""
    return f"{abs(x) if in_degrees and x == -180 else x + 0.0!r} {y + 0.0!r}"


def _points(features: list[dict[str, Any]], crs: Any) -> Raw:
    """Nodes, with their coordinates as the columns lon and lat, or x and y."""
    rows, points = [], []
    for number, one in enumerate(features):
        try:
            [point] = np.array(one["geometry"]["coordinates"], float, ndmin=2)
            points.append((point[0], point[1]))
            own = (one.get("properties") or {}).items()
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            raise InputError(f"feature {number} is not one point with coordinates") from None
        rows.append(
            {k: v for k, v in own if not COORDINATES & {*words_of(k)}}
            | {"feature id": one.get("id")}
        )
    raw = from_records("GeoJSON", rows, place="feature {}".format, crs=crs)
    names = ("lon", "lat") if are_degrees(np.array(points), crs) else ("x", "y")
    raw.columns += map(Column, names, np.array(points).T)
    return raw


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
