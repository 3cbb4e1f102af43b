"""Make a network of drawn lines: join those that nearly meet, and split them at junctions."""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.geometry.systems import System

Point = tuple[float, float]
Line = list[Point]

_NEAR = 0.005  # of the median line: an end that misses by less was probably meant to meet


class _Touch(NamedTuple):
    """An end near a segment of another line, which it meets a ``share`` of the way along."""

    distance: float
    end: Point
    line: int
    segment: int
    share: float


def noded(
    lines: list[Line], tolerance: float, system: System, crossing: bool = False
) -> list[list[Line]]:
    """Each line's pieces between junctions. Lines that only cross are joined if ``crossing``."""
    if tolerance:
        lines = _ends_on_lines(_ends_together(lines, tolerance, system), tolerance, system)
    lines = [_without_repeats(line) for line in (_crossed(lines, system) if crossing else lines)]
    visits = Counter(point for line in lines for point in line)
    pieces = []
    for line in lines:
        cuts = [at for at in range(1, len(line) - 1) if visits[line[at]] > 1]
        pieces.append([line[a : b + 1] for a, b in pairwise([0, *cuts, len(line) - 1])])
    return pieces


def missed_junctions(lines: list[Line], system: System) -> tuple[int, float] | None:
    """How many places look like junctions though no lines end there together, and a tolerance
    that would make them so. None if there is no such place."""
    lines = [_without_repeats(line) for line in lines]
    distinct = {min(tuple(line), tuple(line[::-1])) for line in lines}  # some are drawn both ways
    visits = Counter(point for line in distinct for point in line)
    shared = {point for line in lines for point in line[1:-1] if visits[point] > 1}
    flat = _flat(lines, system)
    near = _NEAR * np.median([np.hypot(*np.diff(line, axis=0).T).sum() for line in flat])
    misses: dict[Point, float] = {}
    for touch in _touches(lines, flat, near):
        if visits[touch.end] == 1:
            misses.setdefault(touch.end, touch.distance)
    if not shared and not misses:
        return None
    most = max(1.01 * max(misses.values()), near / 1000) if misses else 0
    return len(shared) + len(misses), most and 10.0 ** math.ceil(math.log10(most))


def _without_repeats(line: Line) -> Line:
    return (
        [line[0], *(b for a, b in pairwise(line) if a != b)] if len({*line}) > 1 else [line[0]] * 2
    )


def _flat(lines: list[Line], system: System) -> list[Floats]:
    points = system.flattened(np.array([point for line in lines for point in line]))
    return np.split(points, np.cumsum([*map(len, lines)])[:-1])


def _moved(lines: list[Line], moves: dict[Point, Point]) -> list[Line]:
    """Every line that has such a point keeps it, so no junction comes apart."""
    return [[moves.get(point, point) for point in line] for line in lines]


def _ends_together(lines: list[Line], tolerance: float, system: System) -> list[Line]:
    """Ends within the tolerance of each other go to the one at which most lines end."""
    from scipy.sparse import coo_matrix, csgraph
    from scipy.spatial import KDTree

    ends = [end for end, _ in Counter(line[at] for line in lines for at in (0, -1)).most_common()]
    pairs = KDTree(system.flattened(np.array(ends))).query_pairs(tolerance, output_type="ndarray")
    close = coo_matrix((np.ones(len(pairs)), pairs.T), (len(ends), len(ends)))
    leaders: dict[int, Point] = {}
    groups = zip(ends, csgraph.connected_components(close, directed=False)[1].tolist(), strict=True)
    return _moved(lines, {end: leaders.setdefault(group, end) for end, group in groups})


def _ends_on_lines(lines: list[Line], tolerance: float, system: System) -> list[Line]:
    """An end moves onto the nearest line that passes it, and each such line gets a vertex there."""
    moves: dict[Point, Point] = {}
    added: dict[int, dict[Point, float]] = defaultdict(dict)  # with their places along the line
    for _, end, line, segment, share in _touches(lines, _flat(lines, system), tolerance):
        foot = _along(lines[line], segment, share, system)
        if (point := moves.setdefault(end, foot)) not in lines[line]:
            added[line].setdefault(point, segment + share)
    return _with_vertices(_moved(lines, moves), added)


