"""The edges of a dense network that some flipped tree may need, and their narrower marginals."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.graph.bottleneck import bottlenecks, path_maxima
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import INFINITY
from rstp.graph.sorting import ascending
from rstp.preprocess import Reduction


class Core(NamedTuple):
    """It holds for the flip of any edge that is not ``exempt``."""

    rejected: Flags
    exempt: Flags  # rejected edges that the adversary counted on at their lower costs
    least: Ints
    most: Ints


def whole_core(least: Ints, most: Ints) -> Core:
    """The core that rejects nothing."""
    nothing = np.zeros(len(least), bool)
    return Core(nothing, nothing, least, most)


def find_core(problem: Reduction, most: Ints, kept: Flags) -> Core:
    """Reject each edge that two disjoint paths beat, since one flip can spoil only one of them."""
    graph, lower, upper = problem.graph, problem.lower, problem.upper
    rejected, exempt = np.zeros((2, len(lower)), bool)
    while True:
        in_rival, bottleneck = bottlenecks(graph, np.where(rejected, lower, upper))
        exempt |= in_rival & rejected
        least = lower + upper - bottleneck.clip(lower, upper)
        cost = np.where(rejected, INFINITY, most)
        first = kruskal(graph, ascending(cost))
        cost[first] = INFINITY
        second = kruskal(graph, ascending(cost))
        beaten = ~rejected & ~kept & (least >= path_maxima(graph, second, cost))
        beaten[first] = beaten[second] = False
        if not beaten.any():
            return Core(
                rejected, exempt, np.where(rejected, upper, least), np.where(rejected, upper, most)
            )
        rejected |= beaten
