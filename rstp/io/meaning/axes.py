"""Find the points that each row of a table holds: in two columns, or in one."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rstp.edgelist import WGS84
from rstp.errors import InputError
from rstp.geometry.systems import system_of
from rstp.io import points
from rstp.io.columns import Column
from rstp.io.meaning.profile import (
    flags,
    is_numeric,
    loose_numbers,
    mostly,
    named_column,
)
from rstp.io.meaning.rows import Rows
from rstp.io.names import words_of
from rstp.io.options import Options

# Patterns for the words of the two axes: as angles, and in a plane.
_ANGLES = r"longit\w*|long|lon|lng", r"latit\w*|lat"
_PLANE = r"easting|east|x", r"northing|north|y"
_DEGREES = re.compile(r"\b(deg|degrees?|dd|wgs)\b")
_OF_PLACES = re.compile(r"co?ord|po(int|s)|loc|geo|cent|utm|grid|site|node|deg|wgs|dd|k?m\b|ft\b")
_MOST_OFFERS = 8


class Axes(NamedTuple):
    """The columns of a point. If one has both numbers, it is the axis that comes first in it."""

    x: Column | None
    y: Column | None

    @property
    def roles(self) -> dict[str, Column]:
        return {axis: column for axis, column in zip("xy", self, strict=True) if column is not None}

    @property
    def words(self) -> str:
        return " ".join(word for column in self.roles.values() for word in words_of(column.name))

    @property
    def are_angles(self) -> bool:
        """Whether the names or the cells say so."""
        is_named = all(_rest(self.words, axis) is not None for axis in _ANGLES)
        is_marked = any(mostly(column, _is_marked_angle) for column in self.roles.values())
        return is_named or is_marked or bool(_DEGREES.search(self.words))

    @property
    def subject(self) -> str:
        """What else the names say, as "market" in ``market_lon``."""
        rest = (_rest(self.words, f"{axis}|{other}") for axis, other in (_ANGLES, _PLANE))
        return next((words for words in rest if words is not None), "")

    @property
    def is_doubtful(self) -> bool:
        """Names such as ``pop_x`` and ``pop_y`` may be left by a merge, and be no place at all."""
        is_pair = len(self.roles) == 2 and not self.are_angles
        return (
            is_pair
            and bool(re.search(r"[^\W\d]", self.subject))
            and not _OF_PLACES.search(self.subject)
        )


def _is_marked_angle(cell: object) -> bool:
    return bool(points.angle(cell) or ((found := points.point(cell)) and found.is_angle))


def _rest(words: str, axis: str) -> str | None:
    """The words without those of the axis, which may start or end one. None if there is none."""
    rest, count = re.subn(rf"\b({axis})\b", "", words)
    if not count:
        rest, count = re.subn(rf"\b({axis})|({axis})\b", "", words)
    return " ".join(rest.split()) if count else None


def chosen_axes(table: Rows, options: Options) -> Axes | None:
    """Those that the caller or the format names."""
    if options.x is None and options.y is None:
        return table.axes and Axes(*table.axes)
    axes = Axes(*(named_column(table, axis, getattr(options, axis)) for axis in "xy"))
    if axes.x is axes.y and axes.x is not None:
        return _in_one_column(axes.x) or axes._replace(y=None)
    if len(axes.roles) == 1 and not all(mostly(own, points.point) for own in axes.roles.values()):
        raise InputError("give both --x and --y, unless one column has both numbers in each cell")
    return axes


def find_axes(table: Rows, options: Options) -> list[Axes]:
    """The different points in a row, the likeliest first. One place in two forms counts once."""
    if chosen := chosen_axes(table, options):
        return [chosen]
    single = [axes for column in table.columns if (axes := _in_one_column(column))]
    if table.header is None:
        is_fit = len(table.columns) in (2, 3) and all(map(holds_coordinates, table.columns[-2:]))
        return [Axes(*table.columns[-2:])] if is_fit else single
    sorts = [_pairs(table, *_ANGLES), _pairs(table, *_PLANE), single]
    if options.crs is not None and not system_of(options.crs).degrees:
        sorts = [sorts[1], single] if sorts[1] or single else sorts
    if any(not axes.is_doubtful for sort in sorts for axes in sort):
        sorts = [[axes for axes in sort if not axes.is_doubtful] for sort in sorts]
    best, *others = [sort for sort in sorts if sort] or [[]]
    elsewhere = [axes for sort in others for axes in sort if not _restates(axes, best)]
    return best + elsewhere


def _pairs(table: Rows, x_words: str, y_words: str) -> list[Axes]:
    """Columns whose names differ only in the axis. Failing those, the only one for each axis."""
    named = {column: " ".join(words_of(column.name)) for column in table.columns}
    xs, ys = (
        {
            column: rest
            for column, words in named.items()
            if (rest := _rest(words, own)) is not None
            if not re.search(rf"\b({other})\b", words) and (not rest or holds_coordinates(column))
        }
        for own, other in ((x_words, y_words), (y_words, x_words))
    )
    found, free = [], dict(ys)
    for x, rest in xs.items():
        if (y := next((y for y in free if free[y] == rest and y is not x), None)) is not None:
            found.append(Axes(x, y))
            del free[y]
    whole = [
        [column for column in columns if re.search(rf"\b({axis})\b", named[column])]
        for columns, axis in ((xs, x_words), (ys, y_words))
    ]
    if len(whole[0]) == len(whole[1]) > len(found):
        return [*map(Axes, *whole)]
    return found


def holds_coordinates(column: Column) -> bool:
    return is_numeric(column) or mostly(column, points.angle)


def _in_one_column(column: Column) -> Axes | None:
    """If its cells are points, and they or its name tell the order of the two numbers."""
    if not mostly(column, points.point):
        return None
    if mostly(column, lambda cell: (found := points.point(cell)) and found.is_ordered):
        return Axes(column, None)
    name = column.name.casefold()
    if re.search(r"(lon|lng).*lat|\bx\W*y\b|east.*north", name.replace("_", " ")):
        return Axes(column, None)
    if re.search(r"lat.*(lon|lng)|\by\W*x\b|north.*east", name.replace("_", " ")):
        return Axes(None, column)
    return None


def _restates(axes: Axes, best: list[Axes]) -> bool:
    """Whether a point of another sort is the row's own too, or at least lies where that does."""
    if len(best) > 1 or not best[0].subject:
        return True
    if len(axes.roles) == 1:
        cells = map(points.point, next(iter(axes.roles.values())).sample)
        theirs = np.array([found[:2] if found else (np.nan, np.nan) for found in cells])
    else:
        theirs = np.column_stack([*map(loose_numbers, axes.roles.values())])
    ours = np.column_stack([*map(loose_numbers, best[0].roles.values())])
    both = np.column_stack((ours, theirs))
    both = both[np.isfinite(both).all(axis=1)]
    if len(both) < 4 or not both.std(axis=0).all():
        return False
    # Two columns each that tell the same have only two dimensions between them.
    sizes = np.linalg.svd((both - both.mean(axis=0)) / both.std(axis=0), compute_uv=False)
    return bool(sizes[2] < 0.1 * sizes[1])


