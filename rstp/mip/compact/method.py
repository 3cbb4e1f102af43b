"""The mixed integer program: solve it, or write it to a file."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from rstp.errors import InputError
from rstp.graph.mst import kruskal
from rstp.graph.scenario import unpack
from rstp.instance import as_instance
from rstp.io.atomic import replacing
from rstp.method.monitor import Monitor, Outcome
from rstp.mip.compact.model import build_model
from rstp.mip.compact.solvers import run_highs, run_other
from rstp.mip.tolerance import ENOUGH, proved_bound
from rstp.preprocess import Reduction, reduce

_LARGEST_COST_BITS = 10  # costs are halved to this size, where HiGHS's tolerances are at home


def solve_mip(problem: Reduction, monitor: Monitor, solver: Any = None) -> Outcome:
    """Solve with HiGHS, or with ``solver``: any PuLP solver."""
    graph, tree = problem.graph, problem.midpoint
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


def export_mip(network: Any, path: str | os.PathLike[str], *, preprocess: bool = True) -> None:
    """Write the MIP as ``.lp`` or ``.mps``. Its optimum is the least regret, in the given costs.

    ``x_7`` chooses edge 7. Preprocessing leaves out the edges that are not weak, and the strong
    ones that it contracts; the latter are written as ``x`` variables fixed at 1.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"cannot tell the model format of {path}: end it in .lp or .mps")
    instance = as_instance(network)
    problem = reduce(instance, preprocess)
    _, lower, upper = unpack(instance)
    edges = problem.edges
    # No regret changes when all costs shift, and files and solvers keep only so many digits.
    bounds = np.array([lower[edges], upper[edges]])
    offset = round(bounds.min()) if bounds.size and abs(bounds.min()) > 100 * np.ptp(bounds) else 0
    low, high = (bounds - float(offset)).tolist()
    model = build_model(problem.graph, low, high, edges.tolist())
    assert model is not None
    for edge in problem.contracted.tolist():
        model.problem.addConstraint(model.problem.add_variable(f"x_{edge}", 0, 1) == 1)
    with replacing(path) as draft:
        (model.problem.writeLP if suffix == ".lp" else model.problem.writeMPS)(str(draft))
