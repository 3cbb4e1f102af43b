"""A k-d tree on points of three coordinates, as kernels use it.

Box 1 holds all points, and box b's halves are 2b and 2b + 1. The points are reordered so that each
box has a run of them.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.graph.jit import inlined, leaf

_LEAF = 16  # points at most


class Boxes(NamedTuple):
    points: Floats  # three numbers each
    site: Ints  # each point's place before the reordering
    runs: Ints  # each box's first point, and the one past its last
    corners: Floats  # each box's three least coordinates, and its three greatest


def new_boxes(points: Floats) -> Boxes:
    size, padded = len(points), np.zeros((len(points), 3))
    padded[:, : points.shape[1]] = points
    count = 2 << ((size - 1) // _LEAF).bit_length()
    boxes = Boxes(
        padded.ravel(), np.arange(size), np.zeros(2 * count, np.int64), np.zeros(6 * count)
    )
    _build(boxes)
    return boxes


@inlined
def is_leaf(boxes: Boxes, box: int) -> bool:
    return 4 * box >= len(boxes.runs)


@inlined
def after(box: int) -> int:
    """The next box in a depth-first walk that passes over this one's halves; 0 at the end."""
    while box & 1:
        box >>= 1
    return box + (box > 0)


@inlined
def squared_distance(boxes: Boxes, a: int, b: int) -> float:
    total = 0.0
    for axis in range(3):
        apart = boxes.points[3 * a + axis] - boxes.points[3 * b + axis]
        total += apart * apart
    return total


@inlined
def squared_distance_to_box(boxes: Boxes, point: int, box: int) -> float:
    total = 0.0
    for axis in range(3):
        own = boxes.points[3 * point + axis]
        apart = max(
            boxes.corners[6 * box + axis] - own, own - boxes.corners[6 * box + 3 + axis], 0.0
        )
        total += apart * apart
    return total


@inlined
def enclosing(boxes: Boxes, point: int, box: int, square: float) -> int:
    """The first box, from the point's own up, that has all within this squared distance of it."""
    corners = boxes.corners
    if corners[6] == corners[9] and corners[7] == corners[10] and corners[8] == corners[11]:
        return 1  # all points are in one place, so the halves differ on no axis
    for axis in range(3):
        own = boxes.points[3 * point + axis]
        while box > 1 and corners[6 + axis] < corners[9 + axis]:
            if min(own - corners[6 * box + axis], corners[6 * box + 3 + axis] - own) ** 2 > square:
                break
            box >>= 1
    return box


@inlined
def _halve(boxes: Boxes, first: int, last: int, middle: int, axis: int) -> None:
    """Hoare's selection: no point before ``middle`` lies beyond any from there on."""
    points, site = boxes.points, boxes.site
    while first < last:
        pivot, a, b = points[3 * (first + (last - first) * 618 // 1000) + axis], first, last
        while a <= b:
            while points[3 * a + axis] < pivot:
                a += 1
            while points[3 * b + axis] > pivot:
                b -= 1
            if a <= b:
                site[a], site[b] = site[b], site[a]
                for at in range(3):
                    points[3 * a + at], points[3 * b + at] = points[3 * b + at], points[3 * a + at]
                a, b = a + 1, b - 1
        if middle >= a:
            first = a
        elif middle <= b:
            last = b
        else:
            return


@leaf
def _build(boxes: Boxes) -> None:
    points, _, runs, corners = boxes
    runs[3] = len(boxes.site)
    for box in range(1, len(runs) // 2):
        start, stop, longest, extent = runs[2 * box], runs[2 * box + 1], 0, -1.0
        for axis in range(3):
            least = most = points[3 * start + axis]
            for point in range(start, stop):
                least, most = (
                    min(least, points[3 * point + axis]),
                    max(most, points[3 * point + axis]),
                )
            corners[6 * box + axis], corners[6 * box + 3 + axis] = least, most
            if most - least > extent:
                longest, extent = axis, most - least
        if not is_leaf(boxes, box):
            middle = (start + stop) // 2
            _halve(boxes, start, stop - 1, middle, longest)
            runs[4 * box], runs[4 * box + 1] = start, middle
            runs[4 * box + 2], runs[4 * box + 3] = middle, stop


@leaf
def label_ranges(boxes: Boxes, label: Ints, ranges: Ints) -> None:
    """Give each box the least and the greatest ``label`` of its points."""
    for box in range(len(boxes.runs) // 2 - 1, 0, -1):
        if is_leaf(boxes, box):
            least = most = label[boxes.runs[2 * box]]
            for point in range(boxes.runs[2 * box], boxes.runs[2 * box + 1]):
                least, most = min(least, label[point]), max(most, label[point])
        else:
            least = min(ranges[4 * box], ranges[4 * box + 2])
            most = max(ranges[4 * box + 1], ranges[4 * box + 3])
        ranges[2 * box], ranges[2 * box + 1] = least, most
