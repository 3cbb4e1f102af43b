"""Seeded families of instances: the paper's classes 1 to 8, and others beyond it."""

import inspect
import math
import zlib
from collections.abc import Callable
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.random import Generator

from rstp.arrays import Floats, Ints
from rstp.edgelist import EdgeList
from rstp.errors import InputError, TooLargeError, unknown
from rstp.instance import Instance
from rstp.routes.families import ROUTE_FAMILIES

_MOST_PAIRS = 50_000_000
_CLUSTER = 5
_STEPS = 10**6  # "real" costs have six decimals, so files are short and answers exact


def generate(family: str, nodes: int, seed: int = 0, **options: Any) -> Instance:
    """Make a random instance, which is the same for the same arguments.

    Parameters
    ----------
    family : str
        The paper's ``"class1"`` to ``"class8"``. Complete graphs: ``"euclidean"``, ``"alike"``,
        ``"gk-u"``, ``"gk-1"`` and ``"gk-2"``. Square grids: ``"grid"``, ``"roads"``, ``"streets"``,
        ``"alike-grid"`` and ``"lattice"``. With [0, 1] on each edge: ``"equal"``, a sparse graph,
        and ``"layers"``, a clique and a hub with a layer between them. For routes:
        ``"layered"`` and ``"directed-grid"``, which give `Arcs` with a trip of their own.
    nodes : int
        How many nodes.
    seed : int, default 0
        Chooses the instance.
    **options
        ``whole=True`` gives whole costs in the classes and ``"grid"``. ``spread`` is the intervals'
        relative width in ``"euclidean"``, ``"roads"``, ``"streets"`` and ``"lattice"``. ``degree``
        is the mean degree of ``"equal"``. ``shift`` and ``density`` are the extra cost and the
        probability of a link between two clusters, in classes 7 and 8. In classes 1 to 6,
        ``density`` is that of any link. The families of routes take ``spread``, and the ``width``
        of a layer or a row.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If the family or an option is unknown, or a number is out of range.
    TooLargeError
        If it would have over 50 million edges.

    Examples
    --------
    >>> import rstp
    >>> rstp.generate("class1", 10, seed=1, whole=True)
    <Instance: 10 nodes, 45 edges>
    """
    if family not in (families := FAMILIES | ROUTE_FAMILIES):
        raise unknown("family", family, families)
    for name, value, least in (("nodes", nodes, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    if nodes > _MOST_PAIRS // 2:
        raise TooLargeError(f"cannot generate more than {_MOST_PAIRS // 2:,} nodes")
    known = list(inspect.signature(families[family]).parameters)[2:]
    for name, value in options.items():
        if name not in known:
            raise unknown(f"{family} option", name, known)
        most = 1 if name in ("density", "spread", "whole") else 1e9
        if not isinstance(value, Real) or not 0 <= float(value) <= most:
            raise InputError(f"{name} must be a number from 0 to {most:g}, not {value!r}")
    rng = np.random.default_rng([zlib.crc32(family.encode()), nodes, seed])
    made = families[family](rng, int(nodes), **options)
    return made if isinstance(made, Instance) else Instance(made)


def _pairs(nodes: int) -> tuple[Ints, Ints]:
    if nodes * (nodes - 1) // 2 > _MOST_PAIRS:
        raise TooLargeError(f"{nodes:,} nodes make more than {_MOST_PAIRS:,} pairs")
    source, target = np.triu_indices(nodes, 1)
    return source.astype(np.int64), target.astype(np.int64)


def _intervals(
    rng: Generator, size: int, tops: tuple[int, int], whole: bool, shift: Any = 0
) -> tuple[Floats, Floats]:
    """Lower uniform on [0, tops[0]], then upper on (lower, tops[1]]."""
    steps = 1 if whole else _STEPS
    top_lower, top_upper = tops[0] * steps, tops[1] * steps
    lower = np.floor(rng.random(size) * min(top_lower + 1, top_upper))
    upper = lower + 1 + np.floor(rng.random(size) * (top_upper - lower))
    shift = np.rint(shift * steps)
    return (lower + shift) / steps, (upper + shift) / steps


def _around(rng: Generator, length: Floats, spread: float) -> tuple[Floats, Floats]:
    lower = length * (1 - spread * rng.random(len(length)))
    upper = lower + rng.random(len(length)) * (length * (1 + spread) - lower)
    return lower.round(3), upper.round(3)


def _complete(
    tops: tuple[int, int], rng: Generator, nodes: int, whole: bool = False, density: float = 1
) -> EdgeList:
    source, target = _pairs(nodes)
    if density < 1:  # each node keeps its link to one earlier node, so that all stay connected
        parent = np.floor(rng.random(nodes) * np.arange(nodes))
        keep = (rng.random(len(source)) < density) | (parent[target] == source)
        source, target = source[keep], target[keep]
    return EdgeList(range(nodes), source, target, *_intervals(rng, len(source), tops, whole))


def _two_level(
    binary_tree: bool,
    rng: Generator,
    nodes: int,
    whole: bool = False,
    shift: float = 11,
    density: float = 5 / 9,
) -> EdgeList:
    """Complete clusters of five, linked by dearer edges: all to all, or as a binary tree.

    The paper gives neither ``shift`` nor ``density``. 5/9 fits its 725 edges at 50 nodes.
    """
    source, target = _pairs(nodes)
    first, second = source // _CLUSTER, target // _CLUSTER
    gateways = (source % _CLUSTER == 0) & (target % _CLUSTER == 0)  # keep it connected
    linked = (rng.random(len(source)) < density) | gateways
    if binary_tree:
        linked &= (second - 1) // 2 == first
    keep = linked | (first == second)
    costs = _intervals(rng, int(keep.sum()), (10, 10), whole, shift * (first != second)[keep])
    positions = {}
    for node in range(nodes):
        cluster, clusters = node // _CLUSTER, math.ceil(nodes / _CLUSTER)
        if binary_tree:
            level = (cluster + 1).bit_length() - 1
            width = 3 * 2 ** (clusters.bit_length() - 1)
            centre = complex(width * ((cluster + 1.5) / 2**level - 1), -4 * level)
        else:
            centre = (1 + 0.6 * clusters) * np.exp(2j * np.pi * cluster / clusters)
        point = centre + 1j * np.exp(2j * np.pi * node / _CLUSTER)
        positions[node] = float(point.real), float(point.imag)
    return EdgeList(range(nodes), source[keep], target[keep], *costs, dict(positions.items()))


def _euclidean(rng: Generator, nodes: int, spread: float = 0.5) -> EdgeList:
    source, target = _pairs(nodes)
    x, y = 100 * rng.random((2, nodes))
    length = np.sqrt((x[source] - x[target]) ** 2 + (y[source] - y[target]) ** 2)
    positions = {node: (float(x[node]), float(y[node])) for node in range(nodes)}
    costs = _around(rng, length, spread)
    return EdgeList(range(nodes), source, target, *costs, dict(positions.items()))


def _lattice(nodes: int, costs: Callable[[int], tuple[Floats, Floats]]) -> EdgeList:
    """Rows of equal length, the last one short unless ``nodes`` is a square."""
    side, target = math.isqrt(nodes), np.repeat(np.arange(nodes), 2)
    source = target - np.tile([side, 1], nodes)
    keep = source >= 0
    keep[1::2] &= target[1::2] % side > 0
    positions = {node: (float(node % side), float(node // side)) for node in range(nodes)}
    bounds = costs(int(keep.sum()))
    return EdgeList(range(nodes), source[keep], target[keep], *bounds, dict(positions.items()))


def _grid(rng: Generator, nodes: int, whole: bool = False) -> EdgeList:
    return _lattice(nodes, lambda size: _intervals(rng, size, (10, 10), whole))


def _roads(rng: Generator, nodes: int, spread: float = 0.15) -> EdgeList:
    return _lattice(nodes, lambda size: _around(rng, 1 + 9 * rng.random(size), spread))


def _equal(rng: Generator, nodes: int, degree: float = 6) -> EdgeList:
    """A random tree plus random edges up to the mean ``degree``, every interval [0, 1]."""
    links = {(int(rng.random() * node), node) for node in range(1, nodes)}
    size = min(round(nodes * degree / 2), nodes * (nodes - 1) // 2)
    if size > _MOST_PAIRS:
        raise TooLargeError(f"cannot generate more than {_MOST_PAIRS:,} edges")
    while len(links) < size:
        a, b = sorted(int(draw * nodes) for draw in rng.random(2))
        if a != b:
            links.add((a, b))
    source, target = np.array(sorted(links), np.int64).reshape(-1, 2).T.copy()
    return EdgeList(range(nodes), source, target, np.zeros(len(links)), np.ones(len(links)))


def _layers(rng: Generator, nodes: int) -> EdgeList:
    """Half the nodes are a clique. The last is a hub, and each other has a link to it and two into
    the clique. Every interval is [0, 1]."""
    if nodes < 5:  # too few for a layer
        return _equal(rng, nodes)
    core, middle = nodes // 2, np.arange(nodes // 2, nodes - 1)
    draws = rng.random((2, len(middle)))
    first = (draws[0] * core).astype(np.int64)
    second = (first + 1 + (draws[1] * (core - 1)).astype(np.int64)) % core
    source, target = _pairs(core)
    source = np.concatenate((source, first, second, middle))
    target = np.concatenate((target, middle, middle, np.full(len(middle), nodes - 1)))
    return EdgeList(range(nodes), source, target, np.zeros(len(source)), np.ones(len(source)))


def _alike_costs(rng: Generator, size: int) -> tuple[Floats, Floats]:
    return np.floor(100 + 11 * rng.random(size)), np.floor(200 + 11 * rng.random(size))


def _alike(rng: Generator, nodes: int) -> EdgeList:
    source, target = _pairs(nodes)
    return EdgeList(range(nodes), source, target, *_alike_costs(rng, len(source)))


def _alike_grid(rng: Generator, nodes: int) -> EdgeList:
    return _lattice(nodes, partial(_alike_costs, rng))


def _streets(rng: Generator, nodes: int, spread: float = 0.25) -> EdgeList:
    """A city's grid: blocks are 100 long, but one in five is from 50 to 150."""

    def costs(size: int) -> tuple[Floats, Floats]:
        odd, draws = rng.random((2, size))
        length = np.where(odd < 0.2, np.floor(50 + 101 * draws), 100)
        return (length * (1 - spread)).round(6), (length * (1 + spread)).round(6)

    return _lattice(nodes, costs)


def _sites_on_a_lattice(_: Generator, nodes: int, spread: float = 0.1) -> EdgeList:
    """Sites 10 apart, with the links that an MST can have in some scenario. No seed matters."""
    side = math.isqrt(nodes)
    y, x = np.divmod(np.arange(nodes), side)
    # A link is of no use if even its lower cost is above the upper cost of the unit steps.
    reach = (1 + spread) / (1 - spread) if spread < 1 else math.inf
    steps = min(reach, nodes)
    if nodes * min(nodes, math.pi * steps**2) / 2 > _MOST_PAIRS:
        raise TooLargeError(f"cannot generate more than {_MOST_PAIRS:,} edges")
    from scipy.spatial import KDTree

    pairs = KDTree(np.column_stack((x, y))).query_pairs(steps + 1e-9, output_type="ndarray")
    source, target = pairs[np.lexsort(pairs.T[::-1])].astype(np.int64).T.copy()
    length = 10 * np.hypot(x[source] - x[target], y[source] - y[target])
    costs = (length * (1 - spread)).round(6), (length * (1 + spread)).round(6)
    positions = {node: (10.0 * int(x[node]), 10.0 * int(y[node])) for node in range(nodes)}
    return EdgeList(range(nodes), source, target, *costs, dict(positions.items()))


def _goerigk_khosravi(kind: int, rng: Generator, nodes: int) -> EdgeList:
    """A lower cost and a width: both 0 to 100; one small and one large; or both alike."""
    source, target = _pairs(nodes)
    draws = rng.random((2, len(source)))
    is_large = rng.random(len(source)) < 0.5
    lower, width = np.floor(10 * draws + 1 if kind else 101 * draws)
    if kind:
        lower, width = lower + 90 * is_large, width + 90 * (is_large == (kind == 2))
    return EdgeList(range(nodes), source, target, lower, lower + width)


FAMILIES: dict[str, Callable[..., EdgeList]] = {
    "class1": partial(_complete, (10, 10)),
    "class2": partial(_complete, (15, 15)),
    "class3": partial(_complete, (20, 20)),
    "class4": partial(_complete, (10, 20)),
    "class5": partial(_complete, (15, 30)),
    "class6": partial(_complete, (20, 40)),
    "class7": partial(_two_level, False),
    "class8": partial(_two_level, True),
    "euclidean": _euclidean,
    "grid": _grid,
    "roads": _roads,
    "equal": _equal,
    "layers": _layers,
    "alike": _alike,
    "alike-grid": _alike_grid,
    "streets": _streets,
    "lattice": _sites_on_a_lattice,
    "gk-u": partial(_goerigk_khosravi, 0),
    "gk-1": partial(_goerigk_khosravi, 1),
    "gk-2": partial(_goerigk_khosravi, 2),
}