def _along(line: Line, segment: int, share: float, system: System) -> Point:
    """The point at this share of a segment. In degrees, a segment goes the short way round."""
    (x, y), end = line[segment : segment + 2]
    east, north = end[0] - x, end[1] - y
    if system.degrees and abs(east) > (half := 180 / system.degrees):
        east = (x + share * (east - math.copysign(2 * half, east)) + half) % (2 * half) - half
        return end if share == 1 else (east, y + share * north) if share else (x, y)
    return end if share == 1 else (x + share * east, y + share * north)


def _crossed(lines: list[Line], system: System) -> list[Line]:
    """With a vertex in both lines wherever two meet in a point."""
    import shapely

    flat = [np.array(line) for line in lines]  # they are straight in their own coordinates
    if system.degrees:  # so that no line goes the long way round
        turn, west = 360 / system.degrees, lines[0][0][0] - 180 / system.degrees
        for own in flat:
            own[:, 0] -= turn * np.floor((own[:, 0] - west) / turn)
    segments, owner, first = _segments(flat)
    a, b = shapely.STRtree(segments).query(segments, "intersects")
    a, b = a[owner[a] < owner[b]], b[owner[a] < owner[b]]
    meetings = shapely.intersection(segments[a], segments[b])
    is_point = shapely.get_type_id(meetings) == shapely.GeometryType.POINT
    # Crossings that only rounding tells apart, from each other or from a vertex, are one.
    grain = 1e-9 * np.ptp(np.concatenate(flat), axis=0).max() or 1.0
    cells = np.round(np.concatenate(flat) / grain).tolist()
    known = dict(zip(map(tuple, cells), (point for line in lines for point in line), strict=True))
    added: dict[int, dict[Point, float]] = defaultdict(dict)
    for *both, meeting in zip(a[is_point], b[is_point], meetings[is_point], strict=True):
        cell = tuple(np.round(np.array(meeting.coords[0]) / grain).tolist())
        for at in both:
            line, share = int(owner[at]), segments[at].project(meeting, normalized=True)
            segment, share = int(at - first[line]), float(np.nan_to_num(share))
            point = known.setdefault(cell, _along(lines[line], segment, share, system))
            if point not in lines[line]:
                added[line].setdefault(point, segment + share)
    return _with_vertices([*lines], added)


def _segments(flat: list[Floats]) -> tuple[Any, Ints, Ints]:
    """All segments as Shapely has them, each one's line, and each line's first segment."""
    import shapely

    pairs = np.concatenate([np.stack((own[:-1], own[1:]), axis=1) for own in flat])
    sizes = np.array([len(line) - 1 for line in flat])
    return shapely.linestrings(pairs), np.arange(len(flat)).repeat(sizes), np.cumsum(sizes) - sizes


def _with_vertices(lines: list[Line], added: dict[int, dict[Point, float]]) -> list[Line]:
    for line, points in added.items():
        places = [*enumerate(lines[line]), *((place, point) for point, place in points.items())]
        lines[line] = [point for _, point in sorted(places, key=lambda one: one[0])]
    return lines


def _touches(lines: list[Line], flat: list[Floats], tolerance: float) -> list[_Touch]:
    """Ends within the tolerance of a line that does not reach them, the nearest first."""
    import shapely

    ends = {line[at]: own[at] for line, own in zip(lines, flat, strict=True) for at in (0, -1)}
    names, tips = list(ends), shapely.points(np.array([*ends.values()]))
    segments, owner, first = _segments(flat)
    tip, segment = shapely.STRtree(segments).query(tips, "dwithin", distance=tolerance)
    is_foreign = [names[a] not in lines[b] for a, b in zip(tip, owner[segment], strict=True)]
    tip, segment = (both[np.array(is_foreign, bool)] for both in (tip, segment))
    distances = shapely.distance(tips[tip], segments[segment])
    shares = np.nan_to_num(shapely.line_locate_point(segments[segment], tips[tip], normalized=True))
    places = owner[segment], segment - first[owner[segment]], shares
    columns = distances.tolist(), [names[at] for at in tip], *(own.tolist() for own in places)
    return sorted(map(_Touch, *columns))
