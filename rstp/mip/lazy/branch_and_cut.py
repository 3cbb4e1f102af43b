"""The methods ``benders`` and ``cuts``: one branch-and-cut, with two kinds of cut."""

import numpy as np

from rstp.arrays import Floats, Ints, sort_keys
from rstp.graph.jit import compile_waiting
from rstp.graph.sorting import ascending
from rstp.method.monitor import Monitor, Outcome
from rstp.mip.lazy.blocks import blocks
from rstp.mip.lazy.scip import Separator, Solver
from rstp.mip.lazy.separation import benders_cut, submodular_cut
from rstp.mip.tolerance import total_bound
from rstp.preprocess import Reduction


def benders(problem: Reduction, monitor: Monitor) -> Outcome:
    """Montemanni's Benders cuts: the cost of the rival that is cheapest at x."""
    return _solve(problem, monitor, cheapest_rival)


def cuts(problem: Reduction, monitor: Monitor) -> Outcome:
    """Submodular cuts: the marginals of the edges, taken by falling x."""
    return _solve(problem, monitor, greedy_marginals)


def cheapest_rival(block: Reduction, x: Floats) -> tuple[int, Ints]:
    costs: Floats = np.asarray(block.lower + (block.upper - block.lower) * x, float)
    return benders_cut(block.graph, block.lower, block.upper, ascending(sort_keys(costs)))


def greedy_marginals(block: Reduction, x: Floats) -> tuple[int, Ints]:
    dearest_first = ascending(-block.lower - block.upper)
    order = dearest_first[ascending(sort_keys(x[dearest_first]))]
    return submodular_cut(block.graph, block.lower, block.upper, order)


def _solve(problem: Reduction, monitor: Monitor, separator: Separator) -> Outcome:
    compile_waiting()  # SCIP's own clock would count it, if that came in a callback
    parts = blocks(problem)
    trees = [part.edges[part.fallback] for part in parts]
    regrets = [part.regret(part.fallback) for part in parts]
    at = bound = nodes = 0

    def update(regret: int, own_bound: int, own_nodes: int) -> bool:
        regrets[at] = regret
        return monitor.update(problem, sum(regrets), bound + own_bound, nodes + own_nodes)

    solver = Solver(separator, update)
    monitor.end_phase("build")
    for at, part in enumerate(parts):
        if regrets[at] and not update(regrets[at], 0, 0):
            outcome = solver.solve(part, monitor.time_limit - monitor.seconds())
            trees[at], regrets[at] = part.edges[outcome.tree], solver.regret
            bound, nodes = bound + outcome.bound, nodes + outcome.search_nodes
    monitor.should_stop()
    solver.model.freeProb()
    bound = total_bound(problem, bound, sum(regrets))
    return Outcome(np.concatenate([problem.fallback[:0], *trees]), bound, nodes)
