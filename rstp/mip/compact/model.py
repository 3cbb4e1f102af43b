"""The model of Yaman, Karasan and Pinar (2001), in PuLP."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import psutil
import pulp

from rstp.errors import TooLargeError
from rstp.graph.multigraph import Graph

_BYTES_PER_DUAL = 10_000  # a sigma and its row: 3 kB once built, over 20 kB deep in a search
_ROOT = 0


class Model(NamedTuple):
    problem: pulp.LpProblem
    chosen: list[pulp.LpVariable]  # one binary an edge
    start: Sequence[tuple[pulp.LpVariable, float]] = ()  # a first solution


def check_size(graph: Graph) -> None:
    """Refuse a model that would take more than half the machine's memory."""
    duals = 2 * len(graph.source) * (graph.nodes - 1)
    needed, memory = duals * _BYTES_PER_DUAL, psutil.virtual_memory().total
    if needed > memory / 2:
        raise TooLargeError(
            f"the MIP is too large: {duals:,} variables need about {needed / 1e9:,.0f} GB, over "
            f"half of this machine's {memory / 1e9:.0f} GB of memory. Use the search instead: "
            "it is the default method"
        )


def build_model(
    graph: Graph,
    lower: Sequence[float],
    upper: Sequence[float],
    names: Sequence[int],
    give_up: Callable[[], bool] = lambda: False,
) -> Model | None:
    """Minimise the tree's upper cost less the MST of its worst case. None if told to give up."""
    check_size(graph)
    problem = pulp.LpProblem("robust_spanning_tree", pulp.LpMinimize)
    variable = problem.add_variable
    nodes, others = range(graph.nodes), range(1, graph.nodes)
    ends = enumerate(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
    arcs = [(edge, tail, head) for edge, (a, b) in ends for tail, head in ((a, b), (b, a))]
    chosen = [variable(f"x_{name}", cat=pulp.LpBinary) for name in names]

    # Single-commodity flow: the chosen edges form a spanning tree.
    balance: list[list[pulp.LpAffineExpression]] = [[] for _ in nodes]
    for arc, (edge, tail, head) in enumerate(arcs):
        flow = variable(f"f_{arc}", 0)
        balance[tail].append(1 * flow)
        balance[head].append(-1 * flow)
        problem += flow <= len(others) * chosen[edge]
    for node in nodes:
        problem += pulp.lpSum(balance[node]) == (len(others) if node == _ROOT else -1)
    problem += pulp.lpSum(chosen) == len(others)

    # The dual of the multicommodity model: its value is the MST of the tree's worst case.
    alpha = {(node, k): variable(f"alpha_{node}_{k}") for node in nodes for k in others}
    mu = variable("mu")
    for arc, (edge, tail, head) in enumerate(arcs):
        if give_up():
            return None
        sigmas = [variable(f"sigma_{arc}_{k}", 0) for k in others]
        for k, sigma in zip(others, sigmas, strict=True):
            problem += sigma >= alpha[head, k] - alpha[tail, k]
        width = upper[edge] - lower[edge]
        problem += pulp.lpSum(sigmas) + mu <= lower[edge] + width * chosen[edge]

    rival = pulp.lpSum(alpha[k, k] - alpha[_ROOT, k] for k in others) + len(others) * mu
    problem += pulp.lpSum(cost * x for cost, x in zip(upper, chosen, strict=True)) - rival
    return Model(problem, chosen)
