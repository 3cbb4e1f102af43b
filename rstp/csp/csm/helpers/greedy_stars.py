"""A forest of whole stars, grown greedily. A node's *star* is all the edges at it.

If a tree holds a node's whole star, the adversary can reach that node only at an upper cost. Single
flips find such trees slowly, because only the last edge of a star gains anything.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Floats, Ints
from rstp.csp.csm.rules.subproblem import Subproblem
from rstp.graph.bottleneck import path_maxima
from rstp.graph.jit import inlined, kernel
from rstp.graph.mst import minimum_spanning_tree
from rstp.graph.multigraph import Graph, filled, find, identity, union

_LARGEST = 64  # edges in a star: a larger one would be scored anew too often
_PULL = 0.02  # a star's bonus for each edge that leads to the forest, so that one patch grows


class _Stars(NamedTuple):
    """Of the adversary's nodes. Only the free edges that it might use are listed."""

    first: Ints  # of each node, in the next two
    edge: Ints
    neighbour: Ints
    worth: Floats  # of each node: what the adversary loses if the tree has its whole star
    extra: Floats  # of each free edge: what it costs beyond the edge that it would replace


class _Forest(NamedTuple):
    has_edge: Ints
    has_node: Ints  # of the adversary's
    leader: Ints  # union-find, on the designer's nodes
    trial: Ints  # union-find, on those leaders. It is the identity between two uses


def star_tree(problem: Subproblem) -> Flags:
    """The forest of stars, completed by Kruskal's algorithm."""
    middle = (problem.lower + problem.upper)[: len(problem.edges)] // 2
    cost = np.where(star_forest(problem), -1, middle + problem.most // 2)
    return np.isin(np.arange(len(cost)), minimum_spanning_tree(problem.designer, cost))


def star_forest(problem: Subproblem) -> Ints:
    """Flags for the free edges of a forest of the designer's graph."""
    adversary, lower, free = problem.adversary, problem.lower, len(problem.edges)
    highest = _bottlenecks(adversary, problem.upper)
    usable = np.flatnonzero((lower < highest) | (np.arange(len(lower)) >= free))
    ends = adversary.source[usable], adversary.target[usable]
    node, neighbour, edge = np.concatenate(ends), np.concatenate(ends[::-1]), np.tile(usable, 2)
    order = np.lexsort((lower[edge], node))
    node, neighbour, edge = node[order], neighbour[order], edge[order]

    # Cut off, a node costs the adversary its cheapest upper cost. Without that it would have had
    # one edge at a lower cost, and since a tree must take one of them, we count the second.
    first, worth = np.searchsorted(node, np.arange(adversary.nodes + 1)), np.zeros(adversary.nodes)
    dearest_way_in = np.full(adversary.nodes, np.inf)
    np.minimum.at(dearest_way_in, node, highest[edge].astype(float))
    suits = (np.diff(first) >= 2) & (np.diff(first) <= _LARGEST)
    worth[suits] = dearest_way_in[suits] - lower[edge[first[:-1][suits] + 1]]

    is_free = edge < free
    first = np.searchsorted(node[is_free], np.arange(adversary.nodes + 1))
    extra = problem.most - _bottlenecks(problem.designer, problem.most).clip(0).astype(float)
    stars = _Stars(first, edge[is_free], neighbour[is_free], worth, extra)
    return _grow(problem.designer, stars, np.zeros(adversary.nodes))


def _bottlenecks(graph: Graph, cost: Ints) -> Ints:
    return path_maxima(graph, minimum_spanning_tree(graph, cost), cost)


@inlined
def _score(designer: Graph, stars: _Stars, forest: _Forest, node: int) -> float:
    """The star's gain for each edge that the forest lacks. It is 0 if those would close a cycle."""
    gain, new, near, is_acyclic = stars.worth[node], 0, 0, True
    if gain <= 0:
        return 0.0
    for at in range(stars.first[node], stars.first[node + 1]):
        edge = stars.edge[at]
        if not forest.has_edge[edge]:
            a = find(forest.leader, designer.source[edge])
            b = find(forest.leader, designer.target[edge])
            is_acyclic &= union(forest.trial, a, b)
            gain -= stars.extra[edge]
            new, near = new + 1, near + forest.has_node[stars.neighbour[at]]
    for edge in stars.edge[stars.first[node] : stars.first[node + 1]]:
        for end in (designer.source[edge], designer.target[edge]):
            forest.trial[find(forest.leader, end)] = find(forest.leader, end)
    return gain / new * (1 + _PULL * near) if is_acyclic and new and gain > 0 else 0.0


@inlined
def _enter(winner: Ints, scores: Floats, node: int, score: float) -> None:
    """``winner`` is a tournament: entry i is the better of 2 i and 2 i + 1. The node wins ties."""
    scores[node], at = score, len(scores) + node
    winner[at] = node
    while at > 1:
        own, other = winner[at], winner[at ^ 1]
        at >>= 1
        winner[at] = own if scores[own] >= scores[other] else other


@kernel
def _grow(designer: Graph, stars: _Stars, scores: Floats) -> Ints:
    """Take the star of the best score, again and again. ``scores`` has a zero for each node."""
    nodes, first = len(scores), stars.first
    leader, trial = identity(designer.nodes), identity(designer.nodes)
    forest = _Forest(filled(len(designer.source), 0), filled(nodes, 0), leader, trial)
    winner = filled(2 * nodes, 0)
    for node in range(nodes):
        _enter(winner, scores, node, _score(designer, stars, forest, node))
    while scores[winner[1]] > 0:
        node = winner[1]
        score = _score(designer, stars, forest, node)
        if score < scores[node]:  # a star far away has closed a cycle through this one
            _enter(winner, scores, node, score)
            continue
        for at in range(first[node], first[node + 1]):
            edge = stars.edge[at]
            forest.has_edge[edge] = forest.has_node[stars.neighbour[at]] = 1
            union(leader, designer.source[edge], designer.target[edge])
        _enter(winner, scores, node, 0.0)
        for near in stars.neighbour[first[node] : first[node + 1]]:
            beside = stars.neighbour[first[near] : first[near + 1]]
            for at in range(-1, len(beside) if len(beside) <= _LARGEST else 0):
                other = beside[at] if at >= 0 else near
                if scores[other] > 0 or other == near:
                    _enter(winner, scores, other, _score(designer, stars, forest, other))
    return forest.has_edge
