"""GML. Edges keep the file's order, and parallel ones all survive."""

import itertools
import re

import networkx as nx

from rstp.errors import InputError
from rstp.io.columns import hashable
from rstp.io.decoded import Graph
from rstp.io.formats.stored import from_stored
from rstp.io.options import Options

_TOKEN = re.compile(
    r'"[^"]*"|#[^\n]*|\b(edge|graph)\s*\[|(?<![\w.])(\d+)(?=[eE][+-]?\d)'
    r"|(?<=\s)([+-]?(?:Inf|NaN))(?=[\s\]])"
)


def read_gml(data: bytes, options: Options, need_costs: bool) -> Graph:
    numbers = itertools.count()

    def amend(match: re.Match[str]) -> str:
        """NetworkX forgets the edges' order, refuses parallel ones, and reads 1e-05 as 1."""
        if match[3]:  # as igraph spells them
            return match[3].upper()
        if match[1] == "edge":
            return f"{match[0]} rstpOrder {next(numbers)} "
        return match[0] + (" multigraph 1 " if match[1] else ".0" if match[2] else "")

    try:
        graph = nx.parse_gml(_TOKEN.sub(amend, b"\n".join(data.splitlines()).decode()), label=None)
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"not valid GML: {error}") from None
    names = {node: hashable(facts.get("label", node)) for node, facts in graph.nodes(data=True)}
    if len(set(names.values())) < len(names):  # labels that repeat cannot tell nodes apart
        names = {node: f"{name} ({node})" for node, name in names.items()}
    edges = [(names[a], names[b], facts) for a, b, facts in graph.edges(data=True)]
    edges.sort(key=lambda edge: edge[2].pop("rstpOrder", 0))
    nodes = [(names[node], facts) for node, facts in graph.nodes(data=True)]
    return from_stored("GML", edges, nodes, graph)
