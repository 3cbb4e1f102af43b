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


class Rival(NamedTuple):
    """The adversary's graph, in which some free edges have fallen."""

    graph: Graph
    lower: Ints
    upper: Ints
    levels: Levels
    has_fallen: Flags


class Survey(NamedTuple):
    """One region as it is now. Its *corners* are the ends of its edges that have not fallen."""

    ends: Ints  # two corners a seat, or NONE once its edge is of no use
    low: Ints  # each seat's lower cost
    between: Ints  # for each two corners, their bottleneck or more
    # For each node: the survey that last passed it, the corner nearest to it, and their bottleneck.
    visits: Ints
    taken: Ints  # one number: the surveys so far
    paths: (
        Ints  # three numbers each: where it has got to, the seats that it takes, its dearest cost
    )
    lacking: Ints  # of each detour: the seats that it takes
    saving: Ints  # of each detour, the greatest first


def new_survey(nodes: int) -> Survey:
    sizes = _CORNERS, LARGEST, _CORNERS**2, 3 * nodes, 1, 3 * _MOST_PATHS, _MOST_PATHS, _MOST_PATHS
    return Survey(*(np.zeros(size, np.int64) for size in sizes))


@inlined
def _add_corner(
    levels: Levels, survey: Survey, node: int, corners: int, floor: int, top: int
) -> int:
    """Climb until another corner has passed, and go on by way of it. Returns the node's corner."""
    visits, between, now, cost = survey.visits, survey.between, survey.taken[0], floor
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
def take_survey(rival: Rival, edges: Ints, survey: Survey) -> None:
    """Bottlenecks are clipped to the range of the edges' costs, outside which none matters."""
    survey.taken[0] += 1
    floor, top, corners = INFINITY, 0, 0
    for edge in edges:
        if not rival.has_fallen[edge]:
            floor, top = min(floor, rival.lower[edge]), max(top, rival.upper[edge])
    for seat in range(len(edges)):
        edge = edges[seat]
        survey.ends[2 * seat], survey.low[seat] = NONE, rival.lower[edge]
        if not rival.has_fallen[edge]:
            for end in range(2):
                node = rival.graph.target[edge] if end else rival.graph.source[edge]
                node = leader_at(rival.levels, node, floor)
                corner = _add_corner(rival.levels, survey, node, corners, floor, top)
                survey.ends[2 * seat + end], corners = corner, max(corners, corner + 1)
            if bottleneck_of(survey, seat) <= rival.lower[edge]:
                survey.ends[2 * seat] = NONE


@inlined
def bottleneck_of(survey: Survey, seat: int) -> int:
    return survey.between[survey.ends[2 * seat] * _CORNERS + survey.ends[2 * seat + 1]]


@inlined
def _keep(survey: Survey, found: int, lacking: int, saving: int) -> None:
    while found and survey.saving[found - 1] < saving:
        survey.lacking[found] = survey.lacking[found - 1]
        survey.saving[found] = survey.saving[found - 1]
        found -= 1
    survey.lacking[found], survey.saving[found] = lacking, saving


@inlined
def find_detours(survey: Survey, seats: int, seat: int, bottleneck: int) -> int:
    """List paths between the seat's ends that cost less than ``bottleneck``, and count them.

    A path takes other seats' edges at their lower costs, and between those the rival's own paths.
    """
    ends, between, paths = survey.ends, survey.between, survey.paths
    start, goal = ends[2 * seat], ends[2 * seat + 1]
    paths[0], paths[1], paths[2] = start, 0, survey.low[seat]
    done, count, found = 0, 1, 0
    while done < count:
        corner, taken, cost = paths[3 * done], paths[3 * done + 1], paths[3 * done + 2]
        done += 1
        whole = max(cost, between[corner * _CORNERS + goal])
        if whole < bottleneck:
            _keep(survey, found, taken, bottleneck - whole)
            found += 1
        for other in range(seats if whole > cost else 0):
            if other == seat or ends[2 * other] == NONE or taken >> other & 1:
                continue
            near, far = ends[2 * other], ends[2 * other + 1]
            if between[corner * _CORNERS + far] < between[corner * _CORNERS + near]:
                near, far = far, near
            onward = max(cost, between[corner * _CORNERS + near], survey.low[other])
            without = min(between[corner * _CORNERS + far], between[start * _CORNERS + far])
            if onward < min(whole, without, bottleneck) and count < _MOST_PATHS:
                paths[3 * count], paths[3 * count + 1] = far, taken | 1 << other
                paths[3 * count + 2], count = onward, count + 1
    return found


@inlined
def saving_at(survey: Survey, found: int, choice: int) -> int:
    """Of the best detour whose edges the choice lacks."""
    for detour in range(found):
        if not choice & survey.lacking[detour]:
            return survey.saving[detour]
    return 0
