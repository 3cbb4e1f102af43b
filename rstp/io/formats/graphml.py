"""GraphML. Edges keep the file's order, and parallel ones all survive."""

from xml.etree import ElementTree

import networkx as nx

from rstp.errors import InputError
from rstp.io.formats.stored import from_stored
from rstp.io.options import Options
from rstp.io.raw import Raw

_FAULTS = (
    ElementTree.ParseError,
    nx.NetworkXError,
    ValueError,
    KeyError,
    TypeError,
    RecursionError,
)


def read_graphml(data: bytes, options: Options, need_costs: bool) -> Raw:
    try:
        root = ElementTree.fromstring(data.decode())
        graphs = root.findall("{*}graph")
        if len(graphs) != 1:
            raise ValueError(f"it holds {len(graphs)} graphs, not one")
        for key in root.findall("{*}key"):
            for default in key.findall("{*}default"):
                if not (default.text or "").strip():
                    key.remove(default)
            if key.get("for", "all") == "all":  # NetworkX would give edges no default from it
                key.set("for", "edge")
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
    return from_stored("GraphML", list(edges), graph.nodes(data=True), graph.is_directed())
