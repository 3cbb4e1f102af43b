"""Read a list of links, such as a tree, and find them in a network."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from rstp.arcs import Arcs
from rstp.edgelist import EdgeList
from rstp.errors import InputError
from rstp.geometry.sites import Sites
from rstp.instance import Instance
from rstp.io.account import collecting
from rstp.io.cells import from_text_cell
from rstp.io.columns import Column, refuse_faults
from rstp.io.decoded import IGRAPH_NAMES, Table
from rstp.io.meaning.ends import name_the_ends
from rstp.io.meaning.roles import interpret
from rstp.io.meaning.rows import Rows
from rstp.io.names import parse
from rstp.io.numbers import read_numbers
from rstp.io.options import Options
from rstp.io.reading import opened
from rstp.io.shapes import Feature, Point, pieces_of


def read_tree(
    file: Any,
    network: Instance | EdgeList,
    encoding: str | None = None,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
) -> list[int]:
    """The position in ``network`` of one edge for each row of a file.

    Of the parallel edges that fit a row, it takes a required one first and a forbidden one last.
    """
    tree, taken, needed, banned = [], set[int](), set(required), set(forbidden)
    with collecting(), opened(file, Options(encoding=encoding), need_costs=False) as table:
        for where, edges in _matches(table, network):
            edges = [edge for edge in edges if edge not in banned] or edges
            edges = [edge for edge in edges if edge in needed and edge not in taken] or edges
            if edges[1:] and len({(network.lower[e], network.upper[e]) for e in edges}) > 1:
                raise InputError(
                    f"{where}: it could be any of the parallel edges {edges}. Add an index column, "
                    "or lower and upper"
                )
            tree.append(next((edge for edge in edges if edge not in taken), edges[0]))
            taken.add(tree[-1])  # a link listed twice may be two edges that are alike
    return tree


def read_links(file: Any, network: Instance | EdgeList, encoding: str | None = None) -> list[int]:
    """The positions of all edges that fit a row. Two ends alone fit every edge between them."""
    with collecting(), opened(file, Options(encoding=encoding), need_costs=False) as table:
        return sorted({edge for _, edges in _matches(table, network) for edge in edges})


def _matches(table: Rows, network: Instance | EdgeList) -> Iterator[tuple[str, list[int]]]:
    """Where each row stands, and the edges that fit it."""
    known = _numbers(network)
    between = _finder(network, known)
    roles, rows = interpret(table, Options(), need_costs=False).roles, range(len(table))
    columns = [roles[role].cells(rows) for role in ("source", "target")]
    for cells in columns:
        refuse_faults(cells, rows, table.place)
    split = _split_lines(_edges_of(network)) if table.features else {}
    for row, pair in enumerate(zip(*columns, strict=True)):
        if split and table.features and (pieces := split.get(_points(table.features[row]))):
            yield from ((table.place(row), edges) for edges in pieces.values())
            continue
        a, b = (_as_in_network(str(end), known) for end in pair)
        where = f"{table.place(row)} ({a} - {b})"
        if not (edges := between(known[a], known[b]) if a in known and b in known else []):
            if row == 0 and not known.keys() & {a, b} and name_the_ends(a, b):
                continue  # only the network can tell a header such as u,v from a link
            raise InputError(f"{where}: the network has no such link")
        yield where, _fitting(network, edges, _hints(table, roles, row)) if edges[1:] else edges


def _edges_of(network: Instance | EdgeList) -> EdgeList:
    return network._frame if isinstance(network, Instance) else network


def _points(feature: Feature) -> frozenset[Point]:
    return frozenset(point for piece in pieces_of(feature) for point in piece)


def _split_lines(edges: EdgeList) -> dict[frozenset[Point], dict[frozenset[Point], list[int]]]:
    """For each line as it was drawn, the edges of each of the pieces that snapping has made."""
    lines: dict[Any, dict[Any, list[int]]] = defaultdict(lambda: defaultdict(list))
    for edge, whole in enumerate(edges.wholes or ()):
        lines[_points(whole)][_points((edges.features or [])[edge])].append(edge)
    return lines


def _numbers(network: Instance | EdgeList) -> dict[str, int]:
    """Each node's number, by its name. Nodes that print alike, as 1 and "1" do, share one."""
    numbers = {str(node): at for at, node in enumerate(network.nodes)}
    reading = _edges_of(network).reading
    if reading and IGRAPH_NAMES in reading.guesses:  # trees stored by 0.1 have the ids
        numbers = {f"n{at}": at for at in range(len(network.nodes))} | numbers
    return numbers


def _finder(
    network: Instance | EdgeList, numbers: dict[str, int]
) -> Callable[[int, int], list[int]]:
    """A function that lists the edges that lead from one node to another."""
    if isinstance(network, Sites):
        return lambda a, b: [int(network.between(a, b))] * (a != b)
    links = defaultdict(list)
    own = [numbers[str(node)] for node in network.nodes]
    two_way = network.two_way if isinstance(network, Arcs) else np.ones(len(network.source), bool)
    columns = network.source.tolist(), network.target.tolist(), two_way.tolist()
    for edge, (a, b, leads_back) in enumerate(zip(*columns, strict=True)):
        links[own[a], own[b]].append(edge)
        if leads_back and own[a] != own[b]:
            links[own[b], own[a]].append(edge)
    return lambda a, b: links.get((a, b), [])


def _as_in_network(label: str, known: dict[str, int]) -> str:
    """The label as typed if the network has it; else trimmed, unguarded or respelled."""
    plain = from_text_cell(label.strip())
    accents = (unicodedata.normalize("NFC", plain), unicodedata.normalize("NFD", plain))
    forms = (label, label.strip(), plain, *accents, plain.removesuffix(".0"))
    return next((form for form in forms if form in known), plain)


def _hints(table: Rows, roles: dict[str, Column], row: int) -> dict[str, float]:
    """What else the row says about its edge: its index, or its bounds."""
    found = defaultdict(list)
    for column in table.columns:
        name = parse(column.name)
        found["index" if name.words == ("index",) else name.bound].append(column)
    hints = {}
    for role in ("upper", "lower", "index"):
        columns = [roles[role]] if role in roles else found[role]
        if len(columns) == 1:
            own = Table(table.format, [], lambda _: table.place(row))
            [hint] = read_numbers({role: Column(role, columns[0].cells([row]))}, own, None, True)[
                role
            ]
            hints[role] = float(hint)
    return hints


def _fitting(network: Instance | EdgeList, edges: list[int], hints: dict[str, float]) -> list[int]:
    """The parallel ``edges`` that the hints point to. A hint that fits none is out of date."""
    own = _edges_of(network).take(np.array(edges)).as_given()
    rows = [
        {"index": e, "lower": own.lower[at], "upper": own.upper[at]} for at, e in enumerate(edges)
    ]
    for role, hint in hints.items():
        rows = [row for row in rows if row[role] == hint] or rows
    return [int(row["index"]) for row in rows]
