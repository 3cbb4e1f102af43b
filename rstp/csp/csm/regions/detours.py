"""What an edge's bottleneck saves where the tree lacks other edges of its home."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.csp.csm.regions.layout import LARGEST
from rstp.graph.falling import Levels, above, leader_at
from rstp.graph.jit import inlined
from rstp.graph.multigraph import INFINITY, NONE, Graph

_CORNERS = 2 * LARGEST
_MOST_PATHS = 48  # that are tried for one edge. A detour that is missed only weakens the bound


class Scenario(NamedTuple):
    """The adversary's graph, in which some free edges have fallen."""

    graph: Graph
    lower: Ints
    upper: Ints
    levels: Levels
    has_fallen: Flags


class LocalBottlenecks(NamedTuple):
    """The bottlenecks within one region, among its *corners*: the ends of its unfallen edges."""

    ends: Ints  # two corners a seat, or NONE once its edge is of no use
    low: Ints  # each seat's lower cost
    between: Ints  # for each two corners, their bottleneck or more
    # For each node: the call that last passed it, the corner nearest to it, and their bottleneck.
    visits: Ints
    taken: Ints  # one number: how often this has been filled in
    paths: Ints  # three numbers each: its last corner, the seats that it takes, its dearest cost
    lacking: Ints  # of each detour: the seats that it takes
    saving: Ints  # of each detour, the greatest first


def new_local_bottlenecks(nodes: int) -> LocalBottlenecks:
    sizes = _CORNERS, LARGEST, _CORNERS**2, 3 * nodes, 1, 3 * _MOST_PATHS, _MOST_PATHS, _MOST_PATHS
    return LocalBottlenecks(*(np.zeros(size, np.int64) for size in sizes))


@inlined
def _add_corner(
    levels: Levels, local: LocalBottlenecks, node: int, corners: int, floor: int, top: int
) -> int:
    """Climb until another corner has passed, and go on by way of it. Returns the node's corner."""
    visits, between, now, cost = local.visits, local.between, local.taken[0], floor
    while visits[3 * node] != now:
        visits[3 * node], visits[3 * node + 1], visits[3 * node + 2] = now, corners, cost
        if levels.level[node] >= top:
            break
        cost, node = max(cost, levels.level[node]), above(levels, node)
    other, to_other = visits[3 * node + 1], max(cost, visits[3 * node + 2])
    if other != corners and to_other == floor:
        return other
    if cost < visits[3 * node + 2]:
        visits[3 * node + 1], visits[3 * node + 2] = corners, cost
    for corner in range(corners):
        by_other = top if other == corners else max(to_other, between[other * _CORNERS + corner])
        between[corners * _CORNERS + corner] = between[corner * _CORNERS + corners] = by_other
    between[corners * _CORNERS + corners] = floor
    return corners


@inlined
def find_local_bottlenecks(scenario: Scenario, edges: Ints, local: LocalBottlenecks) -> None:
    """Bottlenecks are clipped to the range of the edges' costs, outside which none matters."""
    local.taken[0] += 1
    floor, top, corners = INFINITY, 0, 0
    for edge in edges:
        if not scenario.has_fallen[edge]:
            floor, top = min(floor, scenario.lower[edge]), max(top, scenario.upper[edge])
    for seat in range(len(edges)):
        edge = edges[seat]
        local.ends[2 * seat], local.low[seat] = NONE, scenario.lower[edge]
        if not scenario.has_fallen[edge]:
            for end in range(2):
                node = scenario.graph.target[edge] if end else scenario.graph.source[edge]
                node = leader_at(scenario.levels, node, floor)
                corner = _add_corner(scenario.levels, local, node, corners, floor, top)
                local.ends[2 * seat + end], corners = corner, max(corners, corner + 1)
            if bottleneck_of(local, seat) <= scenario.lower[edge]:
                local.ends[2 * seat] = NONE


@inlined
def bottleneck_of(local: LocalBottlenecks, seat: int) -> int:
    return local.between[local.ends[2 * seat] * _CORNERS + local.ends[2 * seat + 1]]


@inlined
def _keep(local: LocalBottlenecks, found: int, lacking: int, saving: int) -> None:
    while found and local.saving[found - 1] < saving:
        local.lacking[found] = local.lacking[found - 1]
        local.saving[found] = local.saving[found - 1]
        found -= 1
    local.lacking[found], local.saving[found] = lacking, saving


@inlined
def find_detours(local: LocalBottlenecks, seats: int, seat: int, bottleneck: int) -> int:
    """List paths between the seat's ends that cost less than ``bottleneck``, and count them.

    A path takes other seats' edges at their lower costs, and between those the adversary's own
    paths.
    """
    ends, between, paths = local.ends, local.between, local.paths
    start, goal = ends[2 * seat], ends[2 * seat + 1]
    paths[0], paths[1], paths[2] = start, 0, local.low[seat]
    done, count, found = 0, 1, 0
    while done < count:
        corner, taken, cost = paths[3 * done], paths[3 * done + 1], paths[3 * done + 2]
        done += 1
        whole = max(cost, between[corner * _CORNERS + goal])
        if whole < bottleneck:
            _keep(local, found, taken, bottleneck - whole)
            found += 1
        for other in range(seats if whole > cost else 0):
            if other == seat or ends[2 * other] == NONE or taken >> other & 1:
                continue
            near, far = ends[2 * other], ends[2 * other + 1]
            if between[corner * _CORNERS + far] < between[corner * _CORNERS + near]:
                near, far = far, near
            onward = max(cost, between[corner * _CORNERS + near], local.low[other])
            without = min(between[corner * _CORNERS + far], between[start * _CORNERS + far])
            if onward < min(whole, without, bottleneck) and count < _MOST_PATHS:
                paths[3 * count], paths[3 * count + 1] = far, taken | 1 << other
                paths[3 * count + 2], count = onward, count + 1
    return found


@inlined
def saving_at(local: LocalBottlenecks, found: int, choice: int) -> int:
    """Of the best detour whose edges the choice lacks."""
    for detour in range(found):
        if not choice & local.lacking[detour]:
            return local.saving[detour]
    return 0
