"""Graphs as arrays, union-find, and minors."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel

INFINITY = 2**63 - 1
NONE = -1  # in place of an edge or a node


class Graph(NamedTuple):
    """A multigraph on the nodes ``0 .. nodes - 1``."""

    nodes: int
    source: Ints
    target: Ints

    def take(self, edges: Ints) -> "Graph":
        """The given edges, on the same nodes."""
        return Graph(self.nodes, self.source[edges], self.target[edges])


@kernel
def filled(size: int, value: int) -> Ints:
    """``np.full``, which takes Numba far longer to compile."""
    array = np.empty(size, np.int64)
    for at in range(size):
        array[at] = value
    return array


@kernel
def identity(size: int) -> Ints:
    """``np.arange``, which takes Numba far longer to compile."""
    array = np.empty(size, np.int64)
    for at in range(size):
        array[at] = at
    return array


@inlined
def find(leader: Ints, node: int) -> int:
    """The representative of ``node``'s set. Halves the path on the way."""
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node


@inlined
def union(leader: Ints, a: int, b: int) -> bool:
    """Join two sets, and say whether they were apart. The smallest member represents a set."""
    a, b = find(leader, a), find(leader, b)
    leader[max(a, b)] = min(a, b)
    return a != b


@inlined
def number_sets(leader: Ints) -> int:
    """Overwrite ``leader`` with each member's set number, from 0. Returns the number of sets."""
    count = 0
    for node in range(len(leader)):
        if leader[node] == node:
            leader[node] = count
            count += 1
        else:
            leader[node] = leader[leader[node]]
    return count


@kernel
def components(graph: Graph, edges: Ints) -> tuple[int, Ints]:
    """How many components ``edges`` leave, and the component of each node."""
    leader = identity(graph.nodes)
    for edge in edges:
        union(leader, graph.source[edge], graph.target[edge])
    return number_sets(leader), leader


def contract(graph: Graph, edges: Ints) -> Graph:
    """Merge the ends of ``edges``. Every edge keeps its position, some as self-loops."""
    count, component = components(graph, edges)
    return Graph(count, component[graph.source], component[graph.target])
