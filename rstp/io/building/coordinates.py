"""Take the nodes' coordinates from a second input."""

from collections.abc import Hashable, Sequence

import numpy as np

from rstp.edgelist import Positions, checked_costs
from rstp.errors import InputError, shown
from rstp.io.meaning.profile import listed
from rstp.io.names import words_of
from rstp.io.numbers import read_numbers
from rstp.io.raw import Column, Raw

_AXES = (
    ({"lon", "lng", "long", "longitude"}, {"lat", "latitude"}),
    ({"x", "easting"}, {"y", "northing"}),
)
_IDS = {"id", "node", "name", "label", "site"}


def node_coordinates(raw: Raw, labels: Sequence[Hashable], decimal: str | None) -> Positions:
    """Every label must be there. Other nodes may be too."""
    points = {str(label): point for label, point in raw.positions.items()} or _table(
        raw, labels, decimal
    )
    if absent := [label for label in labels if str(label) not in points]:
        more = f" and {len(absent) - 5:,} more" * (len(absent) > 5)
        raise InputError(f"there are no coordinates for {', '.join(map(shown, absent[:5]))}{more}")
    return {label: points[str(label)] for label in labels}


def _table(
    raw: Raw, labels: Sequence[Hashable], decimal: str | None
) -> dict[str, tuple[float, float]]:
    x, y = _axes(raw)
    wanted, rows = {*map(str, labels)}, range(len(raw))
    names = {
        c: [str(cell).strip() for cell in c.cells(rows)] for c in raw.columns if c not in (x, y)
    }
    if not names:
        raise InputError("the coordinates need a column that names each node")
    best = max(
        names, key=lambda c: (len(wanted.intersection(names[c])), bool(_IDS & {*words_of(c.name)}))
    )
    numbers = read_numbers({"x": x, "y": y}, raw, decimal)
    both = np.column_stack([checked_costs(numbers[axis], axis, raw.place) for axis in "xy"])
    points: dict[str, tuple[float, float]] = {}
    for row, (name, (east, north)) in enumerate(zip(names[best], both.tolist(), strict=True)):
        if points.setdefault(name, (east, north)) != (east, north) and name in wanted:
            raise InputError(f"{raw.place(row)}: {shown(name)} has other coordinates above")
    return points


def _axes(raw: Raw) -> tuple[Column, Column]:
    if raw.header is None and len(raw.columns) == 3:
        return raw.columns[1], raw.columns[2]
    for axes in _AXES:
        x, y = ([c for c in raw.columns if words & {*words_of(c.name)}] for words in axes)
        if len(x) == len(y) == 1:
            return x[0], y[0]
    raise InputError(
        f"expected one column each of lon and lat, or x and y, but found {listed(raw.columns)}"
    )
