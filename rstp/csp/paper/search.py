"""Figure 2 of the paper, as a loop that can pause and resume."""

from typing import NamedTuple

from rstp.arrays import Ints
from rstp.csp.paper.configuration import (
    FREE,
    Configuration,
    discard,
    reject,
    select,
    undo,
)
from rstp.graph.jit import inlined, leaf
from rstp.graph.multigraph import NONE, find, union
from rstp.graph.rooted import holds

# Where suboptimal edges are pruned: by the reduction alone, or at every configuration too, with or
# without Theorem 1.
AT_ROOT, EVERYWHERE, EDGE_BY_EDGE = range(3)


class Stack(NamedTuple):
    """The configurations whose second branch, which selects ``edge``, is still to come."""

    edge: Ints
    decided: Ints
    bound: Ints


@inlined
def prune_infeasible(config: Configuration, selected: int, room: int) -> int:
    """Reject the edges that close a cycle now that ``selected`` has joined two fragments.

    Like ``prune_suboptimal``, it returns the rise of the bound, and stops once that reaches
    ``room``: the configuration is lost by then.
    """
    graph, edges, fragments = config.graph, config.edges, config.fragments
    small = config.absorbed[selected]
    label, rise = fragments.label[small], 0
    node = label  # the smaller fragment's nodes follow this one on the ring
    for _ in range(fragments.size[small]):
        node = fragments.ring[node]
        for at in range(edges.first_incident[node], edges.first_incident[node + 1]):
            edge = edges.incident[at]
            other = graph.source[edge] + graph.target[edge] - node
            if (config.state[edge] == FREE) & (fragments.label[other] == label) & (rise < room):
                rise += discard(config, edge)
    return rise


@inlined
def prune_suboptimal(config: Configuration, leader: Ints, room: int) -> int:
    """Proposition 9: reject the edges that are not weak, selected edges contracted.

    Rejected edges must count as deleted here, not as cheap, or optimal trees are lost. An edge is
    not weak if tree edges whose upper costs are below its lower cost already join its ends.
    """
    graph, edges = config.graph, config.edges
    for node in range(graph.nodes):
        leader[node] = config.fragments.label[node]
    rise = joined = 0
    for edge in edges.by_lower:
        if config.state[edge] != FREE:
            continue
        if rise >= room:
            break
        while edges.upper[joined] < edges.lower[edge]:
            if config.state[joined] == FREE and holds(config.designer.tree, graph, joined):
                union(leader, graph.source[joined], graph.target[joined])
            joined += 1
        if find(leader, graph.source[edge]) == find(leader, graph.target[edge]):
            rise += discard(config, edge)
    return rise


@inlined
def prune_edge_by_edge(config: Configuration, leader: Ints, room: int) -> int:
    """The same pruning by Proposition 1: a run of Kruskal's algorithm for each free edge."""
    graph, edges, rise = config.graph, config.edges, 0
    for edge in edges.by_lower:
        if config.state[edge] == FREE and rise < room:
            for node in range(graph.nodes):
                leader[node] = config.fragments.label[node]
            other = 0
            while edges.upper[other] < edges.lower[edge]:
                if config.state[other] == FREE:
                    union(leader, graph.source[other], graph.target[other])
                other += 1
            if find(leader, graph.source[edge]) == find(leader, graph.target[edge]):
                rise += discard(config, edge)
    return rise


@inlined
def select_edge(config: Configuration) -> int:
    """Definition 7: the widest free edge of the adversary's tree, or else the widest free edge.

    The rule ``lower`` looks in the optimist's tree instead.
    """
    edges = config.edges
    widest = len(config.state)
    for edge in config.optimist.tree.edge if config.has_optimist else config.adversary.tree.edge:
        if edge != NONE and config.state[edge] == FREE:
            widest = min(widest, edges.width_rank[edge])
    if widest == len(config.state):
        widest = 0
        while config.state[edges.by_width[widest]] != FREE:
            widest += 1
    return edges.by_width[widest]


@leaf
def search(
    config: Configuration,
    stack: Stack,
    best_tree: Ints,
    leader: Ints,
    pruning: int,
    depth: int,
    bound: int,
    best: int,
    budget: int,
) -> tuple[int, int, int, int]:
    """Visit up to ``budget`` configurations, from the current one, whose bound is ``bound``.

    ``leader`` is scratch. Returns the new depth (NONE once the search is over), bound and best
    regret, and the number visited.
    """
    just_selected = True
    for visited in range(budget):
        # A rejection only raises bottlenecks, so it leaves every weak edge weak.
        if pruning == EVERYWHERE and just_selected:
            bound += prune_suboptimal(config, leader, best - bound)
        elif pruning == EDGE_BY_EDGE and just_selected:
            bound += prune_edge_by_edge(config, leader, best - bound)
        fragments = config.fragments
        if bound < best and fragments.size[fragments.label[0]] == config.graph.nodes:
            best = bound  # at a spanning tree the bound is the regret
            for node in range(config.graph.nodes):
                best_tree[node] = config.designer.tree.edge[node]
        just_selected = bound >= best
        if bound < best:
            edge = select_edge(config)
            stack.edge[depth], stack.decided[depth], stack.bound[depth] = (
                edge,
                config.trail[0],
                bound,
            )
            depth += 1
            bound += reject(config, edge)
        elif depth:
            depth -= 1
            edge = stack.edge[depth]
            undo(config, stack.decided[depth])
            bound = stack.bound[depth] + select(config, edge)
            if bound < best:
                bound += prune_infeasible(config, edge, best - bound)
        else:
            return NONE, best, best, visited + 1
    return depth, bound, best, budget
