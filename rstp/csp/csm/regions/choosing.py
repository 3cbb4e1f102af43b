"""Choose the regions: short cuts and cycles among edges that only some trees of a play have."""

import math
from collections.abc import Generator

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.csp.csm.regions.layout import CUT, CYCLE, LARGEST, Rule, Stars, stars_of
from rstp.graph.jit import kernel, leaf
from rstp.graph.multigraph import NONE, Graph, contract, filled

_SURE = 0.05  # a share this near 0 or 1 keeps an edge out of the regions
_CYCLES = 2  # through each edge
_LONGEST = 32  # edges of a cycle
_MOST_REACHED = 96  # nodes, in the search for one
_MOST_STEPS = 256  # from one of those
_DIGEST = np.random.default_rng(0).integers(2**36, size=_LONGEST)  # tells cycles apart quickly
_BATCH = 2000  # nodes or edges between two pauses
_WORK = 5000  # for each of those, in about nanoseconds


def choose_rules(designer: Graph, share: Floats) -> Generator[int, None, list[Rule]]:
    """Yields its work as it goes. The rules have a bounded number of edges for each edge."""
    doubt, rules = np.minimum(share, 1 - share).tolist(), list[Rule]()

    def add(kind: int, edges: list[int]) -> None:
        edges.sort(key=doubt.__getitem__, reverse=True)
        seats = sum(doubt[edge] > _SURE for edge in edges[:LARGEST])
        if seats > 1:
            rules.append(Rule(kind, tuple(sorted(edges[:seats])), edges[seats:]))

    minor = contract(designer, np.flatnonzero(share >= 1 - _SURE))
    crossing = np.flatnonzero(minor.source != minor.target)
    cuts = stars_of(minor, crossing)
    for node, cut in enumerate(np.split(cuts.edges, cuts.first[1:-1]), 1):
        add(CUT, cut.tolist())
        if node % _BATCH == 0:
            yield _BATCH * _WORK
    # A cycle binds most where the designer likes its edges, and sure edges take no seat.
    length = np.where(share >= 1 - _SURE, 0.01, np.where(share <= _SURE, math.inf, 1 - 0.3 * share))
    unsure = np.flatnonzero(np.array(doubt) > _SURE)
    stars = stars_of(designer, np.flatnonzero(share > _SURE))
    for start in range(0, len(unsure), _BATCH):
        edges = unsure[start : start + _BATCH]
        found = _short_cycles(designer, stars, length, edges, _CYCLES, LARGEST - 1.0)
        cycles = np.sort(found.reshape(-1, _LONGEST))
        for cycle in cycles[np.unique(cycles @ _DIGEST, return_index=True)[1]].tolist():
            add(CYCLE, cycle[cycle.count(NONE) :])
        yield 4 * len(edges) * _WORK
    return sorted(rules, key=lambda rule: len(rule.further))


@leaf
def _shortest_cycle(
    graph: Graph,
    stars: Stars,
    length: Floats,
    edge: int,
    most: float,
    far: Floats,
    by: Ints,
    reached: Ints,
    cycle: Ints,
) -> None:
    """Dijkstra's search between the ends of ``edge``. ``far`` is infinite before and after."""
    start, goal = graph.source[edge], graph.target[edge]
    far[start], by[start], reached[0], done, count = 0.0, edge, start, 0, 1
    while done < count:
        for at in range(done + 1, count):
            if far[reached[at]] < far[reached[done]]:
                reached[at], reached[done] = reached[done], reached[at]
        node, done = reached[done], done + 1
        if far[node] >= far[goal]:
            break
        for step in stars.edges[stars.first[node] : stars.first[node + 1]][:_MOST_STEPS]:
            other = graph.source[step] + graph.target[step] - node
            has_room = far[other] < math.inf or other == goal or count < _MOST_REACHED
            if far[node] + length[step] < min(far[other], most) and has_room:
                if far[other] == math.inf:
                    reached[count], count = other, count + 1
                far[other], by[other] = far[node] + length[step], step
    node, size = goal, 0
    while far[goal] < math.inf and size < len(cycle):
        cycle[size], size = by[node], size + 1
        if node == start:
            break
        node = graph.source[by[node]] + graph.target[by[node]] - node
    if size and cycle[size - 1] != edge:  # it is too long
        for at in range(size):
            cycle[at] = NONE
    for node in reached[:count]:
        far[node] = math.inf


@kernel
def _short_cycles(
    graph: Graph, stars: Stars, length: Floats, edges: Ints, each: int, most: float
) -> Ints:
    """For each edge, cycles that share no other unsure edge, each padded to _LONGEST with NONE."""
    found, reached = filled(len(edges) * each * _LONGEST, NONE), filled(_MOST_REACHED + 1, 0)
    far, by, open_length = np.empty(graph.nodes), filled(graph.nodes, 0), np.empty(len(length))
    for node in range(graph.nodes):
        far[node] = math.inf
    for edge in range(len(length)):
        open_length[edge] = length[edge]
    for at in range(len(edges)):
        own = found[at * each * _LONGEST :][: each * _LONGEST]
        open_length[edges[at]] = math.inf
        for number in range(each):
            cycle = own[number * _LONGEST :][:_LONGEST]
            _shortest_cycle(graph, stars, open_length, edges[at], most, far, by, reached, cycle)
            for edge in cycle:
                if edge != NONE and length[edge] > 0.5:
                    open_length[edge] = math.inf
        open_length[edges[at]] = length[edges[at]]
        for edge in own:
            if edge != NONE:
                open_length[edge] = length[edge]
    return found
