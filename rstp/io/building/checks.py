"""The checks on a network that has been built. They look at numbers, and never at names.

So a file gets the same warnings in any format, and whatever its columns are called.
"""

import calendar
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rstp.arrays import Floats, number
from rstp.edgelist import EdgeList
from rstp.errors import shown
from rstp.geometry.lengths import are_possible_degrees
from rstp.io.account import count, warn
from rstp.io.building.links import link_of
from rstp.io.columns import Column, plain_number
from rstp.io.meaning.profile import is_text
from rstp.io.options import Options

_MOST_KINDS = 8  # of options for one link
_MOST_NODES = 2000  # of a network whose labels may have been taken for costs
_DAYS_AND_MONTHS = {name.lower() for name in (*calendar.day_abbr, *calendar.month_abbr)}


class Built(NamedTuple):
    network: EdgeList  # before any spread
    listed: EdgeList  # an edge for each row, with the numbers that the row had
    unused: Sequence[Column]  # the columns without a role, if they have a cell for each of those
    diagonal: Floats  # of a matrix
    is_log: bool
    options: Options


def check_links(built: Built) -> None:
    for check in _CHECKS if len(built.network.source) else ():
        if warning := check(built):
            warn(warning)


def _link(edges: EdgeList, at: int) -> str:
    return f"{shown(edges.nodes[edges.source[at]])} - {shown(edges.nodes[edges.target[at]])}"


def _zeros(built: Built) -> str | None:
    """Tools write 0 for a link that never answered. Among many small numbers, 0 is just one."""
    rows, options = built.listed, built.options
    if options.keep_zeros or options.distance or rows.lower.min() != 0:
        return None
    dead = np.flatnonzero((rows.upper == 0) & (rows.source != rows.target))
    if not len(dead) or not len(others := np.unique(rows.upper[rows.upper > 0])):
        return None
    if len(others) >= 20:
        is_next = others[0] <= max(1.5 * np.diff(others).min(), np.median(others) / 1000)
        if is_next or np.count_nonzero(rows.lower == 0) > 2 * len(dead):
            return None
    return (
        f"zero is taken as a cost on {count(len(dead), 'reading' if built.is_log else 'link')}, "
        f"such as {_link(rows, dead[0])}. If it marks a link that is down, use --missing 0. "
        "Confirm with --keep-zeros"
    )


def _is_a_mark(value: float, next_highest: float, is_repeated: bool) -> bool:
    """Far above all other numbers. Less will do for 999 or 65535, which programs use for none."""
    whole = int(value) if value % 1 == 0 and value >= 255 else 0
    is_usual = whole and (set(str(whole)) == {"9"} or (whole + 1).bit_count() == 1)
    return 0 < next_highest * (10 if is_usual else 100 if is_repeated else 10_000) <= value


def _huge_constant(built: Built) -> str | None:
    rows = built.listed
    upper = np.where(rows.source == rows.target, 0, rows.upper)
    is_top = upper == (top := upper.max())
    if built.options.distance or np.count_nonzero(~is_top) < 3:
        return None
    if not _is_a_mark(top, upper.max(where=~is_top, initial=0), is_top.sum() > 1):
        return None
    return (
        f"{number(top)} is far above all other costs, but is taken as one, as on "
        f"{_link(rows, int(is_top.argmax()))}. If it marks no link, use --missing {number(top)}"
    )


def _no_width(built: Built) -> str | None:
    edges = built.network
    if built.options.widens or len(edges.source) < 3 or (edges.lower < edges.upper).any():
        return None
    return (
        "every interval has no width, so the least regret is 0. To give the uncertainty, name the "
        "costs with --value and add --spread, such as --spread 10%"
    )


def _options_as_readings(built: Built) -> str | None:
    """Readings of a link differ in their time. Options differ in a word, such as road or rail."""
    for column in filter(is_text, built.unused if built.is_log else ()):
        codes, words = column.coded
        are_times = any(
            re.search(r"\d", str(word)) or str(word)[:3].lower() in _DAYS_AND_MONTHS
            for word in words
        )
        if 1 < len(words) <= _MOST_KINDS and not are_times:
            pairs = link_of(built.listed) * len(words) + codes
            if len(np.unique(pairs)) == len(pairs):
                return (
                    f"the rows of a link are pooled as its readings, but {column.name!r} tells "
                    f"them apart, as {words[0]!r} and {words[1]!r}. If they are options, --spread "
                    "without --quantiles keeps them as parallel edges"
                )
    return None


