"""The lengths of listed links: along their lines, or between their ends."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.edgelist import EdgeList, Positions
from rstp.errors import InputError, shown
from rstp.geometry.systems import system_of
from rstp.io.account import count, note
from rstp.io.building.coordinates import check_placed, metric_for, read_points, warn_of_degrees
from rstp.io.columns import Column
from rstp.io.meaning.axes import Axes, find_axes, offered_axes
from rstp.io.meaning.kinds import axes_of_ends
from rstp.io.meaning.rows import Rows
from rstp.io.options import Options
from rstp.io.shapes import Feature, ends_of, pieces_of


def measured(table: Rows, edges: EdgeList, ends: list[Column], options: Options) -> EdgeList:
    """Each link with its length as both its bounds."""
    lines = [pieces_of(feature) for feature in table.features or ()]
    if any(lines):
        edges = replace(edges, crs=table.crs if options.nodes is None or all(lines) else edges.crs)
    if any(lines) and (all(lines) or edges.crs == table.crs):
        lengths = _along(table, edges, lines)
    else:
        found = [] if edges.positions else find_axes(table, options)
        if both := found if len(found) == 2 else axes_of_ends(found, *ends):
            edges = _with_row_points(table, edges, both, options)
        check_placed(edges.nodes, edges.positions, ": give them with --nodes FILE")
        metric, how = metric_for(np.array([edges.positions[n] for n in edges.nodes]), edges.crs)
        lengths = metric.length(metric.points[edges.source], metric.points[edges.target])
        note(f"straight distances {how}")
    unit = system_of(edges.crs).unit
    return replace(edges, lower=lengths, upper=lengths, lengths=lengths, unit=unit)


def _along(table: Rows, edges: EdgeList, lines: list[Any]) -> Floats:
    """A link without a line runs straight between its ends."""
    undrawn = [row for row, line in enumerate(lines) if not line]
    for row in undrawn:
        ends = [edges.nodes[own[row]] for own in (edges.source, edges.target)]
        check_placed(ends, edges.positions, ": give them with --nodes FILE, or use --skip-unplaced")
        lines[row] = [[edges.positions[end] for end in ends]]
    pieces = [piece for line in lines for piece in line]
    warn_of_degrees(np.concatenate(pieces), table.crs)
    lengths, how = system_of(table.crs).along(pieces)
    note(f"lengths along the lines {how}")
    if undrawn:
        note(f"{count(len(undrawn), 'link')} without a line as straight")
    return np.bincount(np.arange(len(lines)).repeat([*map(len, lines)]), lengths).astype(float)


def _with_row_points(table: Rows, edges: EdgeList, both: list[Axes], options: Options) -> EdgeList:
    """From a table with two points in each row. Only one order gives each node a single place."""
    (first, crs), (second, other_crs) = (read_points(table, axes, options) for axes in both)
    for row in np.flatnonzero(np.isnan(first + second).any(axis=1))[:1].tolist():
        raise InputError(f"{table.place(row)}: a coordinate is missing")
    if crs != other_crs:
        raise InputError("only one of each row's two points is in degrees: name their --crs")
    clashes = []
    for order in ((first, second), (second, first)):
        positions, clash = _positions(edges, *order)
        if clash is None:
            return replace(edges, positions=positions, crs=crs)
        clashes.append(clash)
    row, node = max(clashes, key=lambda clash: clash[0])  # of the order that fits for longer
    raise InputError(
        f"{table.place(row)}: {shown(node)} has other coordinates elsewhere. Correct them, or if "
        f"each row is a site, choose with{offered_axes(table, both)}"
    )


def _positions(
    edges: EdgeList, sources: Floats, targets: Floats
) -> tuple[dict[Hashable, Any], tuple[int, Hashable] | None]:
    """Also returns the first row and node that contradict an earlier row, if any do."""
    positions: dict[Hashable, Any] = {}
    for row in range(len(sources)):
        for ends, points in ((edges.source, sources), (edges.target, targets)):
            node, point = edges.nodes[ends[row]], tuple(points[row].tolist())
            if positions.setdefault(node, point) != point:
                return positions, (row, node)
    return positions, None


def line_ends(
    features: Sequence[Feature], labels: Sequence[Hashable], source: Ints, target: Ints
) -> Positions:
    """Each node at the point where most of its lines end, since a line may be drawn either way."""
    votes: dict[int, Counter[tuple[float, float]]] = defaultdict(Counter)
    lines = [
        (int(source[at]), int(target[at]), ends)
        for at, one in enumerate(features)
        if (ends := ends_of(one))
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
