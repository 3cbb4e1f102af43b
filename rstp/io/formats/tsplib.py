"""TSPLIB: a complete graph, from coordinates or from explicit weights."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.errors import InputError, unknown
from rstp.io.formats.lines import check_count, numbered_nodes, split_lines
from rstp.io.options import Options
from rstp.io.raw import Raw, from_weights
from rstp.io.source import check_size


def _length(a: Floats, b: Floats) -> Floats:
    return np.sqrt(((a - b) ** 2).sum(axis=1))


def _on_the_globe(a: Floats, b: Floats) -> Floats:
    """TSPLIB's own formula, for degrees and minutes, with its pi and its radius."""
    (lat_a, lon_a), (lat_b, lon_b) = (
        (3.141592 * (np.trunc(p) + 5 * (p - np.trunc(p)) / 3) / 180).T for p in (a, b)
    )
    across, apart, together = np.cos(lon_a - lon_b), np.cos(lat_a - lat_b), np.cos(lat_a + lat_b)
    cosine = ((1 + across) * apart - (1 - across) * together) / 2
    return np.floor(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1)


_DISTANCES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC": lambda a, b: np.floor(_length(a, b) + 0.5),
    "CEIL": lambda a, b: np.ceil(_length(a, b)),
    "MAN": lambda a, b: np.floor(np.abs(a - b).sum(axis=1) + 0.5),
    "MAX": lambda a, b: np.floor(np.abs(a - b).max(axis=1) + 0.5),
    "ATT": lambda a, b: np.ceil(np.sqrt(((a - b) ** 2).sum(axis=1) / 10)),
    "GEO": _on_the_globe,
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


def read_tsplib(data: bytes, options: Options, need_costs: bool) -> Raw:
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
    check_size(0, size * (size - 1) // 2)
    labels, points = numbered_nodes(size), np.empty((0, 2))
    for name, axes in (("DISPLAY_DATA_SECTION", 2), ("NODE_COORD_SECTION", 2 + ("3D" in kind))):
        if name in sections or (kind != "EXPLICIT" and name == "NODE_COORD_SECTION"):
            labels, points = _points(sections[name], name, size, axes)
    if kind == "EXPLICIT":
        source, target = _entries(facts.get("EDGE_WEIGHT_FORMAT", ""), size)
        weights = _numbers(sections["EDGE_WEIGHT_SECTION"], "EDGE_WEIGHT_SECTION")
        check_count("weights", len(source), len(weights))
        source, target, weights = (column[source != target] for column in (source, target, weights))
    elif distance := _DISTANCES.get(kind.partition("_")[0]):
        source, target = np.triu_indices(size, 1)
        weights = distance(points[source], points[target])
    else:
        raise unknown("EDGE_WEIGHT_TYPE", kind, [*_DISTANCES, "EXPLICIT"])
    drawn = (points[:, ::-1] if kind == "GEO" else points[:, :2]).tolist()
    names = np.array(labels, object)
    return from_weights(
        "TSPLIB",
        *(names[source], names[target], weights),
        arcs="roads" if len(weights) > size * (size - 1) // 2 else "none",
        nodes=labels,
        positions={label: (x, y) for label, (x, y) in zip(labels, drawn, strict=False)},
    )
