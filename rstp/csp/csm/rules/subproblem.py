"""A subproblem is two minors of the network: the designer's and the adversary's.

Outside the kernels it is one packed array. Each array that passes between Python and a kernel costs
a microsecond, and on small subproblems that would outweigh the work.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.graph.jit import inlined, kernel
from rstp.graph.multigraph import Graph, filled, identity, number_sets, union

Packed = Ints

# What becomes of an edge. A free one is selected or rejected; one of the adversary's decided edges
# is contracted once every scenario's MST has it, and deleted once none needs it.
KEEP, SELECT, REJECT, CONTRACT, DELETE = range(5)

_HEADER = 4  # free edges, all edges, the designer's nodes, the adversary's nodes


class Subproblem(NamedTuple):
    """Choose a spanning tree T of ``designer`` to minimise its *value*: its upper cost less the
    MST of ``adversary`` with T's edges at their upper costs. That is the regret, less a constant.

    The designer's edges are the free ones. The adversary has those, then decided edges, whose
    ``lower`` and ``upper`` are equal.
    """

    designer: Graph
    adversary: Graph
    lower: Ints
    upper: Ints
    edges: Ints  # each free edge's position in the reduction
    least: Ints  # the range of what choosing it can add to the value
    most: Ints
    share: Ints  # where the bound's last play ended, for the next to start from
    price: Ints


def new_subproblem(
    graph: Graph,
    lower: Ints,
    upper: Ints,
    adversary: Graph | None = None,
    edges: Ints | None = None,
) -> Packed:
    """Every edge free. The adversary's graph is the designer's, unless it is given."""
    size, other = len(lower), adversary or graph
    header = size, size, graph.nodes, other.nodes
    names = np.arange(size) if edges is None else edges
    return np.concatenate(
        (header, names, *graph[1:], *other[1:], lower, upper, lower, upper, np.zeros(2 * size, int))
    )


def with_decided(packed: Packed, source: Ints, target: Ints, cost: int) -> Packed:
    """The same subproblem, but that the adversary has these edges too."""
    old, costs = view(packed), np.full(len(source), cost)
    header = len(old.edges), len(old.lower) + len(source), old.designer.nodes, old.adversary.nodes
    ends = old.adversary.source, source, old.adversary.target, target
    return np.concatenate(
        (header, old.edges, *old.designer[1:], *ends, old.lower, costs, old.upper, costs, *old[-4:])
    )


def num_free(packed: Packed) -> int:
    return packed.item(0)


def free_edges(packed: Packed) -> Ints:
    return packed[_HEADER : _HEADER + packed.item(0)]


def fingerprint(packed: Packed) -> bytes:
    """The same for two subproblems with the same free edges, minors and costs."""
    return hashlib.sha256(packed[: len(packed) - 4 * packed.item(0)].data).digest()


def plain_fingerprint(packed: Packed) -> bytes:
    """Slower, but mostly the same whatever the nodes' numbers and the decided edges' order."""
    problem, digest = view(packed), hashlib.sha256()
    free = len(problem.edges)
    order = np.concatenate(
        (np.arange(free), free + np.argsort(problem.lower[free:], kind="stable"))
    )
    for graph in (problem.designer, problem.adversary.take(order)):
        ends = np.column_stack(graph[1:]).ravel()
        first_seen = np.full(graph.nodes, len(ends))
        np.minimum.at(first_seen, ends, np.arange(len(ends)))
        digest.update(first_seen[ends].data)
    for column in (packed[:_HEADER], problem.edges, problem.lower[order], problem.upper[order]):
        digest.update(column.data)
    return digest.digest()


def has_one_interval(packed: Packed) -> bool:
    """Whether all free edges have the same interval, and any decided ones are at its top."""
    problem, free = view(packed), num_free(packed)
    return free > 0 and not (np.ptp(problem.lower[:free]) or np.ptp(problem.upper))


def undecided(packed: Packed) -> Ints:
    """Fates that keep every edge."""
    return np.zeros(packed.item(1), np.int64)


@inlined
def packed_length(free: int, size: int) -> int:
    return _HEADER + 7 * free + 4 * size


@kernel
def view(packed: Packed) -> Subproblem:
    """The columns of a packed subproblem. They share its memory."""
    free, size = packed[0], packed[1]
    first = packed[_HEADER:]
    both = first[3 * free :]
    last = both[4 * size :]
    return Subproblem(
        Graph(packed[2], first[free : 2 * free], first[2 * free : 3 * free]),
        Graph(packed[3], both[:size], both[size : 2 * size]),
        both[2 * size : 3 * size],
        both[3 * size : 4 * size],
        first[:free],
        last[:free],
        last[free : 2 * free],
        last[2 * free : 3 * free],
        last[3 * free : 4 * free],
    )


@inlined
def _gather(into: Ints, values: Ints, kept: Ints) -> None:
    for at in range(len(into)):
        into[at] = values[kept[at]]


@kernel
def pack(
    into: Packed, whole: Packed, designer: Graph, adversary: Graph, kept: Ints, free: int
) -> None:
    """Write the edges ``kept`` of ``whole``, the first ``free`` as free, with new ends."""
    into[0], into[1], into[2], into[3] = free, len(kept), designer.nodes, adversary.nodes
    new, old = view(into), view(whole)
    for column, values in (
        (new.designer.source, designer.source),
        (new.designer.target, designer.target),
        (new.adversary.source, adversary.source),
        (new.adversary.target, adversary.target),
        (new.lower, old.lower),
        (new.upper, old.upper),
        (new.edges, old.edges),
        (new.least, old.least),
        (new.most, old.most),
        (new.share, old.share),
        (new.price, old.price),
    ):
        _gather(column, values, kept)


@kernel
def _contract(graph: Graph, fate: Ints, contracted: int) -> Graph:
    size, leader = len(graph.source), identity(graph.nodes)
    for edge in range(size):
        if fate[edge] == contracted:
            union(leader, graph.source[edge], graph.target[edge])
    minor = Graph(number_sets(leader), np.empty(size, np.int64), np.empty(size, np.int64))
    _gather(minor.source, leader, graph.source)
    _gather(minor.target, leader, graph.target)
    return minor


@kernel
def edges_left(packed: Packed, fate: Ints) -> tuple[Ints, int, int]:
    """The edges that the fates leave, free ones first; how many are free; the value set aside."""
    problem = view(packed)
    kept = filled(len(fate), 0)
    free = settled = 0
    for edge in range(len(problem.edges)):
        kept[free] = edge
        free += fate[edge] == KEEP
    size = free
    for edge in range(len(fate)):
        settled += problem.upper[edge] * (int(fate[edge] == SELECT) - int(fate[edge] == CONTRACT))
        if fate[edge] in (SELECT, REJECT) or (fate[edge] == KEEP and edge >= len(problem.edges)):
            kept[size] = edge
            size += 1
    return kept[:size], free, settled


@kernel
def restrict(packed: Packed, fate: Ints) -> tuple[Packed, int]:
    """Carry out one fate an edge. Returns what is left, and the value set aside."""
    problem = view(packed)
    kept, free, settled = edges_left(packed, fate)
    rest = np.empty(packed_length(free, len(kept)), np.int64)
    designer = _contract(problem.designer, fate, SELECT)
    pack(rest, packed, designer, _contract(problem.adversary, fate, CONTRACT), kept, free)
    left = view(rest)
    for at in range(free, len(kept)):
        cost = left.upper[at] if fate[kept[at]] == SELECT else left.lower[at]
        left.lower[at] = left.upper[at] = cost
    return rest, settled