def unnamed_axes(table: Rows) -> list[Axes]:
    """What else could be a point, by its cells alone, the likeliest first."""
    single = [column for column in table.columns if mostly(column, points.point)]
    numbers = [column for column in table.columns if holds_coordinates(column)]

    def unlikeliness(pair: tuple[Column, Column]) -> tuple[int, int]:
        apart = table.columns.index(pair[1]) - table.columns.index(pair[0])
        return -sum(not (loose_numbers(column) % 1 == 0).all() for column in pair), apart

    found = [axes for column in single for axes in (Axes(None, column), Axes(column, None))]
    for a, b in sorted(combinations(numbers[:50], 2), key=unlikeliness)[:_MOST_OFFERS]:
        found += [Axes(b, a), Axes(a, b)] if could_be_degrees(Axes(b, a)) else [Axes(a, b)]
    return found


def could_be_degrees(axes: Axes) -> bool:
    """By their range and their fractions."""
    if len(axes.roles) == 1:
        found = [p[:2] for p in map(points.point, next(iter(axes.roles.values())).sample) if p]
        x, y = np.array(found).reshape(-1, 2).T[:: 1 if axes.x is not None else -1]
    else:
        x, y = map(loose_numbers, axes.roles.values())
    return bool(not (np.abs(x) > 180).any() and not (np.abs(y) > 90).any() and (x % 1 > 0).any())


def offered_axes(table: Rows, choices: list[Axes]) -> str:
    """A line of flags for each."""
    lines = []
    for axes in dict.fromkeys(choices):
        needs_system = not table.crs and not axes.are_angles and could_be_degrees(axes)
        own = flags(table, axes.roles)
        lines += [f"{own} --crs {WGS84}"] * needs_system + [own]
    return "".join(f"\n  {line}" for line in lines[: 3 * _MOST_OFFERS])
