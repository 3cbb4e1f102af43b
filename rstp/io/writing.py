"""Write networks and trees, in the format that the file's name ends in."""

from __future__ import annotations

import csv
import gzip
import io
import logging
import math
import os
import re
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import IO, Any

from rstp.edgelist import EdgeList
from rstp.errors import InputError
from rstp.instance import Instance
from rstp.io.atomic import replacing
from rstp.io.building.labels import respellings
from rstp.io.cells import SHEET_ERRORS, as_text_cell
from rstp.io.documents import (
    Document,
    Documented,
    given_in,
    instance_document,
    ranked_document,
    to_json,
    tree_columns,
)
from rstp.io.formats.stored import FLIPPED
from rstp.io.maps import write_geojson, write_geopackage
from rstp.result import Result

_LABELS = ("source", "target", "swap_source", "swap_target")
_SHEET_ROWS = 1_048_575
_NUMBER = re.compile(r"-\d+(\.\d+)?")
_ALTERED_BY_EXCEL = re.compile(r"0\d+|\d{12,}|\d+[eE]\d+|\d+\.\d*0|\d+[-/:]\d+([-/:]\d+)?")


def write(
    what: Instance | Result | list[Result] | Documented, path: str | os.PathLike[str]
) -> None:
    """Write a file, whole or not at all.

    Parameters
    ----------
    what : Instance, Result, Route, list of Result or Explanation
        A network, a result's tree, a route, the trees of `alternatives`, or the rows of `explain`.
    path : path
        Its ending chooses the format: .csv, .tsv, .xlsx, .json, .geojson, .gpkg, .graphml or .gml,
        and then perhaps .gz.

    Raises
    ------
    InputError
        If the ending is unknown, or a map is asked of a network without coordinates.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> rstp.write(rstp.solve(network), "tree.csv")
    >>> rstp.read("tree.csv")
    <Instance: 3 nodes, 2 edges>
    """
    if isinstance(what, Result):
        report = what.to_dict()
        save(
            Document(
                what.instance._frame,
                tree_columns(what.instance),
                report["tree"],
                report,
                given_in(what),
            ),
            path,
        )
    elif isinstance(what, list) and what and all(isinstance(one, Result) for one in what):
        save(ranked_document(what), path)
    elif isinstance(what, Instance):
        save(instance_document(what), path)
    elif isinstance(what, Documented):
        save(what._document(), path)
    else:
        raise InputError(
            f"expected an Instance, a Result or an Explanation, got {type(what).__name__}"
        )


def writer_for(path: str | os.PathLike[str]) -> Callable[[Document, IO[bytes]], None]:
    suffix = Path(os.fspath(path).lower().removesuffix(".gz")).suffix
    if suffix not in _WRITERS:
        raise InputError(f"cannot tell the format of {path}: end it in {', '.join(_WRITERS)}")
    return _WRITERS[suffix]


def save(document: Document, path: str | os.PathLike[str]) -> None:
    writer = writer_for(path)
    with replacing(path) as draft, draft.open("wb") as file:
        if os.fspath(path).lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                writer(document, packed)  # type: ignore[arg-type]
        else:
            writer(document, file)


def _names(document: Document, trimmed: bool) -> dict[Hashable, str]:
    """Each label as text. Refuses labels that would not read back as themselves."""
    names = {node: str(node) for node in document.network.nodes}
    owners: dict[str, Hashable] = {}
    fragile = trimmed and not document.report
    merged = {*respellings(list(names.values())), *SHEET_ERRORS, ""} if fragile else set()
    for node, name in names.items():
        clash = owners.setdefault(name, node) is not node
        lost = fragile and (name in merged or name != name.strip())
        if clash or lost or re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", name):
            raise InputError(f"the label {node!r} would not survive in this format: write .json")
    return names


def _named(row: dict[str, Any], names: dict[Hashable, str]) -> dict[str, Any]:
    """With its labels as text, and without its blanks."""
    return {k: names[v] if k in _LABELS else v for k, v in row.items() if v is not None}


def _table(document: Document, names: dict[Hashable, str]) -> Iterator[list[Any]]:
    if not document.report and not len(document.network.source):
        raise InputError("a table cannot hold a node without edges: write .json")
    for row in document.rows:
        row = _named(row, names)
        cells = (row.get(column, "") for column in document.columns)
        yield [int(x) if type(x) is float and x % 1 == 0 and abs(x) < 2**53 else x for x in cells]


