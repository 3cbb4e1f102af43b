"""The pairs of points that can be in a cheapest tree, without looking at all pairs.

A pair is weak only if it is within a factor of its bottleneck in the MST of the distances. So run
Kruskal's algorithm on that MST, and at each merge look that far round each point of the smaller
side for points of the larger. Of n points, the pair a < b is the number a n + b.
"""

import math

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.geometry.kdtree import (
    Boxes,
    after,
    enclosing,
    is_leaf,
    label_ranges,
    squared_distance,
    squared_distance_to_box,
)
from rstp.graph.jit import inlined, kernel, leaf
from rstp.graph.multigraph import NONE, filled, find, identity, union


def near_pairs(boxes: Boxes, factor: float, slack: float, banned: Ints, most: int) -> Ints | None:
    """The pairs within ``factor * (bottleneck + slack)``, or None if there are more than ``most``.

    No path uses a ``banned`` pair. Those are sorted, and may be among the pairs returned.
    """
    ends, squares = _spanning_forest(boxes, banned)
    order = np.argsort(squares, kind="stable")
    place, sides = _line_up(len(boxes.site), ends.reshape(-1, 2)[order].ravel())
    pairs = np.empty(most, np.int64)  # memory is taken only as it is written
    count = _gather(boxes, place, sides, (factor * (np.sqrt(squares[order]) + slack)) ** 2, pairs)
    return None if count == NONE else pairs[:count]


@inlined
def _pair(size: int, a: int, b: int) -> int:
    return min(a, b) * size + max(a, b)


@inlined
def _is_among(value: int, rising: Ints) -> bool:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low < len(rising) and rising[low] == value


@leaf
def _nearest_stranger(
    boxes: Boxes, group: Ints, ranges: Ints, banned: Ints, point: int, home: int, limit: float
) -> tuple[int, float]:
    """The nearest point of another group, if its square is below ``limit``, or else NONE.

    It looks in the point's ``home`` box first, and then in the other half of each box above.
    """
    own, nearest, top = group[point], NONE, home
    while top:
        box, end = top, after(top)
        while box != end:
            is_own = ranges[2 * box] == own and ranges[2 * box + 1] == own
            if is_own or squared_distance_to_box(boxes, point, box) >= limit:
                box = after(box)
            elif not is_leaf(boxes, box):
                box *= 2
            else:
                for other in range(boxes.runs[2 * box], boxes.runs[2 * box + 1]):
                    square = squared_distance(boxes, point, other)
                    if square < limit and group[other] != own:
                        is_banned = _is_among(_pair(len(group), point, other), banned)
                        nearest, limit = (nearest, limit) if is_banned else (other, square)
                box = after(box)
        top, home = home ^ 1, home >> 1  # the root's other half is 0
    return nearest, limit


@kernel
def _spanning_forest(boxes: Boxes, banned: Ints) -> tuple[Ints, Floats]:
    """Boruvka's algorithm. Returns two points an edge, and each edge's squared length."""
    size, count = len(boxes.site), 0
    ends, squares = filled(2 * size, 0), np.zeros(size)
    leader, group, ranges = identity(size), identity(size), filled(len(boxes.runs), 0)
    # Each point's nearest stranger when last found, and a square below which it has none.
    stranger, clear = filled(size, NONE), np.zeros(size)
    best, least = filled(size, NONE), np.zeros(size)  # each group's point with the nearest stranger
    while count < size - 1:
        for point in range(size):
            group[point], best[point], least[point] = find(leader, point), NONE, math.inf
        label_ranges(boxes, group, ranges)
        for point in range(size):
            if stranger[point] != NONE and group[stranger[point]] == group[point]:
                stranger[point] = NONE
            elif stranger[point] != NONE and clear[point] < least[group[point]]:
                best[group[point]], least[group[point]] = point, clear[point]
        for home in range(len(boxes.runs) // 4, len(boxes.runs) // 2):
            for point in range(boxes.runs[2 * home], boxes.runs[2 * home + 1]):
                own = group[point]
                if stranger[point] == NONE and clear[point] < least[own]:
                    stranger[point], clear[point] = _nearest_stranger(
                        boxes, group, ranges, banned, point, home, least[own]
                    )
                    if stranger[point] != NONE:
                        best[own], least[own] = point, clear[point]
        before = count
        for point in best:
            if point != NONE and union(leader, point, stranger[point]):
                ends[2 * count], ends[2 * count + 1] = point, stranger[point]
                squares[count] = clear[point]
                count += 1
        if count == before:  # the bans leave it disconnected
            break
    return ends[: 2 * count], squares[:count]


@kernel
def _line_up(size: int, ends: Ints) -> tuple[Ints, Ints]:
    """A place for each point, such that the two sides of each merge are runs next to each other.

    Also returns three places a merge: where its sides start, and where the second ends.
    """
    leader, last = identity(size), identity(size)  # a list runs from its leader to its last
    following, sides = filled(size, NONE), filled(3 * len(ends) // 2, 0)
    for merge in range(len(ends) // 2):
        a, b = find(leader, ends[2 * merge]), find(leader, ends[2 * merge + 1])
        a, b = min(a, b), max(a, b)
        sides[3 * merge], sides[3 * merge + 1], sides[3 * merge + 2] = a, b, last[b]
        following[last[a]], last[a], leader[b] = b, last[b], a
    place, count = filled(size, 0), 0
    for root in range(size):
        point = root if leader[root] == root else NONE
        while point != NONE:
            place[point], point, count = count, following[point], count + 1
    for at in range(len(sides)):
        sides[at] = place[sides[at]] + (at % 3 == 2)
    return place, sides


@kernel
def _gather(boxes: Boxes, place: Ints, sides: Ints, reach: Floats, pairs: Ints) -> int:
    """Fill ``pairs`` with those within each merge's squared ``reach``. NONE if they do not fit."""
    size, count = len(place), 0
    at_place, home, ranges = filled(size, 0), filled(size, 0), filled(len(boxes.runs), 0)
    for box in range(len(boxes.runs) // 4, len(boxes.runs) // 2):
        for point in range(boxes.runs[2 * box], boxes.runs[2 * box + 1]):
            at_place[place[point]], home[point] = point, box
    label_ranges(boxes, place, ranges)
    for merge in range(len(reach)):
        start, middle, stop = sides[3 * merge], sides[3 * merge + 1], sides[3 * merge + 2]
        small, (low, high) = (start, middle), (middle, stop)
        if middle - start > stop - middle:
            small, (low, high) = (middle, stop), (start, middle)
        for at in range(small[0], small[1]):
            point = at_place[at]
            box = enclosing(boxes, point, home[point], reach[merge])
            end = after(box)
            while box != end:
                is_foreign = ranges[2 * box] >= high or ranges[2 * box + 1] < low
                if is_foreign or squared_distance_to_box(boxes, point, box) > reach[merge]:
                    box = after(box)
                elif not is_leaf(boxes, box):
                    box *= 2
                else:
                    for other in range(boxes.runs[2 * box], boxes.runs[2 * box + 1]):
                        is_across = low <= place[other] < high
                        if is_across and squared_distance(boxes, point, other) <= reach[merge]:
                            if count == len(pairs):
                                return NONE
                            pairs[count] = _pair(size, point, other)
                            count += 1
                    box = after(box)
    return count
