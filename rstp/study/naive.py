"""CSF without the paper's Theorem 1, as a method for the harness."""

from typing import Any

from rstp.csp.paper import methods as paper
from rstp.csp.paper.search import EDGE_BY_EDGE
from rstp.instance import Instance
from rstp.method.monitor import Monitor
from rstp.preprocess import reduce


def csf_edge_by_edge(instance: Instance, time_limit: float) -> dict[str, Any]:
    """It visits the same configurations as ``csf`` with the rule ``lower``."""
    monitor, problem = Monitor(time_limit), reduce(instance)
    tree, bound, visited = paper.run(problem, monitor, EDGE_BY_EDGE, False, "lower")
    is_proved = problem.is_met(bound, tree)
    status = "optimal" if is_proved else "time_limit"
    return {"edges": problem.expand(tree), "status": status, "search_nodes": visited}
