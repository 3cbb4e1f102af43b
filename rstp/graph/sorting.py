"""A stable sort for kernels: it compiles and runs several times faster than Numba's own."""

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import identity

_SHORT = 16  # runs up to this length are left to the closing insertion sort


@inlined
def _distribute(items: Ints, key: Ints, start: int, stop: int, spare: Ints, ends: Ints) -> int:
    """Spread a run over buckets of equal width. Returns their number; ``ends`` says where."""
    least = most = key[items[start]]
    for at in range(start, stop):
        spare[at] = items[at]
        least, most = min(least, key[items[at]]), max(most, key[items[at]])
    if least == most:
        return 0
    shift = 0
    while not 0 <= (most >> shift) - (least >> shift) < 2 * (stop - start):
        shift += 1
    least >>= shift
    buckets = (most >> shift) - least + 1
    for bucket in range(buckets):
        ends[bucket] = 0
    for at in range(start, stop):
        ends[(key[spare[at]] >> shift) - least] += 1
    position = start
    for bucket in range(buckets):
        ends[bucket], position = position, position + ends[bucket]
    for at in range(start, stop):
        bucket = (key[spare[at]] >> shift) - least
        items[ends[bucket]] = spare[at]
        ends[bucket] += 1
    return buckets


@kernel
def sort_by(items: Ints, key: Ints) -> None:
    """Sort ``items`` in place by ``key[item]``, keeping the order of ties (an MSD radix sort)."""
    size = len(items)
    if size > _SHORT:
        spare, ends = np.empty(size, np.int64), np.empty(2 * size, np.int64)
        runs = np.empty(2 * (size // _SHORT + 1), np.int64)
        runs[0], runs[1], top = 0, size, 2
        while top:
            top -= 2
            start = runs[top]
            for bucket in range(_distribute(items, key, start, runs[top + 1], spare, ends)):
                if ends[bucket] - start > _SHORT:
                    runs[top], runs[top + 1] = start, ends[bucket]
                    top += 2
                start = ends[bucket]
    for at in range(1, size):
        item, hole = items[at], at
        while hole and key[items[hole - 1]] > key[item]:
            items[hole] = items[hole - 1]
            hole -= 1
        items[hole] = item


@kernel
def ascending(key: Ints) -> Ints:
    """All positions of ``key``, by value and then by position."""
    items = identity(len(key))
    sort_by(items, key)
    return items
