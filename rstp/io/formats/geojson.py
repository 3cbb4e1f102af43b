"""GeoJSON: each line is an edge, and its properties are the columns."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from rstp.arrays import Ints
from rstp.edgelist import Positions
from rstp.errors import InputError
from rstp.io.names import COORDINATES, words_of
from rstp.io.raw import Column, Raw, from_records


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
    if features and not rows and not need_costs:
        return _points(features)
    if features and not rows:
        raise InputError("the GeoJSON has only points: each link must be a LineString")
    raw = from_records(
        "GeoJSON",
        rows,
        place=lambda row: f"feature {numbers[row]}",
        ends="spare",
        features=[features[number] | ({"crs": crs} if crs else {}) for number in numbers],
    )
    points = [[end and "{!r} {!r}".format(*end[at]) for end in ends] for at in (0, 1)]
    raw.columns = [Column("first point", points[0]), Column("last point", points[1]), *raw.columns]
    if skipped := len(features) - len(rows):
        raw.notes.append(f"{skipped:,} points passed over")
    return raw


def _points(features: list[dict[str, Any]]) -> Raw:
    """Nodes, with their coordinates as the columns lon and lat."""
    try:
        rows = [
            {"feature id": one.get("id")}
            | {
                k: v
                for k, v in (one.get("properties") or {}).items()
                if not COORDINATES & {*words_of(k)}
            }
            | dict(zip(("lon", "lat"), one["geometry"]["coordinates"], strict=False))
            for one in features
        ]
    except (AttributeError, KeyError, TypeError):
        raise InputError("not valid GeoJSON: a point has no coordinates") from None
    return from_records("GeoJSON", rows, place="feature {}".format)


def _ends(feature: Mapping[str, Any]) -> tuple[tuple[float, float], ...] | None:
    if (geometry := feature.get("geometry")) is None:
        return None
    lines = {"LineString": [geometry["coordinates"]], "MultiLineString": geometry["coordinates"]}
    pieces = lines[geometry["type"]]
    if any(before[-1] != after[0] for before, after in pairwise(pieces)):
        raise ValueError
    return tuple((float(x), float(y)) for x, y, *_ in (pieces[0][0], pieces[-1][-1]))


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
