"""Take the nodes' coordinates from a second input."""

from collections.abc import Container, Hashable, Sequence

import numpy as np

from rstp.arrays import Floats
from rstp.edgelist import Degrees, Positions, checked_costs
from rstp.errors import InputError, shown
from rstp.io.meaning.axes import Axes, find_axes
from rstp.io.meaning.profile import listed
from rstp.io.names import IDS, words_of
from rstp.io.numbers import read_numbers
from rstp.io.raw import Raw


def read_points(raw: Raw, axes: Axes, decimal: str | None) -> Floats:
    """Two numbers a row."""
    try:
        numbers = read_numbers({"x": axes.x, "y": axes.y}, raw, decimal)
        return np.column_stack([checked_costs(numbers[axis], axis, raw.place) for axis in "xy"])
    except InputError as error:
        raise InputError(
            str(error).removesuffix("; use a large finite cost").replace(" cost", " coordinate")
        ) from None


def node_coordinates(raw: Raw, labels: Sequence[Hashable], decimal: str | None) -> Positions:
    """Every label must be there. Other nodes may be too."""
    known = raw.positions or _table(raw, labels, decimal)
    points = {str(label): point for label, point in known.items()}
    check_placed([str(label) for label in labels], points)
    kind = Degrees if isinstance(known, Degrees) else dict
    return kind({label: points[str(label)] for label in labels})


def check_placed(labels: Sequence[Hashable], points: Container[Hashable], advice: str = "") -> None:
    if absent := [label for label in labels if label not in points]:
        names = ", ".join(map(shown, absent[:5])) + f" and {len(absent) - 5:,} more" * (
            len(absent) > 5
        )
        raise InputError(f"there are no coordinates for {names}{advice}")


def _table(raw: Raw, labels: Sequence[Hashable], decimal: str | None) -> Positions:
    if not (found := find_axes(raw)):
        raise InputError(
            f"expected one column each of lon and lat, or x and y, but found {listed(raw.columns)}"
        )
    [axes], wanted, rows = found, {*map(str, labels)}, range(len(raw))
    names = {c: [str(cell).strip() for cell in c.cells(rows)] for c in raw.columns if c not in axes}
    if not names:
        raise InputError("the coordinates need a column that names each node")
    best = max(
        names,
        key=lambda c: (len(wanted.intersection(names[c])), bool({*IDS} & {*words_of(c.name)})),
    )
    points = Degrees() if axes.are_degrees else {}
    both = read_points(raw, axes, decimal).tolist()
    for row, (name, (east, north)) in enumerate(zip(names[best], both, strict=True)):
        if points.setdefault(name, (east, north)) != (east, north) and name in wanted:
            raise InputError(f"{raw.place(row)}: {shown(name)} has other coordinates above")
    return points
