"""Split a network into blocks that no choice of costs can make depend on each other.

A branch-and-cut would multiply their searches. This shares no code with CSM's finer splitting, so
that the two methods can check each other.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from rstp.arrays import Ints
from rstp.graph.multigraph import Graph, contract
from rstp.preprocess import Reduction


def blocks(problem: Reduction) -> list[Reduction]:
    """Smallest first. Each one's ``edges`` are positions in ``problem``, and the regrets add up.

    Where no interval spans some cost, every MST first spans the components of the cheaper edges.
    So the dearer ones are a network of their own, with those contracted. Within each such level,
    a cycle stays inside one biconnected component.
    """
    order = np.argsort(problem.lower, kind="stable")
    is_gap = np.maximum.accumulate(problem.upper[order])[:-1] < problem.lower[order][1:]
    in_fallback = np.isin(np.arange(len(order)), problem.fallback)
    graph, found = problem.graph, []
    for level in np.split(order, np.flatnonzero(is_gap) + 1):
        for edges in _biconnected(graph, level):
            nodes, ends = np.unique([graph.source[edges], graph.target[edges]], return_inverse=True)
            least = problem.lower[edges].min()
            block = replace(
                problem,
                graph=Graph(len(nodes), *ends.reshape(2, -1)),
                lower=problem.lower[edges] - least,
                upper=problem.upper[edges] - least,
                edges=edges,
                fallback=np.flatnonzero(in_fallback[edges]),
            )
            found.append(block)
        graph = contract(graph, level)
    return sorted(found, key=lambda block: len(block.edges))


def _biconnected(graph: Graph, edges: Ints) -> Iterator[Ints]:
    parallel = defaultdict(list)
    for edge, a, b in np.column_stack((edges, graph.source[edges], graph.target[edges])).tolist():
        if a != b:
            parallel[min(a, b), max(a, b)].append(edge)
    for links in nx.biconnected_component_edges(nx.Graph(list(parallel))):
        yield np.sort([edge for link in links for edge in parallel[min(link), max(link)]])
