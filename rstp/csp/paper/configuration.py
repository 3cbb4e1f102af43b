"""A configuration of selected and rejected edges, with the two MSTs of its bound kept current.

Proposition 6 bounds the regret by the cost of the *designer's* tree (upper costs, holding the
selected edges and avoiding the rejected) less that of the *adversary's* (rejected edges at their
lower costs, all others at their upper). A decision changes each by one exchange at most, and
``undo`` reverses it, so memory stays O(m) at any depth. The rule ``lower`` branches on a third MST,
the *optimist's* (selected edges at their upper costs, all others at their lower), kept likewise.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import NONE, Graph
from rstp.graph.rooted import Rooted, exchange, hang, heaviest_on_path, holds, is_below, lower_end
from rstp.graph.sorting import ascending

FREE, SELECTED, REJECTED = 0, 1, 2
INFEASIBLE = 2**61  # a rise of the bound beyond any regret


class Edges(NamedTuple):
    """What never changes. Edges are numbered by rising upper cost; ranks settle ties."""

    lower: Ints
    upper: Ints
    lower_rank: Ints  # among all lower and upper costs
    upper_rank: Ints
    width_rank: Ints
    by_rank: Ints  # the edge of each rank
    by_lower: Ints
    by_width: Ints  # widest first
    first_incident: Ints  # where each node's edges start in ``incident``
    incident: Ints


class Side(NamedTuple):
    """One of the MSTs, the ranks it is minimal for, and what each decision exchanged."""

    tree: Rooted
    rank: Ints
    exchanged: Ints


class Fragments(NamedTuple):
    """The components of the selected edges. ``ring`` leads round each one's nodes."""

    label: Ints
    ring: Ints
    size: Ints


class Configuration(NamedTuple):
    graph: Graph
    edges: Edges
    designer: Side
    adversary: Side
    optimist: Side
    has_optimist: bool
    fragments: Fragments
    state: Ints
    trail: Ints  # trail[0] decided edges follow, oldest first
    absorbed: Ints  # for a selected edge, the label of the smaller fragment it joined


def root_configuration(graph: Graph, lower: Ints, upper: Ints, has_optimist: bool) -> Configuration:
    """No edge decided. The edges must come sorted by upper cost."""
    size, nodes = len(lower), graph.nodes
    by_rank = ascending(np.concatenate((lower, upper)))
    rank = np.argsort(by_rank)
    by_width = ascending(lower - upper)
    ends = np.concatenate((graph.source, graph.target))
    by_end = ascending(ends)
    edges = Edges(
        lower,
        upper,
        rank[:size],
        rank[size:],
        np.argsort(by_width),
        by_rank % max(size, 1),
        ascending(lower),
        by_width,
        np.searchsorted(ends[by_end], np.arange(nodes + 1)),
        by_end % max(size, 1),
    )
    tree = kruskal(graph, np.arange(size))
    designer, adversary = (
        Side(hang(graph, tree), edges.upper_rank.copy(), np.full(size, NONE)) for _ in range(2)
    )
    cheapest = hang(graph, kruskal(graph, edges.by_lower))
    optimist = Side(cheapest, edges.lower_rank.copy(), np.full(size, NONE))
    fragments = Fragments(np.arange(nodes), np.arange(nodes), np.ones(nodes, np.int64))
    state, trail, absorbed = (np.zeros(length, np.int64) for length in (size, size + 1, size))
    return Configuration(
        graph, edges, designer, adversary, optimist, has_optimist, fragments, state, trail, absorbed
    )


@inlined
def _record(config: Configuration, edge: int, state: int) -> None:
    config.state[edge] = state
    config.designer.exchanged[edge] = config.adversary.exchanged[edge] = NONE
    config.trail[0] += 1
    config.trail[config.trail[0]] = edge


@inlined
def discard(config: Configuration, edge: int) -> int:
    """Reject an edge as far as the adversary is concerned. Returns the rise of the bound."""
    graph, edges, adversary = config.graph, config.edges, config.adversary
    _record(config, edge, REJECTED)
    adversary.rank[edge] = edges.lower_rank[edge]
    if holds(adversary.tree, graph, edge):
        return edges.upper[edge] - edges.lower[edge]
    leaving = heaviest_on_path(adversary.tree, graph, edge, adversary.rank)
    if adversary.rank[leaving] < adversary.rank[edge]:
        return 0
    exchange(adversary.tree, graph, edge, leaving)
    adversary.exchanged[edge] = leaving
    cost = edges.lower[leaving] if config.state[leaving] == REJECTED else edges.upper[leaving]
    return cost - edges.lower[edge]