def _larger_is_closer(built: Built) -> str | None:
    """Nothing is closer to a node than the node itself."""
    rows = built.listed
    is_loop = rows.source == rows.target
    diagonal = built.diagonal if len(built.diagonal) else rows.upper[is_loop]
    if built.options.maximize or len(diagonal) < max(3, len(rows.nodes)) or is_loop.all():
        return None
    least, others = diagonal.min(), rows.upper[~is_loop]
    is_above = least >= others.max() and least > np.median(others) and least > 0
    if not is_above or (least == diagonal.max() and _is_a_mark(least, others.max(), True)):
        return None
    return (
        "the diagonal is above all other cells, so larger seems to mean closer, as for "
        "similarities. But they are taken as costs. To prefer the large ones, use --maximize"
    )


def _collapsed_junctions(built: Built) -> str | None:
    edges = built.network
    loops = np.count_nonzero(edges.source == edges.target)
    if not built.options.snap_distance[0] or 10 * loops <= len(edges.source):
        return None
    return (
        f"snapping has collapsed junctions: {loops:,} of {len(edges.source):,} links now start and "
        "end at one point. Give a shorter distance with its unit, such as --snap 0.5m"
    )


def _labels_as_costs(built: Built) -> str | None:
    """One node's links cost 1, 2, 3 and so on, and the other costs are not of that kind."""
    edges = built.network
    if not 5 <= (size := len(edges.nodes)) <= _MOST_NODES or built.options.distance:
        return None
    degree = sum(np.bincount(ends, minlength=size) for ends in (edges.source, edges.target))
    total = sum(np.bincount(ends, edges.upper, size) for ends in (edges.source, edges.target))
    first = total / np.maximum(degree, 1) - (degree - 1) / 2
    for node in np.flatnonzero((degree >= max(4, size - 2)) & np.isin(first, (0, 1, 2)))[:3]:
        is_own = (edges.source == node) | (edges.target == node)
        own, others = np.sort(edges.upper[is_own]), edges.upper[~is_own]
        counts_up = len(others) > 2 and (np.diff(own) == 1).all()
        if counts_up and np.mean((others % 1 > 0) | (others > 2 * own[-1])) > 0.5:
            return (
                f"the links of {shown(edges.nodes[node])} cost {number(own[0])}, "
                f"{number(own[1])}, {number(own[2])} and so on, so these may be labels. For a "
                "matrix, give it a header with a word in the corner, and use --format matrix"
            )
    return None


_CHECKS: list[Callable[[Built], str | None]] = [
    _zeros,
    _huge_constant,
    _no_width,
    _options_as_readings,
    _larger_is_closer,
    _collapsed_junctions,
    _labels_as_costs,
]


def check_points(points: Floats, unused: Sequence[Column]) -> None:
    """Warn if the sites seem to be in several coordinate systems."""
    points = points[np.abs(points).sum(axis=1) > 0]  # a blank, or 0, 0, is no place
    sizes = np.abs(points).max(axis=1)
    is_small, mend = sizes <= 180, "To convert them, name the column of their systems with --zone"
    if is_small.any() and not is_small.all() and sizes[~is_small].min() > 1e5:
        if are_possible_degrees(points[is_small]) and (points[is_small] % 1).any():
            warn(f"some sites seem to be in degrees, and others in metres. {mend}")
    elif len(points) and sizes.min() > 1e5:
        for column in (own for own in unused if _names_systems(own, np.ptp(points[:, 0]))):
            warn(f"the sites seem to lie in several zones, as {column.name!r} says. {mend}")


def _names_systems(column: Column, width: float) -> bool:
    """EPSG codes, or neighbouring UTM zones. Sites across a zone's border look 200 km apart."""
    cells = [str(cell).strip() for cell in column.sample]
    codes = [re.match(r"(?i)(?:EPSG:|SRID=)(\d+)|(\d{5})$", cell) for cell in cells]
    zones = np.array([plain_number(re.sub(r"[C-X]$", "", cell), ".") for cell in cells])
    if all(codes) and (found := {int(code[1] or code[2]) for code in codes if code}):
        is_plain = all(code and code[1] for code in codes)
        return len(found) > 1 and (is_plain or (width > 2e5 and max(found) - min(found) < 8))
    found_zones = np.unique(zones)
    are_zones = np.isin(found_zones, np.arange(4, 61)).all() and 1 < len(found_zones) < len(cells)
    return bool(
        are_zones and np.ptp(found_zones) < min(8, len(found_zones) + 1) and 2e5 < width < 8e5
    )
