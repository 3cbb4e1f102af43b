"""Each method's lower bound before any branching, as methods for the harness."""

from typing import Any

import pulp

from rstp.csp.csm.methods import csm
from rstp.csp.csm.rules.bound import papers_bound
from rstp.csp.csm.rules.subproblem import new_subproblem
from rstp.instance import Instance
from rstp.method.monitor import InUnits, Monitor
from rstp.mip.compact.model import build_model
from rstp.preprocess import Reduction, reduce


def _answer(problem: Reduction, units: float) -> dict[str, Any]:
    bound = max(0.0, units * float(problem.unit))
    return {"edges": problem.expand(problem.fallback), "lower_bound": bound}


def paper_root(instance: Instance, time_limit: float) -> dict[str, Any]:
    """Proposition 6, with nothing selected or rejected."""
    problem = reduce(instance)
    return _answer(
        problem, papers_bound(new_subproblem(problem.graph, problem.lower, problem.upper)).bound
    )


def mip_root(instance: Instance, time_limit: float) -> dict[str, Any]:
    """The linear relaxation, without the solver's cuts."""
    problem = reduce(instance)
    step = max(1.0, problem.upper.max(initial=0) / 1000)
    costs = (problem.lower / step).tolist(), (problem.upper / step).tolist()
    model = build_model(problem.graph, *costs, problem.edges.tolist())
    assert model is not None
    model.problem.solve(pulp.HiGHS(mip=False, msg=False, threads=1))
    return _answer(problem, (model.problem.objective.value() or 0) * step * (1 - 1e-7))


class _StopAtRoot(Monitor):
    def update(self, problem: InUnits, regret: int, bound: int, search_nodes: int) -> bool:
        return search_nodes > 0


def csm_root(instance: Instance, time_limit: float) -> dict[str, Any]:
    """Pruning, splitting, and one play on each part."""
    problem = reduce(instance)
    return _answer(problem, csm(problem, _StopAtRoot(), tables=False).bound)