def write_csv(document: Document, file: IO[bytes], separator: str = ",") -> None:
    names = _names(document, trimmed=True)
    for_excel = bool(document.report)
    if for_excel and (altered := next(filter(_ALTERED_BY_EXCEL.fullmatch, names.values()), None)):
        logging.getLogger("rstp").warning(
            "Excel alters labels such as %r in a text file, quoted or not: write .xlsx for it.",
            altered,
        )
    guarded = {
        node: name if not for_excel and _NUMBER.fullmatch(name) else as_text_cell(name)
        for node, name in names.items()
    }
    # Without the byte-order mark Excel takes a code page, and rstp takes apostrophes as typed.
    marked = not "".join(names.values()).isascii() if for_excel else guarded != names
    names = guarded
    text = io.TextIOWrapper(file, "utf-8-sig" if marked else "utf-8", newline="")
    text.write(separator.join(document.columns) + "\n")
    quote = for_excel or any("\r" in name for name in names.values())
    quoting: Any = csv.QUOTE_NONNUMERIC if quote else csv.QUOTE_MINIMAL
    writer = csv.writer(text, delimiter=separator, lineterminator="\n", quoting=quoting)
    try:
        writer.writerows(_table(document, names))
    finally:
        text.detach()


def _write_xlsx(document: Document, file: IO[bytes]) -> None:
    import openpyxl

    if not document.report and len(document.network.source) > _SHEET_ROWS:
        raise InputError(f"a sheet holds {_SHEET_ROWS:,} edges at most: write .csv")
    rows = [list(document.columns), *_table(document, _names(document, trimmed=True))]
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("edges")
    for row in rows:
        # Numbers go in as their own digits, since openpyxl would round them to 16.
        cells = [openpyxl.cell.WriteOnlyCell(sheet, str(value)) for value in row]
        for cell, value in zip(cells, row, strict=True):
            cell.data_type = "n" if type(value) in (int, float) and value != math.inf else "s"
        sheet.append(cells)
    whole = io.BytesIO()
    book.save(whole)
    file.write(whole.getvalue())


def _graph_facts(network: EdgeList) -> dict[str, str]:
    return {"crs": network.crs} if network.crs else {}


def _node_facts(network: EdgeList, node: Hashable) -> dict[str, float]:
    return dict(zip("xy", network.positions.get(node, ()), strict=False))


def _write_json(document: Document, file: IO[bytes]) -> None:
    network = document.network
    content = document.report or {
        "directed": network.two_way is not None,
        "multigraph": True,
        "graph": _graph_facts(network),
        "nodes": [{"id": node, **_node_facts(network, node)} for node in network.nodes],
        "edges": list(document.rows),
    }
    file.write((to_json(content, indent=1) + "\n").encode())


def _graph(document: Document) -> Any:
    import networkx as nx

    kind = nx.MultiGraph if document.network.two_way is None else nx.MultiDiGraph
    names, graph = _names(document, trimmed=False), kind(**_graph_facts(document.network))
    place = {node: at for at, node in enumerate(names)}
    for node, name in names.items():
        graph.add_node(name, **_node_facts(document.network, node))
    for number, row in enumerate(document.rows):
        facts = {
            key: value
            for key, value in _named(row, names).items()
            if key not in ("source", "target")
        }
        if not graph.is_directed() and place[row["source"]] > place[row["target"]]:
            facts[FLIPPED] = 1
        key = number if "rank" in row else row["index"]  # ranks share their edges
        graph.add_edge(names[row["source"]], names[row["target"]], key=key, **facts)
    return graph


def _write_graphml(document: Document, file: IO[bytes]) -> None:
    import networkx as nx

    nx.write_graphml(_graph(document), file, named_key_ids=True)


def _write_gml(document: Document, file: IO[bytes]) -> None:
    import networkx as nx

    nx.write_gml(_graph(document), file)


_WRITERS: dict[str, Callable[[Document, IO[bytes]], None]] = {
    ".csv": write_csv,
    ".tsv": lambda document, file: write_csv(document, file, "\t"),
    ".xlsx": _write_xlsx,
    ".json": _write_json,
    ".geojson": write_geojson,
    ".gpkg": write_geopackage,
    ".graphml": _write_graphml,
    ".gml": _write_gml,
}
