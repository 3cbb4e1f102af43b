"""Lay out a network so that distances on the page follow those along its links.

Multidimensional scaling on a few pivots gives a start, and stress majorisation on the links and the
pivots improves it, in time linear in the nodes.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from rstp.arrays import Floats, Ints

_TERMS = 500_000  # nodes times pivots
_FEWEST_PIVOTS, _STEPS = 12, 60


def stress_layout(nodes: int, source: Ints, target: Ints, length: Floats) -> Floats:
    """The links must be distinct, no loops, of positive length, and connect the nodes."""
    network = csr_array(
        (length, (source.astype(np.int32), target.astype(np.int32))), (nodes, nodes)
    )
    pivots, distance = _pivots(network, min(nodes, 200, max(_FEWEST_PIVOTS, _TERMS // nodes)))
    squares = distance**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    start = left[:, :2] * np.sqrt(sizes[:2])
    points = start[:, 0] + 1j * start[:, 1]
    points *= distance.sum() / np.abs(points[:, None] - points[pivots]).sum()
    noise = np.random.default_rng(0).normal(0, 0.05 * np.median(length), (2, nodes))
    points += noise[0] + 1j * noise[1]  # parts nodes that the pivots cannot tell apart

    # Each pivot speaks for the nodes around it.
    far = nodes / len(pivots) / np.where(distance > 0, squares, np.inf)
    tails, heads, lengths = np.r_[source, target], np.r_[target, source], np.r_[length, length]
    near = 2 / lengths**2
    total = far.sum(axis=1) + np.bincount(tails, near, nodes)
    for _ in range(_STEPS):
        apart, along = points[:, None] - points[pivots], points[tails] - points[heads]
        pulls = near * (points[heads] + lengths * along / (np.abs(along) + 1e-300))
        sums = far @ points[pivots] + (far * distance / (np.abs(apart) + 1e-300) * apart).sum(
            axis=1
        )
        sums += np.bincount(tails, pulls.real, nodes) + 1j * np.bincount(tails, pulls.imag, nodes)
        points += 0.9 * (sums / total - points)
    # Turn it so that the links run along the axes, as far as they have a grain.
    along = points[source] - points[target]
    points *= np.exp(-1j * np.angle(np.exp(4j * np.angle(along)).sum()) / 4)
    return np.column_stack((points.real, points.imag))


def _pivots(network: csr_array, count: int) -> tuple[list[int], Floats]:
    """Each as far from the others as can be, and every node's distances to them."""
    pivots, columns, nearest = [], [], dijkstra(network, False, 0)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        columns.append(dijkstra(network, False, pivots[-1]))
        nearest = np.minimum(nearest, columns[-1]) if len(pivots) > 1 else columns[-1]
    return pivots, np.column_stack(columns)
