"""Labelled edges with checked intervals: what every constructor and reader builds first."""

import json
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import numpy as np

from rstp.arrays import Flags, Floats, Ints, number
from rstp.errors import InputError, shown

LARGEST_COST = 1e290  # so that no sum of costs overflows
MOST_EDGES = 20_000_000  # that rstp reads or builds

Positions = Mapping[Hashable, tuple[float, float]]

WGS84 = "EPSG:4326"  # the coordinate system of plain longitudes and latitudes
PLANAR = "planar"  # coordinates that are known to be on no map


def crs_text(crs: Any) -> str | None:
    """A coordinate system as text, from a name, an EPSG code, pyproj's object or GeoJSON's."""
    if isinstance(crs, Mapping) and isinstance(named := crs.get("properties"), Mapping):
        return crs_text(named.get("name") or named.get("code") or named.get("href") or str(crs))
    if isinstance(crs, Mapping):
        return json.dumps(dict(crs), default=str) if crs else None
    text = "" if crs is None else crs.to_string() if hasattr(crs, "to_wkt") else str(crs).strip()
    return (
        f"EPSG:{text}" if text.isdecimal() else PLANAR if text.lower() == PLANAR else text or None
    )


@dataclass(frozen=True)
class Reading:
    """How an input was understood. ``guesses`` is empty if it left nothing open."""

    format: str
    columns: Mapping[str, str]  # by role
    guesses: tuple[str, ...]
    left_out: int  # lost readings

    def to_dict(self) -> dict[str, Any]:
        facts = {"format": self.format, **self.columns, "left_out": self.left_out}
        return {**facts, "summary": "; ".join(self.guesses)}


@dataclass(frozen=True)
class EdgeList:
    """A network that may still be disconnected. ``source`` and ``target`` index ``nodes``."""

    nodes: Sequence[Hashable]
    source: Ints
    target: Ints
    lower: Floats
    upper: Floats
    positions: Positions = field(default_factory=dict)
    reading: Reading | None = None
    features: Sequence[Mapping[str, Any]] | None = None  # each edge as the input's GeoJSON had it
    crs: str | None = None  # the coordinate system of the positions and features, if one is named
    lengths: Floats | None = None  # if the costs come from the geometry
    unit: str | None = None  # of those; blank if it is not known
    two_way: Flags | None = None  # if edges have a direction: whether each also leads back
    wholes: Sequence[Mapping[str, Any]] | None = None  # the lines that ``features`` were cut from
    is_negated: bool = False  # whether the costs are the negatives of values to be maximised

    def take(self, edges: Ints) -> "EdgeList":
        """The given edges, on the same nodes."""
        return replace(
            self,
            source=self.source[edges],
            target=self.target[edges],
            lower=self.lower[edges],
            upper=self.upper[edges],
            lengths=None if self.lengths is None else self.lengths[edges],
            two_way=None if self.two_way is None else self.two_way[edges],
            features=self.features and [self.features[edge] for edge in edges.tolist()],
            wholes=self.wholes and [self.wholes[edge] for edge in edges.tolist()],
        )

    def negated(self) -> "EdgeList":
        """From values to be maximised to costs, or back."""
        flipped = not self.is_negated
        return replace(self, lower=0.0 - self.upper, upper=0.0 - self.lower, is_negated=flipped)

    def as_given(self) -> "EdgeList":
        """With the user's own values."""
        return self.negated() if self.is_negated else self

    def component_of_nodes(self) -> Ints:
        """For each node, the first node of its connected component."""
        leader = np.arange(len(self.nodes))
        source, target = self.source, self.target
        while len(source):
            np.minimum.at(leader, np.maximum(source, target), np.minimum(source, target))
            while not np.array_equal(jumped := leader[leader], leader):
                leader = jumped
            source, target = leader[source], leader[target]
            apart = source != target
            source, target = source[apart], target[apart]
        return leader

    def components(self) -> list[tuple["EdgeList", Ints]]:
        """Each connected component, with the positions of its edges in this list."""
        component = np.unique(self.component_of_nodes(), return_inverse=True)[1]
        count = int(component.max()) + 1
        renumbered, parts = np.zeros(len(self.nodes), np.int64), []
        groups = _groups(component, count), _groups(component[self.source], count)
        for members, edges in zip(*groups, strict=True):
            renumbered[members] = np.arange(len(members))
            own, nodes = self.take(edges), [self.nodes[at] for at in members]
            positions = {node: self.positions[node] for node in nodes if node in self.positions}
            own = replace(own, source=renumbered[own.source], target=renumbered[own.target])
            parts.append((replace(own, nodes=nodes, positions=positions), edges))
        return parts


def _groups(labels: Ints, count: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(labels, minlength=count))
    return np.split(np.argsort(labels, kind="stable"), ends[:-1])


