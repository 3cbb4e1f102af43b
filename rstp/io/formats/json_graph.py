"""JSON: node-link data, a list of edges, a result that ``rstp solve`` wrote, or GeoJSON."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rstp.edgelist import PLANAR, WGS84, crs_text
from rstp.errors import InputError
from rstp.instance import node_places
from rstp.io.account import note
from rstp.io.columns import Column, Fault, hashable
from rstp.io.decoded import Decoded, Features, Graph, Matrices, Table, columns_of, unnested
from rstp.io.formats.objects import read_object
from rstp.io.names import parse
from rstp.io.options import Options
from rstp.io.shapes import OUR_CRS
from rstp.io.source import NOT_OURS


def read_json(data: bytes, options: Options, need_costs: bool) -> Decoded:
    try:
        document = json.loads(data, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("not usable JSON: its brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"not usable JSON: {error}") from None
    try:
        return _read(document, options, need_costs)
    except RecursionError:
        raise InputError("not usable JSON: its brackets are nested too deeply") from None


def _read(document: Any, options: Options, need_costs: bool) -> Decoded:
    parts = _lowered(document) if isinstance(document, dict) else {"edges": document}
    if parts.get("type") in ("FeatureCollection", "Feature"):
        return _features(parts, parts.get("features", [document]))
    if "elements" in parts and not parts.keys() & {"edges", "links"}:
        if parts.keys() & {"generator", "osm3s"}:
            raise InputError(
                "this is OpenStreetMap's JSON, as from Overpass: export it as GeoJSON, or as CSV"
            )
        raise InputError(
            "this is Cytoscape JSON: export it as GraphML, or load it with networkx.cytoscape_graph"
        )
    lists = [parts[key] for key in ("edges", "links", "tree", "route") if key in parts]
    nodes = parts.get("nodes") or []
    lists = [[]] if not lists and nodes and not need_costs else lists  # sites
    if not lists:
        raise InputError(f'it has no list of "edges" or "links", so {NOT_OURS}')
    if len(lists) != 1 or not isinstance(lists[0], list) or not isinstance(nodes, list):
        raise InputError('node-link JSON needs one list of edges, under "edges" or "links"')
    [edges] = lists
    if edges and all(isinstance(edge, list) for edge in edges):
        table = read_object(edges, options)
        assert isinstance(table, Table | Matrices)
        if isinstance(table := replace(table, format="JSON"), Matrices):
            return table
    else:
        for number, edge in enumerate(edges):
            if not isinstance(edge, dict):
                raise InputError(f"edge {number} is not an object with a source and a target")
        order = stored_order(edges)
        rows = [
            {k: None if v == "" else v for k, v in _unnested(edges[at]).items()} for at in order
        ]
        table = Table("JSON", columns_of(rows), lambda row: f"edge {order[row]}")
    described = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    key = _naming_key(table, described)
    labels = [hashable(_lowered(node).get(key, at)) for at, node in enumerate(described)]
    for at, node in enumerate(labels):
        if isinstance(node, Fault):
            raise InputError(f"node {at} {node}")
    graph = parts["graph"] if isinstance(parts.get("graph"), dict) else parts
    is_directed = parts.get("directed") not in (None, False, "false", "False", "FALSE")
    return Graph(
        "JSON",
        _with_named_ends(table, labels),
        table.place,
        ends=getattr(table, "ends", "open"),
        arcs="directed" if is_directed else "none",
        is_undirected="directed" in parts and not is_directed,
        nodes=labels,
        **node_places(zip(labels, described, strict=True), graph.get("crs")),
    )


def _features(parts: Mapping[str, Any], features: Any) -> Features:
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError("not valid GeoJSON: its features must be a list of objects")
    named = crs_text(parts.get("crs")) or (PLANAR if parts.get(OUR_CRS) == PLANAR else None)
    return Features("GeoJSON", features, named or WGS84, is_crs_assumed=not named)


def _unnested(edge: dict[str, Any]) -> dict[str, Any]:
    """An edge with no cost of its own may keep it in an object: ``data.weight``, say."""
    plain = [key for key, own in edge.items() if not isinstance(own, dict)]
    has_cost = any(parse(key).kind or parse(key).bound or key == "value" for key in plain)
    return edge if has_cost else unnested(edge)


def _naming_key(table: Table, nodes: list[dict[str, Any]]) -> str:
    """``id``, unless the links' ends are texts that only another key of the nodes has."""
    ends = [column for column in table.columns if column.name in ("source", "target")]
    labels = {hashable(cell) for column in ends for cell in column.sample}
    if nodes and labels and all(isinstance(label, str) for label in labels):
        lowered = [*map(_lowered, nodes)]
        for key in ("id", *lowered[0]):
            if labels <= {str(node.get(key)) for node in lowered}:
                return key
    return "id"


def _with_named_ends(table: Table, nodes: list[Any]) -> Sequence[Column]:
    """D3 and NetworkX 1 give a link's ends as places in the list of nodes, not as their ids."""
    ends = {c: c.cells(range(len(table))) for c in table.columns if c.name in ("source", "target")}
    places = [cell for cells in ends.values() for cell in cells]
    are_places = all(type(cell) is int and 0 <= cell < len(nodes) for cell in places)
    if not places or not are_places or any(type(node) is int for node in nodes):
        return table.columns
    note("ends as places in the list of nodes")
    named = {own: Column(own.name, [nodes[cell] for cell in cells]) for own, cells in ends.items()}
    return [named.get(column, column) for column in table.columns]


def stored_order(edges: Sequence[Mapping[str, Any]]) -> list[int]:
    """The order of the edges' ``index`` if they have one each, as rstp writes it, or their own."""
    stored, order = [edge.get("index") for edge in edges], list(range(len(edges)))
    if all(type(at) is int for at in stored) and set(stored) == set(order):
        order.sort(key=lambda at: edges[at]["index"])
    return order


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"an object has the key {max(keys, key=keys.count)!r} twice")
    return found


def _lowered(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in mapping.items()}
