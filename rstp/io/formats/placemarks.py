"""KML and GPX. Only their places, lines and properties are read, so no link is ever followed."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rstp.edgelist import WGS84
from rstp.errors import InputError
from rstp.io.decoded import Features
from rstp.io.options import Options

Found = Iterator[tuple[dict[str, Any] | None, dict[str, Any]]]  # geometries with their properties


def read_placemarks(data: bytes, options: Options, need_costs: bool) -> Features:
    try:
        root = ElementTree.fromstring(data.decode())
        if (kind := _tag(root)) not in ("kml", "gpx"):
            raise InputError(f"it starts with <{kind}>")
        features = [
            {
                "type": "Feature",
                "properties": {k: v for k, v in own.items() if v},
                "geometry": shape,
            }
            for shape, own in (_kml(root) if kind == "kml" else _gpx(root))
        ]
    except (ElementTree.ParseError, RecursionError, KeyError, ValueError) as error:
        raise InputError(f"not valid KML or GPX: {error}") from None
    return Features(kind.upper(), features, WGS84)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element, child: str) -> str:
    return (element.findtext(f"{{*}}{child}") or "").strip()


def _geometry(kind: str, parts: list[Any]) -> dict[str, Any] | None:
    if len(parts) > 1:
        return {"type": f"Multi{kind}", "coordinates": parts}
    return {"type": kind, "coordinates": parts[0]} if parts else None


def _kml(root: Element) -> Found:
    for mark in root.iterfind(".//{*}Placemark"):
        own = {"Name": _text(mark, "name"), "description": _text(mark, "description")}
        own |= {cell.get("name", ""): _text(cell, "value") for cell in mark.iterfind(".//{*}Data")}
        for cell in mark.iterfind(".//{*}SimpleData"):
            own[cell.get("name", "")] = (cell.text or "").strip()
        shapes: dict[str, list[Any]] = {
            "LineString": [_points(line) for line in mark.iterfind(".//{*}LineString")],
            "Polygon": [_rings(area) for area in mark.iterfind(".//{*}Polygon")],
            "Point": [point for one in mark.iterfind(".//{*}Point") for point in _points(one)],
        }
        # A point beside a line or an area only says where its label goes.
        kind = next((kind for kind, parts in shapes.items() if any(parts)), "Point")
        yield _geometry(kind, shapes[kind]), own


def _rings(area: Element) -> list[Any]:
    sides = ("outerBoundaryIs", "innerBoundaryIs")
    return [
        _points(ring) for side in sides for ring in area.iterfind(f"{{*}}{side}/{{*}}LinearRing")
    ]


def _points(shape: Element) -> list[tuple[float, float]]:
    points = re.sub(r"\s*,\s*", ",", _text(shape, "coordinates")).split()
    return [(float(x), float(y)) for x, y, *_ in (point.split(",") for point in points)]


def _gpx(root: Element) -> Found:
    def place(point: Element) -> tuple[float, float]:
        return float(point.attrib["lon"]), float(point.attrib["lat"])

    def properties(element: Element) -> dict[str, Any]:
        return {name: _text(element, name) for name in ("name", "cmt", "desc", "number", "type")}

    for point in root.iterfind("{*}wpt"):
        yield _geometry("Point", [place(point)]), properties(point)
    for line in (*root.iterfind("{*}rte"), *root.iterfind("{*}trk")):
        pieces = [line.findall("{*}rtept"), *(own.findall("{*}trkpt") for own in line)]
        if drawn := [[*map(place, piece)] for piece in pieces if piece]:
            yield _geometry("LineString", drawn), properties(line)
