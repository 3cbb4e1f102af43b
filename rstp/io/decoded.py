"""What decoding gives: a table, a graph, matrices or features, whose meaning is still open."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal, NamedTuple

from rstp.arrays import Flags, Ints
from rstp.edgelist import Positions
from rstp.errors import InputError
from rstp.geometry.sites import Metric
from rstp.instance import COLUMNS
from rstp.io.columns import Column

IGRAPH_NAMES = "names in place of igraph's ids"
NO_MATRIX = "there is no matrix here: it needs as many rows of costs as columns"
USE_DISTANCE = "To take the costs from the coordinates, use --distance with --spread or --factors"


class Undecided(InputError):
    """The input is a table all right, and the message lists the flags for each way to read it."""


@dataclass(frozen=True)
class Table:
    """``place`` says where a row stands in the input."""

    format: str
    columns: Sequence[Column]
    place: Callable[[int], str] = "edge {}".format
    header: str | None = ""  # where the columns' names stand; None if they have only numbers
    separator: str = ""
    is_text: bool = False  # whether labels were typed into cells, so that spellings may vary
    guarded: bool = False  # whether an apostrophe may have been put before labels like formulas

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0


@dataclass(frozen=True)
class Graph(Table):
    """A table of edges, with what a graph format says about them and about its nodes."""

    # Whether the first two columns are the ends, or are if no others fit.
    ends: Literal["open", "given", "spare"] = "open"
    # "roads": two opposite arcs are one link, and so is a lone arc. "directed": a lone arc is not.
    arcs: Literal["none", "roads", "directed"] = "none"
    is_undirected: bool = False  # whether the format says so
    two_way: Sequence[bool] = ()  # of each row, if a format of arcs has undirected edges too
    zones: Sequence[Hashable] = ()  # nodes that no route may pass through
    may_be_log: bool = True  # whether rows that repeat a link may be readings of it
    nodes: Sequence[Hashable] = ()
    positions: Positions = field(default_factory=dict)
    crs: str | None = None
    metric: Metric | None = None  # if the format links every pair of ``nodes``, and has no rows


class Matrix(NamedTuple):
    """The entries off the diagonal that are not blank. One that ``is_zero`` may mean no link."""

    labels: Sequence[Hashable]
    row: Ints
    column: Ints
    cells: Any  # an array
    is_zero: Flags
    blank: Any = None  # what the other entries are: 0 in a sparse matrix
    title: str = ""
    doubt: str = ""  # a warning about how it was recognised
    diagonal: Sequence[float] = ()  # those of its entries that are numbers


@dataclass(frozen=True)
class Matrices:
    """One matrix of weights, or two of bounds."""

    format: str
    matrices: Sequence[Matrix]
    separator: str = ""
    guarded: bool = False


@dataclass(frozen=True)
class Features:
    """Shapes with properties, as GeoJSON has them."""

    format: str
    features: Sequence[Mapping[str, Any]]
    crs: str | None
    is_crs_assumed: bool = False  # by the format's standard, which files do not always keep
    table: Table | None = None  # the same rows, if the input was a table with a column of shapes


@dataclass(frozen=True)
class Sheets:
    """The tables of a workbook by name. Each is decoded on demand, whole or only its top."""

    tables: Mapping[str, Callable[[bool], Table]]
    has_others: bool  # whether there is more than one sheet with anything on it


Decoded = Table | Matrices | Features | Sheets


def columns_of(records: Sequence[Mapping[Any, Any]]) -> list[Column]:
    """A column for each key."""
    keys = list(dict.fromkeys(chain.from_iterable(records)) if records else COLUMNS)
    return [Column(key, [row.get(key) for row in records]) for key in keys]


def unnested(record: Mapping[str, Any]) -> dict[str, Any]:
    """With the members of an object under names such as ``start.id``."""
    flat: dict[str, Any] = {}
    for key, cell in record.items():
        inner = unnested(cell) if isinstance(cell, dict) else {}
        flat |= {f"{key}.{name}": own for name, own in inner.items()} or {key: cell}
    return flat


def from_graph(
    format: str, edges: Iterable[tuple[Hashable, Hashable, Mapping[Any, Any]]], **facts: Any
) -> Graph:
    """Edges with their ends and attributes."""
    edges, names = list(edges), ("source", "target")
    ends = [Column(names[end], [edge[end] for edge in edges]) for end in (0, 1)]
    others = [own for own in columns_of([edge[2] for edge in edges]) if own.name not in names]
    return Graph(format, [*ends, *others], ends="given", **facts)


def from_weights(format: str, source: Any, target: Any, *costs: Any, **facts: Any) -> Graph:
    """Edges with no cost, one weight each, or a lower and an upper cost."""
    names = ("source", "target", *[(), ("weight",), ("lower", "upper")][len(costs)])
    columns = [
        Column(name, cells) for name, cells in zip(names, (source, target, *costs), strict=True)
    ]
    return Graph(format, columns, ends="given", may_be_log=False, **facts)
