"""A graph's bottlenecks, kept up to date while the costs of its edges fall.

They are kept as a tree in which each node hangs, at some *level*, below one of a higher number.
At every level it connects the same nodes as the graph. With nodes numbered at random it is shallow,
where the MST itself can have paths as long as the network.
"""

from typing import NamedTuple

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel, leaf
from rstp.graph.multigraph import INFINITY, Graph, filled, identity
from rstp.graph.sorting import ascending


class Levels(NamedTuple):
    parent: Ints
    level: Ints  # INFINITY at the root


@inlined
def above(levels: Levels, node: int) -> int:
    """The first ancestor that hangs at a higher level. The node must not be the root."""
    parent, level = levels
    while level[parent[node]] <= level[node]:
        parent[node] = parent[parent[node]]
    return parent[node]


@inlined
def leader_at(levels: Levels, node: int, level: int) -> int:
    """The highest of the nodes that are connected to ``node`` at this level."""
    while levels.level[node] <= level:
        node = above(levels, node)
    return node


@inlined
def bottleneck_between(levels: Levels, a: int, b: int) -> int:
    """The least level at which two nodes are connected; -1 for one node."""
    most = -1
    while a != b:
        a, b = min(a, b), max(a, b)
        most, a = max(most, levels.level[a]), above(levels, a)
    return most


@leaf
def connect(levels: Levels, a: int, b: int, level: int) -> None:
    """Add an edge. The link that it displaces is added again, at its own level."""
    while level < INFINITY:
        a, b = leader_at(levels, a, level), leader_at(levels, b, level)
        if a == b:
            return
        a, b = min(a, b), max(a, b)
        displaced, displaced_level = levels.parent[a], levels.level[a]
        levels.parent[a], levels.level[a] = b, level
        a, level = displaced, displaced_level


@leaf
def connect_all(levels: Levels, graph: Graph, cost: Ints) -> None:
    for edge in range(len(cost)):
        connect(levels, graph.source[edge], graph.target[edge], cost[edge])


@kernel
def shuffled(graph: Graph) -> Graph:
    """The same graph with its nodes numbered as if at random, and the same each time."""
    key, state = filled(graph.nodes, 0), 1
    for node in range(graph.nodes):
        key[node] = state = state * 48271 % 2147483647
    number, size = ascending(key), len(graph.source)
    renamed = Graph(graph.nodes, filled(size, 0), filled(size, 0))
    for edge in range(size):
        renamed.source[edge] = number[graph.source[edge]]
        renamed.target[edge] = number[graph.target[edge]]
    return renamed


@kernel
def levels_of(graph: Graph, cost: Ints) -> Levels:
    """The nodes should be ``shuffled``."""
    levels = Levels(identity(graph.nodes), filled(graph.nodes, INFINITY))
    connect_all(levels, graph, cost)
    return levels
