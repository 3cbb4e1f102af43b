"""Solve the compact model, and say what the solver's answer proves."""

import math
from typing import Any

import numpy as np

from rstp.graph.mst import kruskal
from rstp.method.monitor import Monitor, Outcome
from rstp.mip.compact.model import build_model
from rstp.mip.compact.solvers import run_highs, run_other
from rstp.mip.tolerance import ENOUGH, proved_bound
from rstp.preprocess import Reduction

_LARGEST_COST_BITS = 10  # costs are halved to this size, where HiGHS's tolerances are at home


def solve_mip(problem: Reduction, monitor: Monitor, solver: Any = None) -> Outcome:
    """Solve with HiGHS, or with ``solver``: any PuLP solver."""
    graph, tree = problem.graph, problem.fallback
    fallback = problem.regret(tree)
    step = 2.0 ** max(0, int(problem.upper.max(initial=0)).bit_length() - _LARGEST_COST_BITS)

    def update(objective: float, bound: float, nodes: int) -> bool:
        regret = round(min(fallback, objective * step))
        return monitor.update(problem, regret, proved_bound(problem, bound * step, regret), nodes)

    model = None
    if graph.nodes > 1:
        costs = (problem.lower / step).tolist(), (problem.upper / step).tolist()
        model = build_model(graph, *costs, problem.edges.tolist(), lambda: update(math.inf, 0, 0))
    if model is None:
        monitor.end_phase("build")
        return Outcome(tree, 0, 0)
    if solver is None:
        answer = run_highs(model, monitor, ENOUGH / step, update)
    else:
        answer = run_other(model, monitor, solver)
    monitor.should_stop()
    found = kruskal(graph, np.flatnonzero(np.array(answer.values or [0.0]) > 0.5))
    best, bound = fallback, answer.bound * step
    if len(found) == len(tree):
        regret = problem.regret(found)
        tree, best = (found, regret) if regret <= fallback else (tree, best)
        if answer.gaps:
            bound = regret * (1 - answer.gaps[0]) - answer.gaps[1] * step
    return Outcome(tree, proved_bound(problem, bound, best, answer.is_final), answer.nodes)
