"""What GraphML and GML share: they go through NetworkX, which forgets which end came first."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from rstp.instance import node_places
from rstp.io.decoded import Graph, from_graph
from rstp.io.formats.json_graph import stored_order

FLIPPED = "rstpFlipped"  # an attribute of each edge whose ends rstp had the other way round


def from_stored(
    format: str,
    edges: list[tuple[Hashable, Hashable, dict[str, Any]]],
    nodes: Iterable[tuple[Hashable, Mapping[str, Any]]],
    graph: Any,
) -> Graph:
    order, nodes = stored_order([facts for _, _, facts in edges]), list(nodes)
    edges = [(b, a, facts) if facts.pop(FLIPPED, 0) else (a, b, facts) for a, b, facts in edges]
    return from_graph(
        format,
        [edges[at] for at in order],
        place=lambda row: f"edge {order[row]}",
        arcs="directed" if graph.is_directed() else "none",
        is_undirected=not graph.is_directed(),
        nodes=[node for node, _ in nodes],
        **node_places(nodes, graph.graph.get("crs")),
    )
