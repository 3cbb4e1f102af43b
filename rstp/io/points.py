"""Coordinates as people write them in a cell: angles, well-known text, and two numbers at once."""

import re
from numbers import Real
from typing import Any, NamedTuple

from rstp.io.shapes import centre

_NUMBER = r"\d+(?:[.,]\d+)?"
_DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_MARKS = str.maketrans(
    dict.fromkeys("\u00ba\u02da", "\u00b0")
    | dict.fromkeys("\u2032\u2019\u2018\u00b4", "'")
    | dict.fromkeys("\u2033\u201d\u201c", '"')
    | {"\u2212": "-", "\u00a0": " "}
)
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+]?)(?P<degrees>{_NUMBER})\s*(?P<mark>\u00b0|deg|d(?=\s*\d))?"
    rf"(?:[\s:-]*(?<!\d)(?P<minutes>{_NUMBER})\s*['m]?"
    rf"(?:[\s:-]*(?<!\d)(?P<seconds>{_NUMBER})\s*(?:\"|'')?)?)?\s*(?P<after>[NSEW])?"
)
_TEXT = re.compile(r"(?:SRID=(\d+);)?\s*([A-Z]+?)\s*(?:Z|M|ZM)?\s*(\(.*\)|EMPTY)", re.I | re.S)
_TWO = re.compile(rf"[(\[]?\s*({_DECIMAL})(?:\s*[,;/]\s*|\s+)({_DECIMAL})\s*[)\]]?")
_BETWEEN_ANGLES = re.compile(r"(?<=[NSEW])[\s,;/]+(?=[-+\d])|[\s,;/]+(?=[NSEW]\s*\d)|[,;/]\s")


class Angle(NamedTuple):
    degrees: float
    axis: str  # "x" or "y" if a hemisphere says which, and else blank


def angle(cell: Any) -> Angle | None:
    """Degrees that are marked as such: by their sign, a hemisphere, or minutes and seconds."""
    found = isinstance(cell, str) and _ANGLE.fullmatch(cell.strip().translate(_MARKS))
    if not found:
        return None
    side = (found["before"] or "") + (found["after"] or "")
    is_marked = side or found["mark"] or (found["seconds"] and ":" in cell)
    parts = [float(p.replace(",", ".")) for p in found.group("degrees", "minutes", "seconds") if p]
    is_valid = all(part % 1 == 0 for part in parts[:-1]) and max(parts[1:], default=0) <= 60
    if (
        not is_marked
        or not is_valid
        or len(side) > 1
        or (found["sign"] == "-" and side in ("N", "E"))
    ):
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    is_negative = found["sign"] == "-" or side in ("S", "W")
    return Angle(-size if is_negative else size, side and ("y" if side in "NS" else "x"))


class Shape(NamedTuple):
    """Well-known text: its kind in capitals, its pieces of points, and its system if it has one."""

    kind: str
    pieces: list[list[tuple[float, float]]]
    crs: str | None


def shape(cell: Any, in_degrees: bool = False) -> Shape | None:
    """An area is taken as the point at its centre."""
    cell = getattr(cell, "wkt", cell)  # Shapely's own
    found = isinstance(cell, str) and _TEXT.fullmatch(cell.strip())
    if not found or not found[2].upper().endswith(("POINT", "LINESTRING", "POLYGON")):
        return None
    if found[2].upper().endswith("POLYGON"):
        import shapely

        try:
            area = shapely.from_wkt(found.string[found.start(2) :])
            middle = [] if area.is_empty else [[centre(area, in_degrees)]]
        except (shapely.errors.ShapelyError, NotImplementedError, ValueError):  # faulty, or curved
            return None
        return Shape("POINT", middle, found[1] and f"EPSG:{found[1]}")
    try:
        pieces = [
            [(float(x), float(y)) for x, y, *_ in map(str.split, piece.split(","))]
            for piece in re.findall(r"\(([^()]*)\)", found[3])
        ]
    except ValueError:
        return None
    return Shape(found[2].upper().removeprefix("MULTI"), pieces, found[1] and f"EPSG:{found[1]}")


class Point(NamedTuple):
    """Two coordinates from one cell. If it ``is_ordered``, the cell itself says that x is first."""

    first: float
    second: float
    is_ordered: bool = False
    is_angle: bool = False


def point(cell: Any, in_degrees: bool = False) -> Point | None:
    if isinstance(cell, list | tuple):
        is_two = len(cell) == 2 and all(isinstance(part, Real) for part in cell)
        return Point(float(cell[0]), float(cell[1])) if is_two else None
    if not isinstance(cell, str):
        return None
    if text := shape(cell, in_degrees):
        is_one = text.kind == "POINT" and [*map(len, text.pieces)] == [1]
        return Point(*text.pieces[0][0], is_ordered=True) if is_one else None
    if two := _TWO.fullmatch(cell.strip()):
        is_one_number = re.fullmatch(r"[-+]?(\d+,\d+|\d{1,3}[ ,]\d{3}\.\d+)", cell.strip())
        return None if is_one_number else Point(float(two[1]), float(two[2]))
    halves = _BETWEEN_ANGLES.split(cell.strip())
    if len(halves) != 2 or not (a := angle(halves[0])) or not (b := angle(halves[1])):
        return None
    a, b = (b, a) if a.axis == "y" else (a, b)
    return Point(a.degrees, b.degrees, (a.axis, b.axis) == ("x", "y"), True)


def looks_placed(cell: Any) -> bool:
    """Whether the cell is geometry in any of these forms."""
    return bool(angle(cell) or point(cell) or shape(cell))
