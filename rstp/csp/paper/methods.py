"""The methods ``csr`` and ``csf``."""

import numpy as np

from rstp.csp.paper.configuration import INFEASIBLE, root_configuration
from rstp.csp.paper.search import AT_ROOT, EVERYWHERE, Stack, search
from rstp.errors import unknown
from rstp.graph.multigraph import NONE
from rstp.graph.sorting import ascending
from rstp.method.monitor import Monitor, Outcome
from rstp.preprocess import Reduction

_RULES = ("paper", "lower")
_EDGE_VISITS = 2_000_000  # configurations times edges between returns to Python: milliseconds
_FIRST_VISITS = 2000  # configurations: few enough for a kernel that is still interpreted


def csr(
    problem: Reduction, monitor: Monitor, warm_start: bool = False, branching: str = "paper"
) -> Outcome:
    """Suboptimality pruning at the root alone, which the reduction has done."""
    return run(problem, monitor, AT_ROOT, warm_start, branching)


def csf(
    problem: Reduction, monitor: Monitor, warm_start: bool = False, branching: str = "paper"
) -> Outcome:
    """Suboptimality pruning at every configuration."""
    return run(problem, monitor, EVERYWHERE, warm_start, branching)


def run(
    problem: Reduction, monitor: Monitor, pruning: int, warm_start: bool, branching: str
) -> Outcome:
    """The midpoint tree is only a fallback, unless ``warm_start`` or a start lets it cut."""
    if branching not in _RULES:
        raise unknown("branching rule", branching, _RULES)
    order = ascending(problem.upper)
    config = root_configuration(
        problem.graph.take(order), problem.lower[order], problem.upper[order], branching == "lower"
    )
    stack = Stack(*np.zeros((3, len(order)), np.int64))
    best_tree, leader = np.full((2, problem.graph.nodes), NONE)
    fallback = problem.regret(problem.fallback)
    start = best = fallback if warm_start or problem.has_start else INFEASIBLE
    depth = bound = proved = visited = 0
    most = 1 + _EDGE_VISITS // (len(order) + 1)
    while depth != NONE and not monitor.update(problem, min(best, fallback), proved, visited):
        budget = min(most, _FIRST_VISITS + 8 * visited)
        depth, bound, best, count = search(
            config, stack, best_tree, leader, pruning, depth, bound, best, budget
        )
        visited += count
        # Bounds rise with depth, so the shallowest open configuration has the least.
        proved = min(best, int(stack.bound[0]) if depth > 0 else bound)
    found = best < start and best <= fallback
    tree = order[best_tree[best_tree != NONE]] if found else problem.fallback
    return Outcome(tree, proved, visited)
