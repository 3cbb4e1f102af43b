"""Russian doll search for the central tree problem, in which all edges have one interval.

There a tree's value falls by the interval's width for each *block* into which its removal cuts the
adversary's graph. So the search wants the most blocks whose cut edges form a designer's forest.
Doll ``j`` is that problem with the first ``j`` edges inside blocks. Dolls are solved from the last
to the first, and each bounds the searches that come after it.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, leaf
from rstp.graph.multigraph import NONE, Graph

# An edge is undecided, cut, merged into a block, or passed over because it lies inside one already.
_FRESH, _CUT, _MERGED, _PASSED = range(4)
# Where the search stands: its doll and edge, the blocks now, the most found, and whether the doll
# has had its one gain.
DOLL, _EDGE, _BLOCKS, MOST, _OVER = range(5)


class Sets(NamedTuple):
    """A union-find that can undo. ``absorbed`` is the root that each edge hung under another."""

    parent: Ints
    size: Ints
    absorbed: Ints


class Dolls(NamedTuple):
    designer: Graph
    adversary: Graph
    forest: Sets  # of the cut edges, in the designer's graph
    blocks: Sets  # of the edges inside blocks, in the adversary's
    borders: Ints  # for each block, a bit set of its cut edges
    state: Ints
    gain: Ints  # doll j's most blocks, less the number that its first j edges leave: 0 or less
    best: Ints  # 1 for the cut edges of the best solution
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
def _toggle_border(dolls: Dolls, words: int, edge: int, a: int, b: int) -> None:
    dolls.borders[a * words + (edge >> 6)] ^= 1 << (edge & 63)
    dolls.borders[b * words + (edge >> 6)] ^= 1 << (edge & 63)


@inlined
def _toggle_merge(dolls: Dolls, words: int, edge: int) -> None:
    """Add the absorbed block's border to its parent's, or take it out: the two are disjoint."""
    small = dolls.blocks.absorbed[edge]
    for word in range(words):
        dolls.borders[dolls.blocks.parent[small] * words + word] ^= dolls.borders[
            small * words + word
        ]


@inlined
def _advance(dolls: Dolls, words: int, edge: int, spare: int) -> int:
    """Undo the edge's decision and make its next: cut, then merged. _FRESH if none is left.

    ``spare`` is the number of blocks that the bound allows this edge to lose.
    """
    designer, adversary, forest, blocks = dolls[:4]
    state = dolls.state[edge]
    if state == _MERGED:
        _toggle_merge(dolls, words, edge)
        _separate(blocks, edge)
    if state >= _MERGED:
        return _FRESH
    a, b = _root(blocks, adversary.source[edge]), _root(blocks, adversary.target[edge])
    if state == _CUT:
        _toggle_border(dolls, words, edge, a, b)
        _separate(forest, edge)
    if spare < 0:
        return _FRESH
    if a == b:
        return _PASSED
    if state == _FRESH:
        c, d = _root(forest, designer.source[edge]), _root(forest, designer.target[edge])
        if c != d:
            _unite(forest, edge, c, d)
            _toggle_border(dolls, words, edge, a, b)
            return _CUT
    shared = 0
    for word in range(words):
        shared |= dolls.borders[a * words + word] & dolls.borders[b * words + word]
    if shared or not spare:  # a cut edge must stay between two blocks
        return _FRESH
    _unite(blocks, edge, a, b)
    _toggle_merge(dolls, words, edge)
    return _MERGED


@leaf
def resume(dolls: Dolls, budget: int) -> None:
    """Go on for ``budget`` decisions, or until DOLL is NONE: then ``best`` is optimal."""
    state, gain, size = dolls.state, dolls.gain, len(dolls.state)
    words = (size + 63) >> 6
    doll, edge, count, most, over = dolls.position
    for _ in range(budget):
        if edge < doll:  # this doll is solved, so open the next
            gain[doll], doll, over = most - count, edge, 0
            if doll == NONE:
                break
            if state[doll] == _MERGED:
                _separate(dolls.blocks, doll)
                count += 1
            state[doll] = _FRESH
        if edge == size:  # a doll beats the one before by one block at most
            most, edge, over = count, edge - 1, 1
            for other in range(size):
                dolls.best[other] = state[other] == _CUT
        over |= edge == doll and state[edge] != _FRESH  # merging it gives the doll before
        count += state[edge] == _MERGED
        spare = -1 if over else count + gain[edge + 1] - most - 1
        state[edge] = _advance(dolls, words, edge, spare)
        count -= state[edge] == _MERGED
        edge += -1 if state[edge] == _FRESH else 1
    for at, value in enumerate((doll, edge, count, most, over)):
        dolls.position[at] = value


def new_dolls(designer: Graph, adversary: Graph) -> Dolls:
    """The search at its last doll, which cuts no edge."""
    size = len(designer.source)

    def zeros(length: int) -> Ints:
        return np.zeros(length, np.int64)

    forest, blocks = (
        Sets(np.arange(graph.nodes), zeros(graph.nodes) + 1, zeros(size))
        for graph in (designer, adversary)
    )
    state, count = zeros(size), adversary.nodes
    for edge in range(size):
        a, b = _root(blocks, adversary.source[edge]), _root(blocks, adversary.target[edge])
        if a != b:
            _unite(blocks, edge, a, b)
            state[edge], count = _MERGED, count - 1
    borders, gain, best = zeros(adversary.nodes * (size + 63 >> 6)), zeros(size + 1), zeros(size)
    position = np.array([size, size - 1, count, count, 0])
    return Dolls(designer, adversary, forest, blocks, borders, state, gain, best, position)
