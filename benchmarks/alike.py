"""Networks whose intervals are wide and nearly the same, as families for ``frontier.toml``."""

import math
import random

import networkx as nx


def complete(nodes: int, seed: int) -> nx.Graph:
    return _with_intervals(nx.complete_graph(nodes), seed)


def grid(nodes: int, seed: int) -> nx.Graph:
    return _with_intervals(nx.grid_2d_graph(math.isqrt(nodes), math.isqrt(nodes)), seed)


def _with_intervals(graph: nx.Graph, seed: int) -> nx.Graph:
    rng, graph = random.Random(seed), nx.convert_node_labels_to_integers(graph)
    for *_, link in graph.edges(data=True):
        link["lower"], link["upper"] = rng.randint(100, 110), rng.randint(200, 210)
    return graph
