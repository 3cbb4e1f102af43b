"""Tables on what the paper does not cover."""

import pandas as pd

from rstp.bench.render import Table
from rstp.bench.roles import in_order


def _as_share_of_optimum(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    optimum = runs[runs.status == "optimal"].groupby("instance").regret.min()
    runs = runs.assign(optimum=runs.instance.map(optimum)).dropna(subset="optimum")
    return runs.assign(share=(runs[column] / runs.optimum).mask(runs[column] == runs.optimum, 1))


def root_bounds(runs: pd.DataFrame) -> Table:
    runs, families = _as_share_of_optimum(runs, "lower_bound"), in_order(runs.family)
    means = runs.groupby(["method", "family"]).share.mean()
    rows = [
        [method, *(f"{means[method, family]:.1%}" for family in families)]
        for method in ("paper root", "mip root", "csm root")
    ]
    title = f"Root bound as a share of the optimum, {runs.nodes.max()} nodes"
    note = (
        "Means over the seeds. The MIP's linear relaxation is negative on some instances of "
        "classes 7 and 8. That counts as 0 here, since no regret is below 0."
    )
    return Table("bounds", title, note, ["Bound", *families], rows)


def heuristic_excess(runs: pd.DataFrame, method: str) -> Table:
    runs = _as_share_of_optimum(runs, "regret")
    own, families = runs[runs.method == method], in_order(runs.family)
    rows = [
        [str(nodes), *(_mean_and_worst(same.share[same.family == f] - 1) for f in families)]
        for nodes, same in own.groupby("nodes")
    ]
    title = f"Regret of the {method} tree above the optimum"
    return Table(method, title, "The mean, and the worst in brackets.", ["Nodes", *families], rows)


def _mean_and_worst(excess: pd.Series) -> str:
    return f"{excess.mean():.1%} ({excess.max():.1%})" if len(excess) else ""
