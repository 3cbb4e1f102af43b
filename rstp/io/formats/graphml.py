"""GraphML. Edges keep the file's order, and parallel ones all survive."""

from xml.etree import ElementTree

import networkx as nx

from rstp.errors import InputError
from rstp.io.account import note
from rstp.io.decoded import IGRAPH_NAMES, Graph
from rstp.io.formats.stored import from_stored
from rstp.io.options import Options
from rstp.io.source import NOT_OURS

_FAULTS = (
    ElementTree.ParseError,
    nx.NetworkXError,
    ValueError,
    KeyError,
    TypeError,
    RecursionError,
)


def read_graphml(data: bytes, options: Options, need_costs: bool) -> Graph:
    try:
        root = ElementTree.fromstring(data.decode())
        if not root.tag.endswith("graphml"):
            raise ValueError(NOT_OURS)
        graphs = root.findall("{*}graph")
        if len(graphs) != 1:
            raise ValueError(f"it holds {len(graphs)} graphs, not one")
        for key in root.findall("{*}key"):
            for default in key.findall("{*}default"):
                default.text = (default.text or "").strip()
                if not default.text:
                    key.remove(default)
            if key.get("for", "all") == "all":  # NetworkX would give edges no default from it
                key.set("for", "edge")
        texts = {k.get("id") for k in root.findall("{*}key") if k.get("attr.type") == "string"}
        for cell in root.iterfind(".//{*}data"):  # a pretty printer pads booleans too
            cell.text = cell.text if cell.get("key") in texts else cell.text and cell.text.strip()
        elements = graphs[0].findall(".//{*}edge")
        for number, element in enumerate(elements):
            element.set("id", str(number))
        text = ElementTree.tostring(root, "unicode")
        graph = nx.parse_graphml(text, edge_key_type=int, force_multigraph=True)
        defaults = graph.graph.get("edge_default", {})
        edges = [
            (a, b, {**defaults, **graph.edges[a, b, number]})
            for number, element in enumerate(elements)
            for a, b in [(element.attrib["source"], element.attrib["target"])]
        ]
    except _FAULTS as error:
        raise InputError(f"not valid GraphML: {error}") from None
    names = {node: facts.get("name") for node, facts in graph.nodes(data=True)}
    is_igraph = list(names) == [f"n{at}" for at in range(len(names))]  # its ids only count
    if not is_igraph or len(set(names.values()) - {None, ""}) < len(names):
        names = {node: node for node in names}
    nodes = [(names[node], facts) for node, facts in graph.nodes(data=True)]
    named = [(names[a], names[b], facts) for a, b, facts in edges]
    if any(node != name for node, name in names.items()):
        note(IGRAPH_NAMES)
    return from_stored("GraphML", named, nodes, graph)
