"""A spanning tree as parent pointers, which can exchange one edge for another.

Subtree sizes stand in for depths: an ancestor is always larger, and an exchange changes sizes only
on its cycle. Every operation takes time in proportion to the path it concerns.
"""

from typing import NamedTuple

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import NONE, Graph, filled


class Rooted(NamedTuple):
    """For each node: its parent, the edge to it (NONE at the root), and its subtree's size."""

    parent: Ints
    edge: Ints
    size: Ints


@kernel
def hang(graph: Graph, edges: Ints) -> Rooted:
    """Root a spanning tree by peeling leaves. A node's XOR of edges ends as its parent edge."""
    tree = Rooted(filled(graph.nodes, 0), filled(graph.nodes, 0), filled(graph.nodes, 1))
    degree = filled(graph.nodes, 0)
    for edge in edges:
        for node in (graph.source[edge], graph.target[edge]):
            degree[node] += 1
            tree.edge[node] ^= edge
    root = 0
    for node in range(graph.nodes):
        while degree[node] == 1:
            edge = tree.edge[node]
            root = graph.source[edge] + graph.target[edge] - node
            tree.parent[node] = root
            tree.size[root] += tree.size[node]
            tree.edge[root] ^= edge
            degree[node] = 0
            degree[root] -= 1
            node = root
    tree.parent[root], tree.edge[root] = root, NONE
    return tree


@inlined
def holds(tree: Rooted, graph: Graph, edge: int) -> bool:
    """Whether ``edge`` is in the tree."""
    return (tree.edge[graph.source[edge]] == edge) | (tree.edge[graph.target[edge]] == edge)


@inlined
def lower_end(tree: Rooted, graph: Graph, edge: int) -> int:
    """The end of a tree edge that is further from the root."""
    return graph.source[edge] if tree.edge[graph.source[edge]] == edge else graph.target[edge]


@inlined
def is_below(tree: Rooted, node: int, top: int) -> bool:
    """Whether ``node`` lies in the subtree of ``top``."""
    while tree.size[node] < tree.size[top]:
        node = tree.parent[node]
    return node == top


@inlined
def heaviest_on_path(tree: Rooted, graph: Graph, edge: int, cost: Ints) -> int:
    """The costliest tree edge between the ends of ``edge``: the paper's MaxCost (Figure 3).

    Costs below 0 never count. Returns NONE if no edge does.
    """
    a, b = graph.source[edge], graph.target[edge]
    heaviest, most = NONE, -1
    while a != b:
        if tree.size[a] > tree.size[b]:
            a, b = b, a
        if cost[tree.edge[a]] > most:
            heaviest, most = tree.edge[a], cost[tree.edge[a]]
        a = tree.parent[a]
    return heaviest


@inlined
def exchange(tree: Rooted, graph: Graph, entering: int, leaving: int) -> None:
    """Put ``entering`` into the tree in place of ``leaving``, which lies on its cycle."""
    parent, edge, size = tree
    top = lower_end(tree, graph, leaving)
    inside, outside = graph.source[entering], graph.target[entering]
    if not is_below(tree, inside, top):
        inside, outside = outside, inside
    moved = size[top]
    old, new = parent[top], outside
    while old != new:
        if size[old] < size[new]:
            size[old] -= moved
            old = parent[old]
        else:
            size[new] += moved
            new = parent[new]
    node, above, link, cut_off = inside, outside, entering, 0
    while above != top:  # turn the path from inside to top upside down
        following = parent[node]
        parent[node] = above
        edge[node], link = link, edge[node]
        size[node], cut_off = moved - cut_off, size[node]
        above, node = node, following
