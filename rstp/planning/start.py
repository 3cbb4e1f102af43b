"""What explanations and alternatives start from: the best tree, on a problem with all its edges."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from rstp.api.networks import as_instance
from rstp.api.solve import check_time_limit, solve
from rstp.arrays import Floats, Ints
from rstp.csp.csm.methods import csm
from rstp.csp.csm.subsolver import Subsolver
from rstp.graph.multigraph import INFINITY
from rstp.method.monitor import Monitor
from rstp.planning.flips.ledger import Flips
from rstp.preprocess import Reduction
from rstp.preprocess.constraints import Constrained, constrain
from rstp.preprocess.reduction import reduce_whole
from rstp.preprocess.scaling import TOLERANCE
from rstp.result import Progress, Result, Status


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
        own = self.constrained.open
        return self.problem.edges if own is None else own[self.problem.edges]

    def in_costs(self, units: Ints) -> Floats:
        unit: Fraction = self.problem.unit
        return np.array([math.inf if x == INFINITY else float(x * unit) for x in units.tolist()])


def start(
    network: Any,
    time_limit: float | None,
    required: Any,
    forbidden: Any,
    callback: Callable[[Progress], object] | None = None,
) -> Start:
    """The best tree may take half the time."""
    check_time_limit(time_limit)
    constrained = constrain(as_instance(network), required, forbidden, kept=None)
    best = solve(
        constrained.whole,
        time_limit=time_limit and time_limit / 2,
        callback=callback,
        required=constrained.required,
        forbidden=constrained.forbidden,
    )
    monitor = Monitor(time_limit and max(0.0, time_limit - best.seconds))
    if best.status == Status.INTERRUPTED:
        monitor.stopped = best.status
    problem = reduce_whole(constrained.rest)
    tree = np.searchsorted(problem.edges, constrained.shrink(np.array(best.edges, np.int64)))
    if not len(tree):
        return Start(best, constrained, problem, tree, None, monitor)
    bound = problem.regret(tree)
    if best.status != Status.OPTIMAL or problem.error:
        # An "optimal" result's bound is its regret, which for floats holds within the tolerance.
        proved = Fraction(best.lower_bound) * (1 - Fraction(TOLERANCE)) - problem.error
        bound = min(bound, max(0, math.floor(proved / (problem.unit or 1))))
        if best.status == Status.OPTIMAL:  # costs were rounded, so ask again in these units
            with monitor.catching_interrupts():
                bound = max(bound, csm(problem, monitor).bound)
    return Start(
        best,
        constrained,
        problem,
        tree,
        Flips(problem, tree, bound, Subsolver(problem, monitor)),
        monitor,
    )
