"""A report's figures as plain numbers with all their digits, and those that methods give."""

import numpy as np
import pandas as pd

from rstp.bench.records import with_excess
from rstp.bench.render import Table
from rstp.bench.roles import in_order, matched
from rstp.bench.speedup import figure, speedup
from rstp.bench.store import COLUMNS

_CELL = ["family", "nodes", "method"]


def _own_columns(runs: pd.DataFrame) -> list[str]:
    return [name for name in runs.select_dtypes("number") if name not in COLUMNS]


def means(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each family, size and method. A run that was cut short counts with its time."""
    own, names = with_excess(matched(runs)), _own_columns(runs)
    own = own.assign(
        proved=own.status == "optimal",
        log=np.log(own.seconds),
        gap=(1 - own.lower_bound / own.regret).mask(own.regret == 0, 0),
    )
    averaged = ["seconds", "search_nodes", "regret", "lower_bound", "excess", "gap", *names]
    return own.groupby(_CELL, as_index=False).agg(
        instances=("instance", "nunique"),
        same_instances=("is_matched", "all"),
        runs=("status", "size"),
        proved=("proved", "sum"),
        geometric_mean_seconds=("log", lambda logs: np.exp(logs.mean())),
        **{f"mean_{name}": (name, "mean") for name in averaged},
    )


def speedups(runs: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """A row for each family, size and method, with the fields of a ``Speedup``."""
    return pd.DataFrame(
        {"family": family, "nodes": nodes, "method": method, "baseline": baseline} | found._asdict()
        for (family, nodes), cell in runs.groupby(["family", "nodes"])
        for method in in_order(set(cell.method) - {baseline})
        if (found := speedup(cell, baseline, method)).pairs
    )


def extras(runs: pd.DataFrame) -> Table:
    names, rows = _own_columns(runs), []
    for cell, own in matched(runs).groupby(_CELL) if names else ():
        values = own[names].mean()
        if values.notna().any():
            rows.append([*map(str, cell), *(_shown(value) for value in values)])
    note = "Means over the runs that gave each figure."
    header = ["Family", "Nodes", "Method", *names]
    return Table("extra", "The methods' own figures", note, header, rows, 3)


def _shown(value: float) -> str:
    if not np.isfinite(value):
        return "" if np.isnan(value) else str(value)
    return figure(abs(value), "-" if value < 0 else "")
