"""Read networks and trees. The format is told by the content, never by the file's name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from rstp.edgelist import EdgeList
from rstp.errors import InputError, unknown
from rstp.instance import Instance
from rstp.io.cells import from_text_cell
from rstp.io.delimited import read_delimited
from rstp.io.graphs import read_gml, read_graphml, read_json
from rstp.io.headers import match_columns
from rstp.io.intervals import to_edges
from rstp.io.numbers import plain_numbers
from rstp.io.options import Options, Records
from rstp.io.source import Source, as_utf8, name_of, read_bytes

_GRAPH_FORMATS = (
    (rb'(?:\s*+(?://|```)[^\n]*+\n)*+\s*(\{\s*["}]|\[\s*[{\]])', read_json),
    (rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)", read_graphml),
    (rb"(?:\s*+(?:#|Creator\b|Version\b)[^\n]*+\n)*+\s*graph\s*\[", read_gml),
)


def read(file: Source, **options: Any) -> Instance:
    """Read a network from a path, an open file or ``-`` for standard input.

    It may be CSV, TSV, a whitespace edge list, xlsx, GraphML, GML or node-link JSON, gzipped or
    not. The options are the command line's flags, listed in ``docs/input.md``: ``source``,
    ``target``, ``lower``, ``upper``, ``value``, ``quantiles``, ``spread``, ``merge``,
    ``encoding``, ``separator``, ``decimal`` and ``sheet``.
    """
    edges = read_edges(file, **options)
    with _blaming(file):
        try:
            return Instance(edges)
        except InputError as error:
            if not edges.nodes:
                raise
            raise InputError(f"{error}. Solve each alone with --each-component") from None


def read_components(file: Source, **options: Any) -> list[Instance]:
    """Like ``read``, for a network that may be disconnected: one instance a component."""
    return [Instance(part) for part, _ in read_edges(file, **options).components()]


def read_edges(file: Source, **options: Any) -> EdgeList:
    known = [option.name for option in fields(Options)]
    for name in options:
        if name not in known:
            raise unknown("option", name, known)
    settings = Options(**options)
    with _blaming(file):
        edges = to_edges(_records(file, settings, need_costs=True), settings, name_of(file))
        if not edges.nodes:
            raise InputError("the network is empty: it has no nodes and no edges")
    return edges


def read_tree(file: Source, instance: Instance, encoding: str | None = None) -> list[int]:
    """The positions in ``instance`` of the links that a file lists by their ends."""
    links = defaultdict(list)
    names = [str(node) for node in instance.nodes]
    for edge, ends in enumerate(
        zip(instance.source.tolist(), instance.target.tolist(), strict=True)
    ):
        links[frozenset(names[end] for end in ends)].append(edge)
    known, tree = set(names), []
    with _blaming(file):
        records = _records(file, Options(encoding=encoding), need_costs=False)
        columns = dict(records.columns)
        for row, pair in enumerate(zip(columns.pop("source"), columns.pop("target"), strict=True)):
            a, b = (_as_in_network(str(end), known) for end in pair)
            where = f"{records.place(row)} ({a} - {b})"
            if not (edges := links.get(frozenset((a, b)))):
                if row == 0 and not known.intersection((a, b)) and _name_the_ends(a, b):
                    continue  # only the network can tell a header such as u,v from a link
                raise InputError(f"{where}: the network has no such link")
            if len(edges) > 1:
                hints = {role: [column[row]] for role, column in columns.items()}
                edges = _among_parallel(instance, edges, hints, where)
            tree.append(edges[0])
    return tree


def _name_the_ends(*header: str) -> bool:
    found = match_columns(header, Options())
    return bool(found["source"] and found["target"])


def _as_in_network(label: str, known: set[str]) -> str:
    """The label as typed if the network has it; else unguarded, or with its accents recomposed."""
    if label in known:
        return label
    plain = from_text_cell(label)
    forms = (plain, unicodedata.normalize("NFC", plain), unicodedata.normalize("NFD", plain))
    return next((form for form in forms if form in known), plain)


def _among_parallel(
    instance: Instance, edges: list[int], hints: dict[str, list[Any]], where: str
) -> list[int]:
    rows = instance.rows(edges)
    for role, [hint] in sorted(
        plain_numbers(hints, lambda _: where, "", None).items(), reverse=True
    ):
        matching = [
            row for row in rows if hint is not None and str(hint) and row[role] == float(hint)
        ]
        rows = matching or rows
    if len({(row["lower"], row["upper"]) for row in rows}) > 1:
        raise InputError(
            f"{where}: it could be any of the parallel edges {edges}. Add an index column, or "
            "lower and upper"
        )
    return [row["index"] for row in rows]


def _records(file: Source, options: Options, need_costs: bool) -> Records:
    data = read_bytes(file)
    if data.startswith(b"PK\x03\x04"):
        from rstp.io.workbook import read_workbook

        return read_workbook(data, options, need_costs)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old or password-protected Excel file: save it as plain xlsx or CSV")
    data = as_utf8(data, options.encoding, name_of(file))
    for start, reader in _GRAPH_FORMATS:
        if re.match(start, data):
            return reader(data, options, need_costs)
    return read_delimited(data, options, need_costs)


@contextmanager
def _blaming(file: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name_of(file)}: {error}") from None
