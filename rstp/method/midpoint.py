"""The MST of the interval midpoints, whose regret is at most twice the least."""

from rstp.graph.mst import minimum_spanning_tree
from rstp.method.monitor import Monitor, Outcome
from rstp.preprocess import Reduction


def midpoint(problem: Reduction, monitor: Monitor) -> Outcome:
    # The factor of two holds for the midpoints of the scaled costs. Where scaling has rounded or
    # shortened anything, their tree may differ from that of the instance's own midpoints.
    tree = minimum_spanning_tree(problem.graph, problem.lower + problem.upper)
    regret = problem.regret(tree)
    return Outcome(problem.fallback, (regret + 1) // 2, 0)
