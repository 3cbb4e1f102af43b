"""A depth-first walk over the partitions into *blocks* whose cut edges form a forest.

Blocks are connected in the adversary's graph, and the forest is in the designer's. Edge by edge,
the walk first cuts, and then merges. It can pause anywhere, since its stack is the edges' states.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.arithmetic import UNBOUNDED
from rstp.graph.jit import inlined, leaf
from rstp.graph.multigraph import Graph

# An edge is undecided, cut, merged into a block, or passed over because it lies inside one already.
_FRESH, CUT, _MERGED, _PASSED = range(4)
# Where the walk stands: the first edge that it may decide, the one in hand, and the blocks now.
FIRST, EDGE, BLOCKS = range(3)
_BITS = 32  # in a word of a bit set


class Sets(NamedTuple):
    """A union-find that can undo. ``absorbed`` is the root that each edge hung under another."""

    parent: Ints
    size: Ints
    absorbed: Ints


class Walk(NamedTuple):
    designer: Graph
    adversary: Graph
    forest: Sets  # of the cut edges, in the designer's graph
    blocks: Sets  # of the edges inside blocks, in the adversary's
    borders: Ints  # for each block, a bit set of its cut edges
    state: Ints
    least_loss: Ints  # for each edge, a bound on the blocks that it and the later ones merge away
    position: Ints


@inlined
def _root(sets: Sets, node: int) -> int:
    while sets.parent[node] != node:
        node = sets.parent[node]
    return node


@inlined
def _unite(sets: Sets, edge: int, a: int, b: int) -> None:
    if sets.size[a] > sets.size[b]:
        a, b = b, a
    sets.parent[a], sets.absorbed[edge] = b, a
    sets.size[b] += sets.size[a]


@inlined
def _separate(sets: Sets, edge: int) -> None:
    root = sets.absorbed[edge]
    sets.size[sets.parent[root]] -= sets.size[root]
    sets.parent[root] = root


@inlined
def _toggle_border(walk: Walk, words: int, edge: int, a: int, b: int) -> None:
    walk.borders[a * words + edge // _BITS] ^= 1 << edge % _BITS
    walk.borders[b * words + edge // _BITS] ^= 1 << edge % _BITS


@inlined
def _toggle_merge(walk: Walk, words: int, edge: int) -> None:
    """Add the absorbed block's border to its parent's, or take it out: the two are disjoint."""
    small = walk.blocks.absorbed[edge]
    for word in range(words):
        walk.borders[walk.blocks.parent[small] * words + word] ^= walk.borders[small * words + word]


@inlined
def _decide(walk: Walk, words: int, edge: int, spare: int) -> int:
    """Undo the edge's decision and make its next: cut, then merged. _FRESH if none is left.

    ``spare`` is the number of blocks that the bound allows this edge to lose.
    """
    designer, adversary, forest, blocks = walk[:4]
    state = walk.state[edge]
    if state == _MERGED:
        _toggle_merge(walk, words, edge)
        _separate(blocks, edge)
    if state >= _MERGED:
        return _FRESH
    a, b = _root(blocks, adversary.source[edge]), _root(blocks, adversary.target[edge])
    if state == CUT:
        _toggle_border(walk, words, edge, a, b)
        _separate(forest, edge)
    if spare < 0:
        return _FRESH
    if a == b:
        return _PASSED
    if state == _FRESH:
        c, d = _root(forest, designer.source[edge]), _root(forest, designer.target[edge])
        if c != d:
            _unite(forest, edge, c, d)
            _toggle_border(walk, words, edge, a, b)
            return CUT
    shared = 0
    for word in range(words):
        shared |= walk.borders[a * words + word] & walk.borders[b * words + word]
    if shared or not spare:  # a cut edge must stay between two blocks
        return _FRESH
    _unite(blocks, edge, a, b)
    _toggle_merge(walk, words, edge)
    return _MERGED


@leaf
def advance(walk: Walk, needed: int, budget: int) -> int:
    """Go on to the next partition of ``needed`` blocks or more. Returns what is left of ``budget``.

    EDGE is then past the last edge. It is before FIRST if there are no more partitions, and between
    the two if the budget of decisions ran out.
    """
    state, size = walk.state, len(walk.state)
    words = size // _BITS + 1
    first, edge, count = walk.position[FIRST], walk.position[EDGE], walk.position[BLOCKS]
    edge = min(edge, size - 1)  # leave the last partition
    while budget and first <= edge < size:
        count += state[edge] == _MERGED
        state[edge] = _decide(walk, words, edge, count - walk.least_loss[edge + 1] - needed)
        count -= state[edge] == _MERGED
        edge += -1 if state[edge] == _FRESH else 1
        budget -= 1
    walk.position[EDGE], walk.position[BLOCKS] = edge, count
    return budget


@inlined
def open_earlier_edge(walk: Walk) -> None:
    """In a walk that has ended, let the edge before FIRST be decided too, and begin again."""
    edge = walk.position[FIRST] = walk.position[EDGE] = walk.position[FIRST] - 1
    if walk.state[edge] == _MERGED:
        _separate(walk.blocks, edge)
        walk.position[BLOCKS] += 1
    walk.state[edge] = _FRESH


def new_walk(designer: Graph, adversary: Graph, first: int = 0) -> Walk:
    """The edges before ``first`` stay inside blocks."""
    size = len(designer.source)

    def zeros(length: int) -> Ints:
        return np.zeros(length, np.int64)

    forest, blocks = (
        Sets(np.arange(graph.nodes), zeros(graph.nodes) + 1, zeros(size))
        for graph in (designer, adversary)
    )
    state, count = zeros(size), adversary.nodes
    for edge in range(first):
        a, b = _root(blocks, adversary.source[edge]), _root(blocks, adversary.target[edge])
        if a != b:
            _unite(blocks, edge, a, b)
            state[edge], count = _MERGED, count - 1
    borders, position = (
        zeros(adversary.nodes * (size // _BITS + 1)),
        np.array([first, first, count]),
    )
    return Walk(designer, adversary, forest, blocks, borders, state, zeros(size + 1), position)


def narrow_order(graph: Graph, is_dense: bool = False) -> Ints:
    """Edges by their later end, taking next the node that leaves the fewest edges half seen.

    On a dense graph it takes the node with the most edges back, which shows a dead end soonest.
    """
    ends, others = np.concatenate(graph[1:]), np.concatenate(graph[:0:-1])
    degree = np.bincount(ends, minlength=graph.nodes)
    neighbours = np.split(others[np.argsort(ends, kind="stable")], np.cumsum(degree)[:-1])
    # A node's edges ahead less its edges back; on a tie, the one with more edges back is lower.
    span = int(degree.max(initial=0)) + 1
    rating = -degree if is_dense else degree * span
    rank = np.empty(graph.nodes, np.int64)
    for place in range(graph.nodes):
        node = rating.argmin()
        rank[node], rating[node] = place, UNBOUNDED
        np.subtract.at(rating, neighbours[node], 2 * span + 1)
    a, b = rank[graph.source], rank[graph.target]
    return np.lexsort((np.minimum(a, b), np.maximum(a, b)))
