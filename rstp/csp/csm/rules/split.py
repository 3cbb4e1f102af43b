"""Split a subproblem into parts whose values add up, and join the parts' trees."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.subproblem import Packed, num_free, pack, packed_length, view
from rstp.graph.jit import kernel
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import NONE, Graph, filled, identity, number_sets, union
from rstp.graph.rooted import Rooted, hang, holds
from rstp.graph.sorting import ascending

_DEEPEST = 64  # jumps within jumps, each under half as long as the one that holds it


def split(packed: Packed) -> list[Packed]:
    """The independent parts, largest last. The marginals must hold for this subproblem."""
    parts, starts = _split(packed)
    return sorted((parts[a:b] for a, b in pairwise(starts.tolist())), key=num_free) or [packed]


def join(packed: Packed, chosen: Ints) -> Ints:
    """A spanning tree whose value is at most the sum for the parts' trees, which are ``chosen``."""
    problem = view(packed)
    is_chosen = np.isin(problem.edges, chosen)
    cost = 2 * np.where(is_chosen, problem.least, problem.most) + 1
    cost[kruskal(problem.designer, ascending(problem.most))] -= 1  # the split's tree wins ties
    return problem.edges[kruskal(problem.designer, ascending(cost))]


def label_parts(packed: Packed) -> tuple[Ints, Rooted, Rooted]:
    """An edge of each edge's part, and both graphs' trees behind the split."""
    problem = view(packed)
    part = identity(len(problem.lower))
    designer = _link(problem.designer, problem.least, problem.most, part)
    adversary = _link(problem.adversary, problem.lower, problem.upper, part)
    while not np.array_equal(leader := part[part], part):
        part = leader
    return part, designer, adversary


class _Jumps(NamedTuple):
    """Each node's *jump* is a path towards the root, so that any path takes only log n of them.

    A jump is the node's own edge, or that edge, its parent's jump and the jump after that.
    """

    depth: Ints
    end: Ints  # the node at which the jump ends
    dearest: Ints  # the edge on it of the highest cost


@kernel
def _jumps(tree: Rooted, cost: Ints) -> _Jumps:
    nodes, rising = len(tree.size), ascending(tree.size)
    depth, end, dearest = filled(nodes, 0), identity(nodes), filled(nodes, NONE)
    for at in range(nodes - 2, -1, -1):  # parents first, but for the root
        node = rising[at]
        parent, edge = tree.parent[node], tree.edge[node]
        depth[node], end[node], dearest[node] = depth[parent] + 1, parent, edge
        middle = end[parent]
        if depth[middle] and depth[parent] - depth[middle] == depth[middle] - depth[end[middle]]:
            end[node] = end[middle]
            for other in (dearest[parent], dearest[middle]):
                if cost[other] > cost[dearest[node]]:
                    dearest[node] = other
    return _Jumps(depth, end, dearest)


@kernel
def _link(graph: Graph, low: Ints, high: Ints, leader: Ints) -> Rooted:
    """Join each edge outside the MST of ``high`` with the edges on its path that it may replace.

    Those are the ones whose ``high`` is above its ``low``. Edges go by rising ``low``, so the first
    to cross a jump joins all that any later one would, and a later one joins just the dearest.
    """
    tree = hang(graph, kruskal(graph, ascending(high)))
    depth, end, dearest = _jumps(tree, high)
    is_crossed, waiting = filled(graph.nodes, 0), filled(_DEEPEST, 0)
    for edge in ascending(low):
        a, b = graph.source[edge], graph.target[edge]
        while a != b and not holds(tree, graph, edge):
            if depth[a] < depth[b]:
                a, b = b, a
            overshoots = end[a] == end[b] if depth[a] == depth[b] else depth[end[a]] < depth[b]
            if overshoots:
                if high[tree.edge[a]] > low[edge]:
                    union(leader, edge, tree.edge[a])
                a = tree.parent[a]
                continue
            waiting[0], count, a = a, 1, end[a]
            while count:
                count -= 1
                node = waiting[count]
                if high[dearest[node]] <= low[edge]:
                    continue
                union(leader, edge, dearest[node])
                parent = tree.parent[node]
                if end[node] != parent and not is_crossed[node]:
                    is_crossed[node] = 1
                    if high[tree.edge[node]] > low[edge]:
                        union(leader, edge, tree.edge[node])
                    waiting[count], waiting[count + 1] = parent, end[parent]
                    count += 2
    return tree


@kernel
def _part_minors(graph: Graph, tree: Rooted, part: Ints, parts: int) -> tuple[Ints, Graph]:
    """For all parts in one walk round the tree, the minor that contracts the others' tree edges.

    There a node is named after the nearest of the part's own tree edges above it. Returns each
    part's number of nodes, and each edge's ends.
    """
    size = len(graph.source)
    first_child, sibling = filled(graph.nodes, NONE), filled(graph.nodes, NONE)
    node = NONE
    for child in range(graph.nodes):
        if tree.edge[child] == NONE:
            node = child
        else:
            sibling[child], first_child[tree.parent[child]] = first_child[tree.parent[child]], child
    first_end, next_end = filled(graph.nodes, NONE), filled(2 * size, NONE)
    for end in range(2 * size):
        at = graph.source[end] if end < size else graph.target[end - size]
        next_end[end], first_end[at] = first_end[at], end

    nodes, name, outer_name = filled(parts, 1), filled(parts, 0), filled(graph.nodes, 0)
    ends = filled(2 * size, 0)
    while first_child[node] != NONE or tree.edge[node] != NONE:
        if first_child[node] == NONE:
            name[part[tree.edge[node]]] = outer_name[node]
            node = tree.parent[node]
            continue
        node = first_child[node]
        first_child[tree.parent[node]] = sibling[node]
        own = part[tree.edge[node]]
        outer_name[node], name[own] = name[own], nodes[own]
        nodes[own] += 1
        end = first_end[node]
        while end != NONE:
            ends[end] = name[part[end if end < size else end - size]]
            end = next_end[end]
    return nodes, Graph(graph.nodes, ends[:size], ends[size:])


@kernel
def _split(packed: Packed) -> tuple[Ints, Ints]:
    """The parts, packed end to end, and where each starts. No starts if there is just one."""
    problem = view(packed)
    part = identity(len(problem.lower))
    designer_tree = _link(problem.designer, problem.least, problem.most, part)
    adversary_tree = _link(problem.adversary, problem.lower, problem.upper, part)
    count = number_sets(part)
    if count < 2:
        return packed, part[:0]
    designer_nodes, designer = _part_minors(problem.designer, designer_tree, part, count)
    adversary_nodes, adversary = _part_minors(problem.adversary, adversary_tree, part, count)
    free, size, starts = filled(count, 0), filled(count, 0), filled(count + 1, 0)
    for edge in range(len(part)):
        size[part[edge]] += 1
        free[part[edge]] += edge < len(problem.edges)
    for own in range(count):
        starts[own + 1] = starts[own] + packed_length(free[own], size[own])
    parts, order = np.empty(starts[count], np.int64), ascending(part)
    for own in range(count):
        pack(
            parts[starts[own] :],
            packed,
            Graph(designer_nodes[own], designer.source, designer.target),
            Graph(adversary_nodes[own], adversary.source, adversary.target),
            order[: size[own]],
            free[own],
        )
        order = order[size[own] :]
    return parts, starts
