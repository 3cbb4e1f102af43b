"""CSM without one of its helpers, as a method for the harness, and what each is worth."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from rstp.bench.render import Table
from rstp.bench.roles import in_order
from rstp.bench.speedup import figure
from rstp.csp.csm.helpers import roster
from rstp.csp.csm.methods import run
from rstp.instance import Instance
from rstp.method.monitor import Monitor
from rstp.preprocess import reduce

RULES = ("pruning", "splitting", "bounding", "tables")
HELPERS = tuple(name for name in roster.HELPERS if name != "passes")  # that is the rule of tables


def without(
    instance: Instance,
    time_limit: float,
    helper: str,
    report: Callable[[Any], object] | None = None,
) -> dict[str, Any]:
    monitor, problem = Monitor(time_limit, callback=report), reduce(instance)
    tree, bound, visited = run(problem, monitor, 1, idle=frozenset([helper]))
    return {
        "edges": problem.expand(tree),
        "status": "optimal" if problem.is_met(bound, tree) else "time_limit",
        "lower_bound": problem.lower_bound(bound),
        "search_nodes": visited,
    }


def worth(runs: pd.DataFrame) -> Table:
    runs = runs.assign(
        best=runs.groupby("instance").regret.transform("min"),
        case=runs.family + "/" + runs.nodes.astype(str),
    )
    known = ["csm", *(f"no {name}" for name in (*RULES, *HELPERS))]
    cases, methods = in_order(runs.case), dict.fromkeys([*known, *runs.method])
    rows = [
        [method, *(_outcome(own[own.case == case]) for case in cases)]
        for method in methods
        if len(own := runs[runs.method == method])
    ]
    note = (
        "Mean seconds to a proof. Where a run has none: how far the tree lies above the best that "
        "any run found, and the bound below it."
    )
    return Table("ablation", "What each rule and each helper is worth", note, ["", *cases], rows)


def _outcome(runs: pd.DataFrame) -> str:
    if (runs.status == "optimal").all():
        return f"{figure(runs.seconds.mean())} s"
    above, below = ((runs[column] / runs.best - 1).mean() for column in ("regret", "lower_bound"))
    return f"{above:+.1%}, {below:+.1%}"
