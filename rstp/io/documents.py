"""What is to be written, apart from the file's format."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol, runtime_checkable

from rstp.arcs import Arcs
from rstp.edgelist import EdgeList
from rstp.instance import COLUMNS, Disconnected, Instance
from rstp.result import LENGTH_COLUMNS, Result


class Document(NamedTuple):
    """Rows about edges of ``network``. A ``report`` is for people, and is this object in JSON."""

    network: EdgeList
    columns: tuple[str, ...]
    rows: Iterable[dict[str, Any]]
    report: dict[str, Any] | None = None
    given: Mapping[str, Collection[int]] = MappingProxyType({})  # edges that a map marks, by name


def to_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(
        value, indent=indent, default=lambda x: x.item() if hasattr(x, "item") else str(x)
    )


def tree_columns(instance: Instance) -> tuple[str, ...]:
    return ("index", *COLUMNS, *(() if instance._frame.unit is None else LENGTH_COLUMNS))


def given_in(result: Result) -> dict[str, set[int]]:
    given = {"required": {*result.required}, "forbidden": {*result.forbidden}}
    return given if any(given.values()) else {}


def ranked_document(results: Sequence[Result]) -> Document:
    """Every tree in full, each row with its tree's rank, and whether the first lacks it."""
    first, reports = {*results[0].edges}, [result.to_dict() for result in results]
    rows = [
        {**row, "rank": result.rank, "regret": result.regret, "added": row["index"] not in first}
        for result, report in zip(results, reports, strict=True)
        for row in report["tree"]
    ]
    columns: tuple[str, ...]
    columns, frame = ("index", *COLUMNS, "rank", "regret", "added"), results[0].instance._frame
    columns += tree_columns(results[0].instance)[1 + len(COLUMNS) :]
    return Document(frame, columns, rows, {"trees": reports}, given_in(results[0]))


@runtime_checkable
class Documented(Protocol):
    """Something that lays itself out, as an explanation does."""

    def _document(self) -> Document: ...


def instance_document(instance: Instance, chunk: int = 100_000) -> Document:
    if isinstance(instance, Arcs):  # each row is one arc
        instance = instance.one_way()
    if instance._frame.is_negated:  # the file is read back as costs, also by a proof's checker
        instance = Disconnected(replace(instance._edges, is_negated=False))
    starts = range(0, instance.num_edges, chunk)
    pieces = (range(start, min(start + chunk, instance.num_edges)) for start in starts)
    return Document(instance._edges, COLUMNS, (row for at in pieces for row in instance.rows(at)))
