"""Write networks and trees for a GIS: GeoJSON and GeoPackage."""

import io
import math
import re
import tempfile
import warnings
from pathlib import Path
from typing import IO, Any

import numpy as np

from rstp.edgelist import PLANAR, EdgeList
from rstp.errors import InputError
from rstp.geometry.lengths import in_space
from rstp.geometry.systems import degrees_in, is_wgs84, spelled_out
from rstp.io.documents import Document, to_json
from rstp.io.formats.shapes import geo_library
from rstp.io.shapes import OUR_CRS

_TAKEN_BY_GEOPACKAGE = ("fid", "geom")


def check_mappable(network: EdgeList, is_geopackage: bool = False) -> None:
    has_lines = network.features and all(one.get("geometry") for one in network.features)
    if not has_lines and (
        absent := [node for node in network.nodes if node not in network.positions]
    ):
        raise InputError(
            f"{'GeoPackage' if is_geopackage else 'GeoJSON'} needs coordinates, but "
            f"{len(absent):,} nodes such as {absent[0]!r} have none: give them with --nodes FILE"
        )
    if is_geopackage:
        geo_library("pyogrio")
        spelled_out(network.crs)


def write_geojson(document: Document, file: IO[bytes]) -> None:
    check_mappable(document.network)
    content: dict[str, Any] = {"type": "FeatureCollection"}
    if (crs := document.network.crs) is None or crs == PLANAR:
        content[OUR_CRS] = PLANAR
    elif not is_wgs84(crs):
        name = re.sub(r"(?i)^EPSG:(\d+)$", r"urn:ogc:def:crs:EPSG::\1", crs)
        content["crs"] = {"type": "name", "properties": {"name": name}}
    file.write((to_json({**content, "features": _features(document)}) + "\n").encode())


def write_geopackage(document: Document, file: IO[bytes]) -> None:
    """By way of GeoJSON, from which GDAL takes the type of each column."""
    check_mappable(document.network, is_geopackage=True)
    pyogrio, crs = geo_library("pyogrio"), document.network.crs
    features = [
        {"type": "Feature", "geometry": one["geometry"], "properties": _flat(one["properties"])}
        for one in _features(document)
    ]
    text = to_json({"type": "FeatureCollection", "features": features})
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        facts, _, shapes, columns = pyogrio.raw.read(io.BytesIO(text.encode()), DATE_AS_STRING=True)
        columns, nulls = _typed(facts, columns, features)
        options = {"crs": spelled_out(crs), "geometry_type": facts["geometry_type"]}
        options |= {"field_mask": nulls}
        try:
            path, names = Path(folder, "links.gpkg"), _distinct(facts["fields"])
            pyogrio.raw.write(path, shapes, columns, names, driver="GPKG", **options)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise InputError(f"cannot write a GeoPackage: {error}") from None
        file.write(path.read_bytes())


def _typed(facts: dict[str, Any], columns: Any, features: list[Any]) -> tuple[list[Any], list[Any]]:
    """Beside a null, whole numbers and flags come as floats. Returns them whole, and the nulls."""
    typed, nulls = [], []
    for name, kind, column in zip(facts["fields"], facts["dtypes"], columns, strict=True):
        is_lossy = np.dtype(kind).kind in "bi" and column.dtype.kind == "f"
        cells = [one["properties"].get(name) or 0 for one in features] if is_lossy else []
        typed.append(np.array(cells, kind) if is_lossy else column)
        nulls.append(np.isnan(column) if is_lossy else None)
    return typed, nulls


def _flat(properties: dict[str, Any]) -> dict[str, Any]:
    return {
        name: to_json(value) if isinstance(value, list | tuple | dict) else value
        for name, value in properties.items()
    }


def _distinct(names: list[str]) -> list[str]:
    """A GeoPackage tells no capitals from small letters."""
    taken, found = set(_TAKEN_BY_GEOPACKAGE), []
    for name in names:
        while name.lower() in taken:
            name = f"rstp_{name}"
        taken.add(name.lower())
        found.append(name)
    return found


def _features(document: Document) -> list[dict[str, Any]]:
    """The input's own geometry and properties stay. Ours take a prefix where they would clash."""
    network, features = document.network, []
    in_degrees = degrees_in(network.crs) == 1
    for row in document.rows:
        given = dict(network.features[row["index"]]) if network.features else {}
        properties = dict(given.get("properties") or {})
        marks = {name: row["index"] in edges for name, edges in document.given.items()}
        for name, value in (row | marks).items():
            value = None if value == math.inf else value
            properties[name if properties.get(name, value) == value else f"rstp_{name}"] = value
        geometry = given.get("geometry")
        if not geometry:
            ends = [network.positions[row[end]] for end in ("source", "target")]
            geometry = (
                _on_globe(*ends) if in_degrees else {"type": "LineString", "coordinates": ends}
            )
        features.append(
            {**given, "type": "Feature", "properties": properties, "geometry": geometry}
        )
    return features


def _on_globe(start: tuple[float, float], end: tuple[float, float]) -> dict[str, Any]:
    """A line is cut where it crosses the antimeridian, or a map would draw it round the world."""
    a, b = ((lon - 360 if lon > 180 else lon, lat) for lon, lat in (start, end))
    if abs(a[0] - b[0]) > 180 and 180 in (abs(a[0]), abs(b[0])):
        a, b = ((-a[0], a[1]), b) if abs(a[0]) == 180 else (a, (-b[0], b[1]))
    if abs(a[0] - b[0]) <= 180:
        return {"type": "LineString", "coordinates": [a, b]}
    p, q = in_space(np.array([a, b]), True)
    x, _, z = p * abs(q[1]) + q * abs(p[1])  # where the chord meets that meridian's plane
    side, lat = math.copysign(180, a[0]), math.degrees(math.atan2(z, abs(x)))
    return {"type": "MultiLineString", "coordinates": [[a, (side, lat)], [(-side, lat), b]]}
