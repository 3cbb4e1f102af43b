"""TSPLIB: a complete graph, from coordinates or from explicit weights."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.edgelist import WGS84, Positions
from rstp.errors import InputError, unknown
from rstp.geometry.lengths import in_space
from rstp.geometry.sites import Metric
from rstp.io.decoded import Graph, from_weights
from rstp.io.formats.lines import check_count, numbered_nodes, split_lines
from rstp.io.options import Options
from rstp.io.source import check_size


def _rounded(a: Floats, b: Floats, norm: float) -> Floats:
    return np.floor(np.linalg.norm(a - b, norm, axis=1) + 0.5)


def _ceiling(a: Floats, b: Floats, divisor: float) -> Floats:
    return np.ceil(np.sqrt(((a - b) ** 2).sum(axis=1) / divisor))


def _degrees(points: Floats) -> Floats:
    """From degrees and minutes."""
    return np.trunc(points) + 5 * (points - np.trunc(points)) / 3


def _on_the_globe(a: Floats, b: Floats) -> Floats:
    """TSPLIB's own formula, with its pi and its radius."""
    (lat_a, lon_a), (lat_b, lon_b) = ((3.141592 * _degrees(p) / 180).T for p in (a, b))
    across, apart, together = np.cos(lon_a - lon_b), np.cos(lat_a - lat_b), np.cos(lat_a + lat_b)
    cosine = ((1 + across) * apart - (1 - across) * together) / 2
    return np.floor(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1)


# Each length, and its ``stretch`` and ``slack`` as a Metric. Two roundings make the slack.
_PLANAR: dict[str, tuple[Callable[[Floats, Floats], Floats], float, float]] = {
    "EUC": (partial(_rounded, norm=2), 1, 1),
    "CEIL": (partial(_ceiling, divisor=1), 1, 1),
    "MAN": (partial(_rounded, norm=1), 3**0.5, 1),
    "MAX": (partial(_rounded, norm=np.inf), 3**0.5, 1),
    "ATT": (partial(_ceiling, divisor=10), 1, 10**0.5),
}


def _entries(layout: str, size: int) -> tuple[Ints, ...]:
    if layout == "FULL_MATRIX":
        return np.divmod(np.arange(size * size), size)
    if not (found := re.fullmatch("(UPPER|LOWER)(_DIAG)?_(ROW|COL)", layout)):
        raise InputError(f"unknown EDGE_WEIGHT_FORMAT {layout!r}")
    is_upper, apart = (found[1] == "UPPER") == (found[3] == "ROW"), int(not found[2])
    return np.triu_indices(size, apart) if is_upper else np.tril_indices(size, -apart)


def _numbers(words: list[str], section: str) -> Floats:
    try:
        return np.array(words, float)
    except ValueError as error:
        raise InputError(f"{section} is not all numbers: {error}") from None


def _points(words: list[str], section: str, size: int, axes: int) -> tuple[list[str], Floats]:
    check_count(f"numbers in {section}", size * (axes + 1), len(words))
    labels = [label.lstrip("0") or "0" for label in words[:: axes + 1]]
    check_count("distinct nodes", size, len(set(labels)))
    return labels, _numbers(words, section).reshape(size, -1)[:, 1:]


def read_tsplib(data: bytes, options: Options, need_costs: bool) -> Graph:
    facts, sections, section = dict[str, str](), defaultdict[str, list[str]](list), ""
    for _, words in split_lines(data):
        key, colon, value = " ".join(words).partition(":")
        if key.strip().endswith("_SECTION") or key == "EOF":
            section = key.strip()
        elif colon:
            facts[key.strip()] = value.strip()
        else:
            sections[section] += words
    if not facts.get("DIMENSION", "").isdecimal():
        raise InputError("TSPLIB needs a DIMENSION that is a whole number")
    if sections.keys() & {"EDGE_DATA_SECTION", "FIXED_EDGES_SECTION"}:
        raise InputError("this TSPLIB file restricts or fixes edges, which rstp does not read")
    size, kind = int(facts["DIMENSION"]), facts.get("EDGE_WEIGHT_TYPE", "")
    planar = _PLANAR.get(kind.partition("_")[0])
    is_complete = planar and options.missing is None  # which could take some links out
    check_size(0, size if is_complete else size * (size - 1) // 2)
    labels, points = numbered_nodes(size), np.empty((0, 2))
    for name, axes in (("DISPLAY_DATA_SECTION", 2), ("NODE_COORD_SECTION", 2 + ("3D" in kind))):
        if name in sections or (kind != "EXPLICIT" and name == "NODE_COORD_SECTION"):
            labels, points = _points(sections[name], name, size, axes)
    drawn = (_degrees(points[:, ::-1]) if kind == "GEO" else points[:, :2]).tolist()
    positions: Positions = dict(zip(labels, map(tuple, drawn), strict=False))
    if planar and is_complete:
        metric = Metric(in_space(points, False), *planar)
        return Graph("TSPLIB", [], nodes=labels, positions=positions, metric=metric)
    if kind == "EXPLICIT":
        source, target = _entries(facts.get("EDGE_WEIGHT_FORMAT", ""), size)
        weights = _numbers(sections["EDGE_WEIGHT_SECTION"], "EDGE_WEIGHT_SECTION")
        check_count("weights", len(source), len(weights))
        source, target, weights = (column[source != target] for column in (source, target, weights))
    elif planar or kind.partition("_")[0] == "GEO":
        source, target = np.triu_indices(size, 1)
        weights = (planar[0] if planar else _on_the_globe)(points[source], points[target])
    else:
        raise unknown("EDGE_WEIGHT_TYPE", kind, [*_PLANAR, "GEO", "EXPLICIT"])
    names = np.array(labels, object)
    return from_weights(
        "TSPLIB",
        *(names[source], names[target], weights),
        arcs="roads" if len(weights) > size * (size - 1) // 2 else "none",
        nodes=labels,
        positions=positions,
        crs=WGS84 if kind == "GEO" else None,
    )
