"""Regions as arrays, with the cuts and cycles that they hold the designer to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.graph.jit import inlined
from rstp.graph.multigraph import Graph

LARGEST = 6  # edges in a region
CUT, CYCLE = 0, 1


class Rule(NamedTuple):
    """A cut or a cycle of the designer's graph: the edges of a region, and perhaps ``further``."""

    kind: int
    edges: tuple[int, ...]
    further: Sequence[int]


class Regions(NamedTuple):
    """A *seat* is an edge's place in a region, and a *choice* has a bit for each of its seats.

    Region r's cut is rule 2 r + CUT, and its cycle rule 2 r + CYCLE.
    """

    first_seat: Ints  # of each region, and one more to close the last
    first_entry: Ints  # the same in a table, which has an entry for each choice
    edge: Ints  # of each seat
    region: Ints  # of each seat
    first_home: Ints  # of each edge, in ``homes``
    homes: Ints  # the seats, by edge
    holds: Flags  # of each rule: whether the region has it
    first_further: Ints  # of each rule, in ``further``
    further: Ints


class Stars(NamedTuple):
    """The edges at each node of a graph."""

    first: Ints
    edges: Ints


@inlined
def further_of(regions: Regions, rule: int) -> slice:
    return slice(regions.first_further[rule], regions.first_further[rule + 1])


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each of ``count`` keys starts among the sorted positions, and those positions."""
    return _starts(np.bincount(keys, minlength=count)), np.argsort(keys, kind="stable")


def stars_of(graph: Graph, edges: Ints) -> Stars:
    first, ends = grouped(np.concatenate((graph.source[edges], graph.target[edges])), graph.nodes)
    return Stars(first, np.tile(edges, 2)[ends])


def new_regions(rules: Sequence[Rule], free: int) -> Regions:
    """Rules on the same edges share a region. Of two of one kind, the earlier stays."""
    numbers = {edges: at for at, edges in enumerate(dict.fromkeys(rule.edges for rule in rules))}
    holds = np.zeros(2 * len(numbers), bool)
    further: list[Sequence[int]] = [()] * len(holds)
    for rule in reversed(rules):
        at = 2 * numbers[rule.edges] + rule.kind
        holds[at], further[at] = True, rule.further
    sizes = np.array([*map(len, numbers)], np.int64)
    seated = np.array([edge for edges in numbers for edge in edges], np.int64)
    return Regions(
        _starts(sizes),
        _starts(1 << sizes),
        seated,
        np.arange(len(sizes)).repeat(sizes),
        *grouped(seated, free),
        holds,
        _starts(np.array([*map(len, further)], np.int64)),
        np.array([edge for edges in further for edge in edges], np.int64),
    )


def _starts(sizes: Ints) -> Ints:
    return np.concatenate(([0], np.cumsum(sizes)))
