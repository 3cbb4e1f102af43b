"""Pajek networks. A project file may also hold vectors and partitions, which are passed over."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from rstp.errors import InputError
from rstp.io.decoded import USE_DISTANCE, Graph
from rstp.io.formats.lines import from_lines, numbered_nodes, point, whole
from rstp.io.numbers import looks_numeric
from rstp.io.options import Options

Line = tuple[int, list[str]]

_NODE_DATA = ("*partition", "*vector", "*cluster", "*permutation", "*hierarchy")


class _Section(NamedTuple):
    kind: str
    header: Line
    rows: list[Line]


def _sections(data: bytes) -> Iterator[_Section]:
    """Those of the network. Data about the nodes has a ``*vertices`` section of its own."""
    sections = []
    for line, text in enumerate(data.splitlines(), 1):
        words = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', text.decode())]
        if words and words[0].startswith("*"):
            sections.append(_Section(words[0].lower(), (line, words), []))
        elif words and not words[0].startswith("%"):
            sections[-1].rows.append((line, words))
    in_network = True
    for section in sections:
        in_network = section.kind == "*network" or (in_network and section.kind not in _NODE_DATA)
        if in_network and section.kind != "*network":
            yield section


def read_pajek(data: bytes, options: Options, need_costs: bool) -> Graph:
    vertices, *sections = _sections(data)
    nodes, points = _nodes(vertices)
    edges: list[Line] = []
    relations, two_way = set(), []
    for kind, (start, header), rows in sections:
        if kind == "*vertices":
            raise InputError(f"line {start} starts a second network: save the one to solve alone")
        if kind not in ("*edges", "*arcs", "*matrix") and rows:
            raise InputError(f"line {rows[0][0]}: a section {kind} gives no weights")
        relation = "".join(re.findall(r"^: ?(\d+)", " ".join(header[1:])))
        for line, words in _entries(vertices.header, rows) if kind == "*matrix" else rows:
            has_own = words[0].endswith(":")  # a line may name its relation, as a header may
            relations.add(words[0][:-1] if has_own else relation)
            words = words[has_own:]
            if need_costs and (len(words) < 3 or not looks_numeric(words[2])):
                advice = f"\n{USE_DISTANCE}" * bool(points)
                raise InputError(f"line {line}: the edge has no weight{advice}")
            edges.append((line, words[: 2 + need_costs]))
            two_way.append(kind == "*edges")
    if len(relations) > 1:
        raise InputError(
            "the network has more than one relation: save the one with the costs alone"
        )
    return from_lines("Pajek", edges, two_way, nodes, need_costs, positions=points)


def _nodes(vertices: _Section) -> tuple[list[str], dict[str, tuple[float, float]]]:
    nodes, points = numbered_nodes(whole(vertices.header[1], 1, vertices.header[0])), {}
    for line, words in vertices.rows:
        if not 1 <= (node := whole(words, 0, line)) <= len(nodes):
            raise InputError(f"line {line}: there is no node {node}, as the file has {len(nodes)}")
        nodes[node - 1] = words[1] if words[1:] and words[1] else str(node)
        with suppress(InputError):
            points[node - 1] = point(words[2:], line)
    if len(set(nodes)) < len(nodes):  # labels that repeat cannot tell nodes apart
        nodes = [f"{name} ({node})" for node, name in enumerate(nodes, 1)]
    return nodes, {nodes[node]: place for node, place in points.items()}


def _entries(header: Line, rows: list[Line]) -> Iterator[Line]:
    """In a two-mode network, the rows are the first nodes and the columns are the rest."""
    first = whole(header[1], 2, header[0]) if header[1][2:] else 0
    for row, (line, words) in enumerate(rows, 1):
        for column, word in enumerate(words, first + 1):
            if word.strip("0.") and column != row:
                yield line, [str(row), str(column), word]
