"""CSR, compiled, with both MSTs found anew at every configuration from edges sorted once."""

import numba
import numpy as np

from rstp.arrays import Ints
from rstp.graph.multigraph import find, union
from rstp.preprocess import Reduction

FREE, SELECTED, REJECTED = range(3)


def two_kruskals(problem: Reduction) -> int:
    """Returns the number of configurations visited."""
    order = np.argsort(problem.upper, kind="stable")
    graph, lower, upper = problem.graph.take(order), problem.lower[order], problem.upper[order]
    bounds = np.argsort(np.concatenate((lower, upper)), kind="stable")
    return _search(graph.nodes, graph.source, graph.target, lower, upper, bounds)


@numba.njit
def _search(nodes: int, source: Ints, target: Ints, lower: Ints, upper: Ints, bounds: Ints) -> int:
    size, best, visited, depth = len(lower), 2**62, 0, 0
    states, leader = np.zeros((size + 2, size), np.int8), np.arange(nodes)
    while depth >= 0:
        state, visited = states[depth], visited + 1
        bound = joined = 0
        for node in range(nodes):
            leader[node] = node
        for edge in range(size):
            if state[edge] == SELECTED:
                joined += union(leader, source[edge], target[edge])
                bound += upper[edge]
        widest = in_rival = -1
        for edge in range(size):
            if state[edge] == FREE and find(leader, source[edge]) == find(leader, target[edge]):
                state[edge] = REJECTED
            if state[edge] == FREE and (
                widest < 0 or upper[edge] - lower[edge] > upper[widest] - lower[widest]
            ):
                widest = edge
        for edge in range(size):
            if joined == nodes - 1:
                break
            if state[edge] == FREE and union(leader, source[edge], target[edge]):
                joined, bound = joined + 1, bound + upper[edge]
        for node in range(nodes):
            leader[node] = node
        left = nodes - 1
        for at in bounds:
            edge = at if at < size else at - size
            if (at < size) == (state[edge] == REJECTED) and union(
                leader, source[edge], target[edge]
            ):
                bound, left = bound - (lower[edge] if at < size else upper[edge]), left - 1
                rank = lower[edge] - upper[edge], edge
                if state[edge] == FREE and (
                    in_rival < 0 or rank < (lower[in_rival] - upper[in_rival], in_rival)
                ):
                    in_rival = edge
                if not left:
                    break
        if joined < nodes - 1 or bound >= best:
            depth -= 1
        elif widest < 0:
            best, depth = bound, depth - 1
        else:
            edge = widest if in_rival < 0 else in_rival
            for other in range(size):
                states[depth + 1, other] = state[other]
            state[edge], states[depth + 1, edge] = SELECTED, REJECTED
            depth += 1
    return visited
