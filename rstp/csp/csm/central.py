"""Parts whose edges all have one interval: the central tree problem, by Russian doll search.

There a tree's value falls by the interval's width for each *block* into which its removal cuts the
adversary's graph. So the search wants the most blocks whose cut edges form a designer's forest.
Doll ``j`` is that problem with the first ``j`` edges inside blocks. Dolls are solved from the last
to the first, and each bounds the searches that come after it.
"""

import heapq
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.bound import value_of
from rstp.csp.csm.search import Search
from rstp.csp.csm.subproblem import Packed, view
from rstp.graph.core import NONE, Graph
from rstp.graph.jit import helper, kernel
from rstp.graph.mst import kruskal

_MOST_EDGES = 2000  # beyond this the dolls stand no chance, and their bit sets grow large
_SLICE = 200_000  # decisions in one turn: a few milliseconds
_FRESH, _CUT, _MERGED, _PASSED = range(4)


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
    position: Ints  # the doll, the edge, the blocks now, the most found, whether the doll is over


@helper
def _root(sets: Sets, node: int) -> int:
    while sets.parent[node] != node:
        node = sets.parent[node]
    return node


@helper
def _unite(sets: Sets, edge: int, a: int, b: int) -> None:
    if sets.size[a] > sets.size[b]:
        a, b = b, a
    sets.parent[a], sets.absorbed[edge] = b, a
    sets.size[b] += sets.size[a]


@helper
def _separate(sets: Sets, edge: int) -> None:
    root = sets.absorbed[edge]
    sets.size[sets.parent[root]] -= sets.size[root]
    sets.parent[root] = root


@helper
def _toggle_border(dolls: Dolls, words: int, edge: int, a: int, b: int) -> None:
    dolls.borders[a * words + (edge >> 6)] ^= 1 << (edge & 63)
    dolls.borders[b * words + (edge >> 6)] ^= 1 << (edge & 63)


@helper
def _toggle_merge(dolls: Dolls, words: int, edge: int) -> None:
    """Add the absorbed block's border to its parent's, or take it out: the two are disjoint."""
    small = dolls.blocks.absorbed[edge]
    for word in range(words):
        dolls.borders[dolls.blocks.parent[small] * words + word] ^= dolls.borders[
            small * words + word
        ]


@helper
def _advance(dolls: Dolls, words: int, edge: int, spare: int) -> int:
    """Undo the edge's decision and make its next: cut, then merged. _FRESH if none is left.

    ``spare`` is the number of blocks that the bound allows this edge to lose.
    """
    designer, adversary, forest, blocks = (
        dolls.designer,
        dolls.adversary,
        dolls.forest,
        dolls.blocks,
    )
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


@helper
def _search(dolls: Dolls, budget: int) -> None:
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
    position = dolls.position
    position[0], position[1], position[2], position[3], position[4] = doll, edge, count, most, over


@kernel
def _resume(dolls: Dolls, budget: int) -> None:
    _search(dolls, budget)


def _merge_all(dolls: Dolls) -> None:
    """Set up the last doll, which cuts no edge."""
    adversary, blocks = dolls.adversary, dolls.blocks
    for edge in range(len(dolls.state)):
        a, b = _root(blocks, adversary.source[edge]), _root(blocks, adversary.target[edge])
        if a != b:
            _unite(blocks, edge, a, b)
            dolls.state[edge] = _MERGED
            dolls.position[2] = dolls.position[3] = dolls.position[2] - 1


def is_central(packed: Packed) -> bool:
    """Whether all free edges have the same interval, and any decided ones are at its top."""
    problem = view(packed)
    free = len(problem.edges)
    return 0 < free <= _MOST_EDGES and not (np.ptp(problem.lower[:free]) or np.ptp(problem.upper))


class CentralSearch:
    """Runs beside ``search``, whose root is ``packed``, and offers it each better tree."""

    def __init__(self, search: Search, packed: Packed) -> None:
        self._search, self._packed, problem = search, packed, view(packed)
        self._order = order = _narrow_order(problem.adversary.take(np.arange(len(problem.edges))))
        designer, adversary, size = (
            problem.designer.take(order),
            problem.adversary.take(order),
            len(order),
        )
        forest, blocks = (
            Sets(np.arange(nodes), np.ones(nodes, np.int64), np.zeros(size, np.int64))
            for nodes in (designer.nodes, adversary.nodes)
        )
        borders, state, gain, best = (
            np.zeros(length, np.int64)
            for length in (adversary.nodes * (size + 63 >> 6), size, size + 1, size)
        )
        position = np.array([size, size - 1, adversary.nodes, adversary.nodes, 0])
        self._dolls = Dolls(
            designer, adversary, forest, blocks, borders, state, gain, best, position
        )
        _merge_all(self._dolls)
        self._most = 0
        self.turns = 0
        self.solved = False

    def step(self, budget: int = _SLICE) -> None:
        dolls = self._dolls
        _resume(dolls, budget)
        self.turns += 1
        doll, _, _, most, _ = dolls.position.tolist()
        if most > self._most:
            self._most = most
            tree = self._order[kruskal(dolls.designer, np.argsort(-dolls.best, kind="stable"))]
            self._search.offer(value_of(self._packed, tree), view(self._packed).edges[tree])
        self.solved = doll == NONE


def _narrow_order(graph: Graph) -> Ints:
    """Edges by their later end, taking next the node that leaves the fewest edges half seen."""
    neighbours: list[list[int]] = [[] for _ in range(graph.nodes)]
    for a, b in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        neighbours[a].append(b)
        neighbours[b].append(a)
    seen, rank = [0] * graph.nodes, np.full(graph.nodes, NONE)
    queue = sorted((len(others), 0, node) for node, others in enumerate(neighbours))
    taken = 0
    while queue:
        node = heapq.heappop(queue)[2]
        if rank[node] == NONE:
            rank[node], taken = taken, taken + 1
            for other in neighbours[node]:
                seen[other] += 1
                heapq.heappush(
                    queue, (len(neighbours[other]) - 2 * seen[other], -seen[other], other)
                )
    a, b = rank[graph.source], rank[graph.target]
    return np.lexsort((np.minimum(a, b), np.maximum(a, b)))
