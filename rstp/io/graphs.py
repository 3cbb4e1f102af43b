"""GraphML, GML and node-link JSON. Edges keep the file's order, and parallel ones all survive."""

import itertools
import json
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from rstp.errors import InputError
from rstp.instance import node_positions
from rstp.io.headers import choose_columns
from rstp.io.options import Options, Records

_Nodes = Iterable[tuple[Hashable, Mapping[str, Any]]]


def read_json(data: bytes, options: Options, need_costs: bool) -> Records:
    """Node-link data, a list of edge objects, or a result that ``rstp solve`` wrote."""
    try:
        document = json.loads(data, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"not usable JSON: {error}") from None
    parts = _lowered(document) if isinstance(document, dict) else {"edges": document}
    lists = [parts[key] for key in ("edges", "links", "tree") if key in parts]
    nodes = parts.get("nodes") or []
    if len(lists) != 1 or not isinstance(lists[0], list) or not isinstance(nodes, list):
        raise InputError('node-link JSON needs one list of edges, under "edges" or "links"')
    for number, edge in enumerate(lists[0]):
        if not isinstance(edge, dict):
            raise InputError(f"edge {number} is not an object with a source and a target")
    described = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    ids = [_label(_lowered(node).get("id", at)) for at, node in enumerate(described)]
    directed = parts.get("directed") not in (None, False, "false", "False", "FALSE")
    return _records(lists[0], zip(ids, described, strict=True), directed, options, need_costs)


def read_graphml(data: bytes, options: Options, need_costs: bool) -> Records:
    import networkx as nx

    try:
        root = ElementTree.fromstring(data.decode())
        graphs = root.findall("{*}graph")
        if len(graphs) != 1:
            raise ValueError(f"it holds {len(graphs)} graphs, not one")
        elements = graphs[0].findall(".//{*}edge")
        for number, element in enumerate(elements):
            element.set("id", str(number))
        text = ElementTree.tostring(root, "unicode")
        graph = nx.parse_graphml(text, edge_key_type=int, force_multigraph=True)
        default = graph.graph.get("edge_default", {})
        edges = [
            {**default, **graph.edges[a, b, number], "source": a, "target": b}
            for number, element in enumerate(elements)
            for a, b in [(element.get("source"), element.get("target"))]
        ]
    except (
        ElementTree.ParseError,
        nx.NetworkXError,
        ValueError,
        KeyError,
        RecursionError,
    ) as error:
        raise InputError(f"not valid GraphML: {error}") from None
    return _records(edges, graph.nodes(data=True), graph.is_directed(), options, need_costs)


def read_gml(data: bytes, options: Options, need_costs: bool) -> Records:
    import networkx as nx

    numbers = itertools.count()

    def annotate(match: re.Match[str]) -> str:
        """Number the edges, since NetworkX forgets their order, and allow parallel ones."""
        if match[1] == "edge":
            return f"{match[0]} rstpOrder {next(numbers)} "
        return f"{match[0]} multigraph 1 " if match[1] else match[0]

    text = re.sub(r'"[^"]*"|#[^\n]*|\b(edge|graph)\s*\[', annotate, data.decode())
    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"not valid GML: {error}") from None
    names = {node: _label(facts.get("label", node)) for node, facts in graph.nodes(data=True)}
    if len(set(names.values())) < len(names):  # labels that repeat cannot tell nodes apart
        names = {node: f"{name} ({node})" for node, name in names.items()}
    edges = [
        {**facts, "source": names[a], "target": names[b]} for a, b, facts in graph.edges(data=True)
    ]
    edges.sort(key=lambda edge: edge.pop("rstpOrder", 0))
    nodes = [(names[node], facts) for node, facts in graph.nodes(data=True)]
    return _records(edges, nodes, graph.is_directed(), options, need_costs)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"an object has the key {max(keys, key=keys.count)!r} twice")
    return found


def _lowered(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in mapping.items()}


def _label(value: Any) -> Any:
    if isinstance(value, dict):
        raise InputError(f"a node label must be text, a number or a list, not {value!r:.60}")
    return tuple(map(_label, value)) if isinstance(value, list) else value


def _records(
    edges: list[dict[str, Any]], nodes: _Nodes, directed: bool, options: Options, need_costs: bool
) -> Records:
    header = list(dict.fromkeys(itertools.chain.from_iterable(edges)))
    if not edges:
        header, options = ["source", "target", "lower", "upper"], Options()
    chosen = choose_columns(header, options, need_costs)
    stored = [edge.get("index") for edge in edges]
    order = list(range(len(edges)))
    if all(type(at) is int for at in stored) and set(stored) == set(order):
        order.sort(key=lambda at: edges[at]["index"])  # as rstp wrote them
    columns = {role: [edges[at].get(header[key]) for at in order] for role, key in chosen.items()}
    for role in ("source", "target"):
        columns[role] = [None if end == "" else _label(end) for end in columns[role]]
    nodes = list(nodes)
    records = Records(columns, lambda edge: f"edge {order[edge]}", directed=directed)
    return replace(records, nodes=[node for node, _ in nodes], positions=node_positions(nodes))