@inlined
def reject(config: Configuration, edge: int) -> int:
    """Reject any free edge. Returns the rise of the bound: INFEASIBLE if no tree is left."""
    graph, tree = config.graph, config.designer.tree
    rise = discard(config, edge)
    if not holds(tree, graph, edge):
        return rise
    top = lower_end(tree, graph, edge)
    for other in range(edge + 1, len(config.state)):
        if config.state[other] == FREE and (
            is_below(tree, graph.source[other], top) != is_below(tree, graph.target[other], top)
        ):
            exchange(tree, graph, other, edge)
            config.designer.exchanged[edge] = other
            return rise + config.edges.upper[other] - config.edges.upper[edge]
    return INFEASIBLE


@inlined
def _relabel(fragments: Fragments, start: int, label: int) -> None:
    node = start
    for _ in range(fragments.size[start]):
        fragments.label[node] = label
        node = fragments.ring[node]


@inlined
def _raise_for_optimist(config: Configuration, edge: int) -> None:
    """The edge goes to its upper cost. Only one that ranks between the two can replace it."""
    graph, edges, (tree, rank, exchanged) = config.graph, config.edges, config.optimist
    rank[edge], exchanged[edge] = edges.upper_rank[edge], NONE
    if holds(tree, graph, edge):
        top = lower_end(tree, graph, edge)
        for at in range(edges.lower_rank[edge] + 1, edges.upper_rank[edge]):
            other = edges.by_rank[at]
            if rank[other] == at and (
                is_below(tree, graph.source[other], top) != is_below(tree, graph.target[other], top)
            ):
                exchange(tree, graph, other, edge)
                exchanged[edge] = other
                return


@inlined
def select(config: Configuration, edge: int) -> int:
    """Select a free edge. Returns the rise of the bound."""
    graph, designer, fragments = config.graph, config.designer, config.fragments
    _record(config, edge, SELECTED)
    small, large = fragments.label[graph.source[edge]], fragments.label[graph.target[edge]]
    if fragments.size[small] > fragments.size[large]:
        small, large = large, small
    _relabel(fragments, small, large)
    fragments.ring[small], fragments.ring[large] = fragments.ring[large], fragments.ring[small]
    fragments.size[large] += fragments.size[small]
    config.absorbed[edge] = small
    if config.has_optimist:
        _raise_for_optimist(config, edge)
    designer.rank[edge] = NONE
    if holds(designer.tree, graph, edge):
        return 0
    leaving = heaviest_on_path(designer.tree, graph, edge, designer.rank)
    exchange(designer.tree, graph, edge, leaving)
    designer.exchanged[edge] = leaving
    return config.edges.upper[edge] - config.edges.upper[leaving]


@inlined
def undo(config: Configuration, decided: int) -> None:
    """Take decisions back until only the first ``decided`` stand."""
    graph, designer, adversary = config.graph, config.designer, config.adversary
    fragments = config.fragments
    while config.trail[0] > decided:
        edge = config.trail[config.trail[0]]
        config.trail[0] -= 1
        entering, leaving = edge, designer.exchanged[edge]
        if config.state[edge] == SELECTED:
            small = config.absorbed[edge]
            large = fragments.label[small]
            fragments.size[large] -= fragments.size[small]
            ring = fragments.ring
            ring[small], ring[large] = ring[large], ring[small]
            _relabel(fragments, small, small)
            entering, leaving = leaving, entering
            config.optimist.rank[edge] = config.edges.lower_rank[edge]
            if config.optimist.exchanged[edge] != NONE:
                exchange(config.optimist.tree, graph, edge, config.optimist.exchanged[edge])
        if designer.exchanged[edge] != NONE:
            exchange(designer.tree, graph, entering, leaving)
        if adversary.exchanged[edge] != NONE:
            exchange(adversary.tree, graph, adversary.exchanged[edge], edge)
        designer.rank[edge] = adversary.rank[edge] = config.edges.upper_rank[edge]
        config.state[edge] = FREE
