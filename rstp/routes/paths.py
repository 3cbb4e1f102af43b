"""Shortest paths on whole costs."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import NONE, filled

FAR = 2**61  # the cost of an arc that may not be used, and the distance of a node out of reach
NO_ARCS = np.empty(0, np.int64)


class Stars(NamedTuple):
    """A directed graph as a search sees it: the arcs that lead on from each node."""

    first: Ints  # of each node, in ``arcs``
    arcs: Ints
    near: Ints  # of each arc: the end from which it is followed
    far: Ints


@kernel
def stars_of(nodes: int, near: Ints, far: Ints) -> Stars:
    first, arcs = filled(nodes + 2, 0), np.empty(len(near), np.int64)
    for node in near:
        first[node + 2] += 1
    for node in range(nodes):
        first[node + 2] += first[node + 1]
    for arc in range(len(near)):
        arcs[first[near[arc] + 1]] = arc
        first[near[arc] + 1] += 1
    return Stars(first[:-1], arcs, near, far)


@inlined
def push(heap: Ints, size: int, key: int, node: int) -> int:
    """A heap has each entry's key and node side by side. Returns the new size."""
    hole = size
    while hole and heap[(hole - 1) & -2] > key:
        parent = (hole - 1) >> 1
        heap[2 * hole], heap[2 * hole + 1], hole = heap[2 * parent], heap[2 * parent + 1], parent
    heap[2 * hole], heap[2 * hole + 1] = key, node
    return size + 1


@inlined
def pop(heap: Ints, size: int) -> int:
    """Drop the first entry, which has the least key. Returns the new size."""
    size, hole, child = size - 1, 0, 1
    key, node = heap[2 * size], heap[2 * size + 1]
    while child < size:
        child += heap[2 * child + 2] < heap[2 * child]
        if heap[2 * child] >= key:
            break
        heap[2 * hole], heap[2 * hole + 1] = heap[2 * child], heap[2 * child + 1]
        hole, child = child, 2 * child + 1
    heap[2 * hole], heap[2 * hole + 1] = key, node
    return size


@kernel
def dijkstra(
    stars: Stars, cost: Ints, start: int, goal: int, guide: Ints, limit: int
) -> tuple[Ints, Ints]:
    """Each node's distance, and the arc to it. It stops at ``goal``, unless that is NONE.

    ``guide`` is empty, or makes this A*: it has each node's distance to the goal under costs that
    are no higher. A node is not reached if its distance and its guide add up to over ``limit``.
    """
    nodes = len(stars.first) - 1
    distance, by = filled(nodes, FAR), filled(nodes, NONE)
    heap, is_guided = np.empty(2 * len(cost) + 4, np.int64), len(guide) > 0
    distance[start], limit = 0, min(limit, FAR - 1)
    size = push(heap, 0, guide[start] if is_guided else 0, start)
    while size:
        key, node = heap[0], heap[1]
        size = pop(heap, size)
        if node == goal:
            break
        here = distance[node]
        if key > here + (guide[node] if is_guided else 0):
            continue
        for at in range(stars.first[node], stars.first[node + 1]):
            arc = stars.arcs[at]
            other, there = stars.far[arc], here + cost[arc]
            if there < distance[other]:
                estimate = there + (guide[other] if is_guided else 0)
                if estimate <= limit:
                    distance[other], by[other] = there, arc
                    size = push(heap, size, estimate, other)
    return distance, by


@kernel
def path_to(stars: Stars, by: Ints, node: int) -> Ints:
    """The arcs by which a search came to the node, from its start."""
    path, at = np.empty(len(by), np.int64), len(by)
    while by[node] != NONE:
        at -= 1
        path[at], node = by[node], stars.near[by[node]]
    return path[at:].copy()


@kernel
def without_loops(stars: Stars, walk: Ints) -> Ints:
    """From each node, go on as the walk did when it last left there."""
    last_exit, count = filled(len(stars.first), NONE), 0
    route = np.empty(len(walk), np.int64)
    for arc in walk:
        last_exit[stars.near[arc]] = arc
    if len(walk):
        node = stars.near[walk[0]]
        while node != stars.far[walk[-1]]:
            route[count], node = last_exit[node], stars.far[last_exit[node]]
            count += 1
    return route[:count]


def distances(
    stars: Stars, cost: Ints, start: int, guide: Ints = NO_ARCS, limit: int = FAR
) -> Ints:
    return dijkstra(stars, cost, start, NONE, guide, limit)[0]


def shortest(
    stars: Stars, cost: Ints, start: int, goal: int, guide: Ints = NO_ARCS
) -> tuple[int, Ints]:
    """The distance, which is FAR if there is no path, and a path of that length."""
    distance, by = dijkstra(stars, cost, start, goal, guide, FAR)
    return distance.item(goal), path_to(stars, by, goal)