def edge_list(
    source: Iterable[Any],
    target: Iterable[Any],
    lower: Iterable[Any],
    upper: Iterable[Any],
    nodes: Iterable[Hashable] = (),
    place: Callable[[int], str] = "edge {}".format,
) -> EdgeList:
    """Number the nodes and check every edge. ``place`` says where an edge stands in the input."""
    columns = [_column(values) for values in (source, target, lower, upper)]
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(str(len(column)) for column in columns)
        raise InputError(f"source, target, lower and upper differ in length: {lengths}")
    labels, ends = _number_nodes(columns[0], columns[1], list(nodes))
    where = edge_namer(labels, ends[:, 0], ends[:, 1], place)
    check_ends(labels, ends[:, 0], ends[:, 1], where)
    low, high = checked_costs(columns[2], "lower", where), checked_costs(columns[3], "upper", where)
    check_order(low, high, where)
    return EdgeList(labels, ends[:, 0].copy(), ends[:, 1].copy(), low, high)


def edge_namer(
    labels: Sequence[Hashable], source: Ints, target: Ints, place: Callable[[int], str]
) -> Callable[[int], str]:
    def where(edge: int) -> str:
        ends = labels[source[edge]], labels[target[edge]]
        a, b = ("?" if is_missing(end) else shown(end) for end in ends)
        return f"{place(edge)} ({a} - {b})"

    return where


def check_ends(
    labels: Sequence[Hashable], source: Ints, target: Ints, where: Callable[[int], str]
) -> None:
    for node, label in enumerate(labels):
        if type(label) not in (str, int) and is_missing(label):
            for edge in np.flatnonzero((source == node) | (target == node))[:1].tolist():
                raise InputError(f"{where(edge)}: a node is missing")


def check_order(low: Floats, high: Floats, where: Callable[[int], str]) -> None:
    for edge in np.flatnonzero(low > high)[:1].tolist():
        raise InputError(
            f"{where(edge)}: lower {number(low[edge])} is above upper {number(high[edge])}"
        )


def _column(values: Iterable[Any]) -> Any:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"expected one value for each edge, got {values!r}")
    if not hasattr(values, "__array__"):
        return list(values)
    if np.ma.is_masked(values):
        return np.ma.asarray(values).tolist()  # masked entries become None
    array = np.asarray(values)
    if array.ndim != 1:
        raise InputError(f"expected one value for each edge, got an array of shape {array.shape}")
    return array


def is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA has no truth value
        return True


def _are_small_indices(column: Any) -> bool:
    """Such labels can be numbered without making a Python object of each."""
    whole = isinstance(column, np.ndarray) and column.dtype.kind in "iu"
    return whole and column.min() >= 0 and column.max() <= 2 * len(column)


def _number_nodes(source: Any, target: Any, nodes: list[Hashable]) -> tuple[list[Hashable], Ints]:
    """Node labels in order of appearance, and each edge's two ends as indices into them."""
    if not nodes and len(source) and all(_are_small_indices(end) for end in (source, target)):
        pairs = np.column_stack((source, target)).astype(np.int64, copy=False)
        first_seen = np.full(pairs.max() + 1, pairs.size)
        np.minimum.at(first_seen, pairs.ravel(), np.arange(pairs.size))
        order = np.argsort(first_seen)
        return order[first_seen[order] < pairs.size].tolist(), np.argsort(order)[pairs]
    ends: list[Any] = [None] * (2 * len(source))
    ends[0::2], ends[1::2] = (
        column.tolist() if isinstance(column, np.ndarray) else column for column in (source, target)
    )
    try:
        labels = list(dict.fromkeys(nodes + ends))
    except TypeError as error:
        raise InputError(f"node labels must be hashable: {error}") from None
    index = {label: node for node, label in enumerate(labels)}
    return labels, np.fromiter(map(index.__getitem__, ends), np.int64, len(ends)).reshape(-1, 2)


def checked_costs(values: Any, name: str, where: Callable[[int], str]) -> Floats:
    try:
        if getattr(values, "dtype", np.dtype(object)).kind in "cmM":
            raise InputError(f"{name} costs must be real numbers, not {values.dtype}")
        costs = np.asarray(values, dtype=np.float64).reshape(len(values)) + 0.0  # -0.0 becomes 0.0
        suspects = np.flatnonzero(~(np.abs(costs) < 2**53)).tolist()
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        suspects = list(range(len(values)))
    for edge in suspects:
        if fault := _cost_fault(values[edge]):
            raise InputError(f"{where(edge)}: {name} cost {fault}")
    return costs


def _cost_fault(value: Any) -> str | None:
    if value is None:
        return "is missing"
    try:
        cost = float(value)
    except OverflowError:
        return f"is beyond {LARGEST_COST:g}"
    except (TypeError, ValueError):
        return f"{str(value)!r} is not a number"
    if math.isnan(cost):
        return "is NaN or missing"
    if math.isinf(cost):
        return "is infinite; use a large finite cost"
    if abs(cost) > LARGEST_COST:
        return f"is beyond {LARGEST_COST:g}"
    whole = isinstance(value, int | np.integer) or str(value).lstrip("+-").isdecimal()
    if whole and int(value) not in (int(cost), Decimal(repr(cost))):
        return f"{value} has more digits than a 64-bit float holds; subtract a common offset"
    return None
