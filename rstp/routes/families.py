"""Seeded families of networks for routes, each with a trip of its own."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from rstp.arcs import Arcs
from rstp.arrays import Floats, Ints
from rstp.edgelist import MOST_EDGES, EdgeList
from rstp.errors import InputError, TooLargeError


def _intervals(rng: Generator, size: int, spread: float) -> tuple[Floats, Floats]:
    """Around a base from 10 to 2,000: the lower cost uniform within the spread, the upper above."""
    base, first, second = 10 + 1990 * rng.random(size), rng.random(size), rng.random(size)
    lower = base * (1 + spread * (2 * first - 1))
    return lower.round(), (lower + second * (base * (1 + spread) - lower)).round()


def _whole_width(width: float, nodes: int) -> int:
    if width != int(width) or width < 1:
        raise InputError(f"width must be a whole number, 1 or more, not {width!r}")
    if nodes * min(width, nodes) > 2 * MOST_EDGES:
        raise TooLargeError(f"cannot generate more than {2 * MOST_EDGES:,} arcs")
    return int(width)


def _trip(tail: Ints, head: Ints, costs: tuple[Floats, Floats], x: Ints, y: Floats) -> Arcs:
    places = zip(x.astype(float).tolist(), y.astype(float).tolist(), strict=True)
    edges = EdgeList(range(len(x)), tail, head, *costs, dict(enumerate(places)))
    return Arcs(edges).with_trip(0, len(x) - 1)


def _layered(rng: Generator, nodes: int, width: int = 5, spread: float = 0.9) -> Arcs:
    """The origin, layers of ``width`` nodes, and the destination. Each leads to all of the next."""
    width, node = _whole_width(width, nodes), np.arange(nodes)
    layer = (node + width - 1) // width
    layer[1:][-1:] = layer[-2:][0] + 1
    first = np.searchsorted(layer, layer + 1)
    onward = np.searchsorted(layer, layer + 2) - first
    tail = node.repeat(onward)
    head = np.arange(len(tail)) + (first + onward - np.cumsum(onward))[tail]
    across = node - np.searchsorted(layer, layer) - (np.bincount(layer)[layer] - 1) / 2
    return _trip(tail, head, _intervals(rng, len(tail), spread), layer, across)


def _grid(rng: Generator, nodes: int, width: int = 0, spread: float = 0.9) -> Arcs:
    """An arc each way between neighbours, from corner to corner. A ``width`` of 0 is a square."""
    if nodes > MOST_EDGES // 2:
        raise TooLargeError(f"cannot generate more than {2 * MOST_EDGES:,} arcs")
    width, far = _whole_width(width or int(nodes**0.5), 1), np.repeat(np.arange(nodes), 2)
    near = far - np.tile([width, 1], nodes)
    is_link = near >= 0
    is_link[1::2] &= far[1::2] % width > 0
    ends = np.column_stack((near, far))[is_link]
    tail, head = ends.ravel(), ends[:, ::-1].ravel()
    x, y = np.divmod(np.arange(nodes), width)
    return _trip(tail, head, _intervals(rng, len(tail), spread), x, y.astype(float))


ROUTE_FAMILIES: dict[str, Callable[..., Arcs]] = {"layered": _layered, "directed-grid": _grid}
