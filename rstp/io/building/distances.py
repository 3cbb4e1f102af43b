"""Costs from the geometry: between all pairs of sites, between links' ends, or along lines."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rstp.arrays import Floats
from rstp.edgelist import Degrees, EdgeList, Positions, Reading, is_missing
from rstp.errors import InputError, shown
from rstp.geometry.lengths import great_circle, in_space, straight
from rstp.geometry.sites import Metric, Sites
from rstp.io.building.coordinates import check_placed, read_points
from rstp.io.building.labels import read_labels, unguarded
from rstp.io.building.links import widened
from rstp.io.formats.geojson import are_degrees, pieces_of
from rstp.io.meaning.axes import Axes, find_axes
from rstp.io.meaning.ends import has_named_ends
from rstp.io.meaning.profile import is_fractional, is_text
from rstp.io.names import IDS, words_of
from rstp.io.options import Options
from rstp.io.raw import Column, Raw

_KINDS = {True: "in kilometres on the globe", False: "in the plane, in the coordinates' unit"}
_CHORD_ERROR = 1e-9  # km


def has_geometry(raw: Raw) -> bool:
    lines = raw.features and raw.features[0].get("geometry")
    return bool(lines or raw.positions or find_axes(raw) or find_axes(raw, 2))


def lists_sites(raw: Raw, options: Options) -> bool:
    if raw.metric or not options.distance or options.nodes is not None or options.names_columns:
        return bool(raw.metric)
    if not len(raw):
        return bool(raw.nodes)
    return raw.ends == "open" and bool(find_axes(raw)) and not has_named_ends(raw)


def build_sites(raw: Raw, options: Options) -> Sites:
    labels, positions, metric = raw.nodes, raw.positions, raw.metric
    roles = {"source": "source", "target": "target", "value": "weight"} if metric else {}
    if not options.widens and len(labels) > 1:
        raise InputError(
            "missing columns lower and upper, and 'weight' has just one value a link: give the "
            "uncertainty with --spread, such as --spread 10%"
        )
    if not metric:
        if len(raw):
            labels, positions, roles = _table_of_sites(raw, options.decimal)
        check_placed(labels, positions)
        in_degrees = isinstance(positions, Degrees)
        metric = _metric(np.array([positions[label] for label in labels]), in_degrees)
        raw.notes.append(f"every pair a link; distances {_KINDS[in_degrees]}")
    reading, none = Reading(raw.format, roles, tuple(dict.fromkeys(raw.notes)), 0), np.arange(0)
    frame = EdgeList(
        labels, none, none, np.empty(0), np.empty(0), positions, reading, None, raw.crs
    )
    own = Options(spread=options.spread, factors=options.factors)
    return Sites(frame, metric, partial(widened, options=own, is_tidy=bool(raw.metric)))


def _table_of_sites(
    raw: Raw, decimal: str | None
) -> tuple[list[Hashable], Positions, dict[str, str]]:
    """Their names, their positions, and each role's column."""
    [axes] = find_axes(raw)
    points, (labels, column) = read_points(raw, axes, decimal), _site_names(raw, axes)
    if len(points) > 4 and points[-1].all() and np.allclose(points[:-1].sum(axis=0), points[-1]):
        raw.warnings.append(
            f"{raw.place(len(raw) - 1)} is taken as a site, but is the sum of all the others. "
            "If it is a row of totals, delete it"
        )
    chosen = {"x": axes.x, "y": axes.y} | ({"name": column} if column else {})
    roles = {
        role: shown(c.name) or f"column {raw.columns.index(c) + 1}" for role, c in chosen.items()
    }
    raw.notes.insert(
        0, f"sites at {roles['x']}, {roles['y']}, named by {roles.get('name', 'number')}"
    )
    places = zip(labels, zip(*points.T.tolist(), strict=True), strict=True)
    return labels, Degrees(places) if axes.are_degrees else dict(places), roles


def _metric(points: Floats, in_degrees: bool) -> Metric:
    if in_degrees:
        return Metric(in_space(points, True), great_circle, slack=_CHORD_ERROR)
    return Metric(in_space(points, False), straight)


