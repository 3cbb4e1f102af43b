"""What explanations and alternatives start from: the best tree, and a problem with the
edges they need."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from rstp.api.evaluate import regret
from rstp.api.networks import as_instance
from rstp.api.solve import check_time_limit, solve
from rstp.arrays import Floats, Ints
from rstp.csp.csm.methods import csm
from rstp.csp.csm.subsolver import Subsolver
from rstp.graph.multigraph import INFINITY
from rstp.method.monitor import Monitor
from rstp.planning.flips.ledger import Flips
from rstp.planning.swaps import best_swaps, swapped
from rstp.preprocess import Reduction
from rstp.preprocess.constraints import NO_EDGES, Constrained, constrain
from rstp.preprocess.reduction import reduce_whole
from rstp.preprocess.scaling import TOLERANCE
from rstp.result import Result, Status

_DESCENT = 500_000  # the most swaps tried, times the edges
_QUICK = 50_000  # edges, up to which all is prepared even after the limit, for tighter bounds


@dataclass(frozen=True)
class Start:
    best: Result
    constrained: Constrained
    problem: Reduction
    tree: Ints  # the best, as edges of ``problem``
    flips: Flips | None  # None if there is nothing to choose
    monitor: Monitor

    def places(self) -> Ints:
        """Each edge of ``problem`` as a position in the network."""
        return self.constrained.places(self.problem.edges)

    def in_costs(self, units: Ints) -> Floats:
        above, below = self.problem.unit.as_integer_ratio()  # Python's whole numbers divide exactly
        return np.array([math.inf if x == INFINITY else x * above / below for x in units.tolist()])


def start(
    network: Any,
    time_limit: float | None,
    required: Any,
    forbidden: Any,
    paths: int | None = None,
    asked: Ints = NO_EDGES,
    **options: Any,
) -> Start:
    """The best tree may take half the time. ``options`` are a gap, threads and a callback.

    With ``paths``, the problem need hold only so many best trees, or for 2, the flips of the best
    tree's edges and of those ``asked`` about. Without, it has every edge.
    """
    check_time_limit(time_limit)
    constrained = constrain(as_instance(network), required, forbidden, kept=None)
    best = solve(
        constrained.whole,
        time_limit=time_limit and time_limit / 2,
        required=constrained.required,
        forbidden=constrained.forbidden,
        **options,
    )
    monitor = Monitor(time_limit and max(0.0, time_limit - best.seconds))
    if best.status == Status.INTERRUPTED:
        monitor.stopped = best.status
    edges = constrained.shrink(np.array(best.edges, np.int64))
    if constrained.open is not None:
        asked = np.flatnonzero(np.isin(constrained.open, asked))
    problem = reduce_whole(constrained.rest, paths, np.concatenate((edges, asked)))
    tree, threads = np.searchsorted(problem.edges, edges), options.get("threads", 1)
    if not len(tree):
        return Start(best, constrained, problem, tree, None, monitor)
    if best.status != Status.OPTIMAL:
        edges = problem.expand(better := _descend(problem, tree))
        if (value := regret(constrained.rest, edges)) < best.regret:
            tree, edges, least = better, constrained.expand(edges), min(value, best.lower_bound)
            best = replace(best, edges=edges.tolist(), regret=value, lower_bound=least)
    bound = problem.regret(tree)
    slack = int(options.get("gap", 0) * bound)
    if best.status != Status.OPTIMAL or problem.error:
        # An "optimal" result's bound is its regret, which for floats holds within the tolerance.
        proved = Fraction(best.lower_bound) * (1 - Fraction(TOLERANCE)) - problem.error
        bound = min(bound, max(0, math.floor(proved / (problem.unit or 1))))
        if best.status == Status.OPTIMAL and not slack:  # ask again, in these finer units
            with monitor.catching_interrupts():
                bound = max(bound, csm(problem, monitor, threads).bound)
    is_late = len(problem.lower) > _QUICK and monitor.should_stop()
    flips = Flips(problem, tree, bound, Subsolver(problem, monitor, threads, slack), is_late)
    return Start(best, constrained, problem, tree, flips, monitor)


def _descend(problem: Reduction, tree: Ints) -> Ints:
    """Make the best swap while it gains, for a fraction of a second at most."""
    for _ in range(_DESCENT // len(problem.lower)):
        found = best_swaps(problem, tree, 1)
        if not found or found[0][0] >= 0:
            break
        tree = swapped(tree, *found[0][1:])
    return tree
