"""Rows: the one shape in which tables, graphs, matrices and features are guessed at and built."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from rstp.arrays import Floats
from rstp.errors import InputError
from rstp.io.columns import Column
from rstp.io.decoded import Graph, Table, Undecided


class Lacking(InputError):
    """No columns fit the ends, or none the costs."""


class Unnamed(Lacking, Undecided):
    """No column is named as a cost, but some hold numbers."""


@dataclass(frozen=True)
class Rows(Graph):
    """A row for each link, or for each site."""

    is_matrix: bool = False  # whether the rows are a matrix's entries
    diagonal: Sequence[float] = ()  # of that matrix
    features: Sequence[Mapping[str, Any]] | None = None  # each row as GeoJSON, if it is a line
    wholes: Sequence[Mapping[str, Any]] | None = None  # if lines were split: each row's whole line
    shares: Floats | None = None  # if lines were split: each row's part of its line's length
    axes: tuple[Column, Column] | None = None  # if the format itself gives each row a point


def rows_of(table: Table, **more: Any) -> Rows:
    return Rows(**{own.name: getattr(table, own.name) for own in fields(table)} | more)