def _site_names(raw: Raw, axes: Axes) -> tuple[list[Hashable], Column | None]:
    """From the column that is named most like names, of those that tell all sites apart."""

    def rank(column: Column) -> tuple[bool, int]:
        words = words_of(column.name)
        likeness = next((at for at, word in enumerate(IDS) if word in words), len(IDS))
        return len(column.coded[1]) < len(raw), likeness

    others = [column for column in raw.columns if column not in axes]
    if raw.header is None and others and is_fractional(others[0]):
        raise InputError("three numbers a row could be x, y and z: add a header, such as x,y,z")
    if raw.header is None and others and len(others[0].coded[1]) < len(raw):
        raise InputError(
            "the first column repeats, so these may be links and not sites: give the nodes' "
            "coordinates with --nodes FILE, or add a header such as name,x,y"
        )
    fitting = [
        column
        for column in others
        if raw.header is None or is_text(column) or {*IDS} & {*words_of(column.name)}
        if any(not is_missing(cell) and cell != "" for cell in column.sample)
    ]
    if not fitting:
        return list(range(raw.is_text, len(raw) + raw.is_text)), None
    column = min(fitting, key=rank) if fitting[1:] else fitting[0]
    labels, rows = unguarded(raw, read_labels(raw, column)[1]), column.coded[0]
    if len(set(labels)) == len(raw) and not any(map(is_missing, labels)):
        return labels, column
    raw.notes.append("row numbers after names that repeat or are blank")
    repeats = Counter(names := [labels[row] for row in rows.tolist()])
    labels = [
        f"({row})" if is_missing(name) else f"{name} ({row})" if repeats[name] > 1 else name
        for row, name in enumerate(names, 1)
    ]
    if len(set(labels)) < len(labels):
        raise InputError(
            f"the column {column.name!r} does not tell the sites apart: give each a name"
        )
    return labels, column


def measured(raw: Raw, edges: EdgeList, options: Options) -> EdgeList:
    """Each link with its length as both its bounds."""
    lines = [pieces_of(feature) for feature in raw.features or ()]
    if lines and all(lines):
        lengths, in_degrees = _along(lines, raw.crs)
    else:
        if not edges.positions and (both := find_axes(raw, 2)):
            edges = _with_row_points(raw, edges, both, options.decimal)
        check_placed(edges.nodes, edges.positions, ": give them with --nodes FILE")
        in_degrees = isinstance(edges.positions, Degrees)
        metric = _metric(np.array([edges.positions[node] for node in edges.nodes]), in_degrees)
        lengths = metric.length(metric.points[edges.source], metric.points[edges.target])
    way = "lengths along the lines" if lines and all(lines) else "straight distances"
    raw.notes.append(f"{way} {_KINDS[in_degrees]}")
    return replace(edges, lower=lengths, upper=lengths)


def _along(lines: list[Any], crs: Any) -> tuple[Floats, bool]:
    pieces = [(row, piece) for row, line in enumerate(lines) for piece in line]
    points = np.concatenate([piece for _, piece in pieces])
    rows, sizes = np.array([(row, len(piece)) for row, piece in pieces]).T
    metric = _metric(points, in_degrees := are_degrees(points, crs))
    steps = np.append(metric.length(metric.points[:-1], metric.points[1:]), 0)
    steps[np.cumsum(sizes) - 1] = 0  # from one piece to the next
    return np.bincount(rows.repeat(sizes), steps, len(lines)).astype(float), in_degrees


def _with_row_points(raw: Raw, edges: EdgeList, both: list[Axes], decimal: str | None) -> EdgeList:
    """From a table that has both ends' coordinates in each row, the source's first."""
    positions = Degrees() if both[0].are_degrees else {}
    for ends, axes in zip((edges.source, edges.target), both, strict=True):
        for row, (x, y) in enumerate(read_points(raw, axes, decimal).tolist()):
            if positions.setdefault(node := edges.nodes[ends[row]], (x, y)) != (x, y):
                raise InputError(f"{raw.place(row)}: {shown(node)} has other coordinates elsewhere")
    return replace(edges, positions=positions)
