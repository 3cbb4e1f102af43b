"""Hold runs to the optima or best known regrets and bounds, which ``data/optima.csv`` lists."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd

from rstp.bench.checks import exceeds
from rstp.bench.render import Table

_INSTALLED = Path(__file__).with_name("optima.csv")
PATH = _INSTALLED if _INSTALLED.exists() else Path(__file__).parents[2] / "data/optima.csv"


@functools.cache
def best_known() -> pd.DataFrame:
    """By content hash. The frontier has a ``tree``: a hexadecimal number, with bit e for edge e."""
    exactly = dict.fromkeys(("regret", "lower_bound"), float)  # older pandas may be off by a bit
    text = {"content_hash": str, "tree": str}
    known = pd.read_csv(PATH, dtype=text, converters=exactly, index_col="content_hash")
    return known[~known.index.duplicated()]


def with_excess(runs: pd.DataFrame) -> pd.DataFrame:
    """With the ``best`` regret known here or in the list, whether that ``is_optimum``, and each
    tree's ``excess`` above it."""
    known = runs[["content_hash"]].join(best_known(), on="content_hash")
    best = np.fmin(runs.groupby("content_hash").regret.transform("min"), known.regret)
    bound = np.fmax(runs.groupby("content_hash").lower_bound.transform("max"), known.lower_bound)
    excess = (runs.regret / best - 1).mask(runs.regret == best, 0)
    return runs.assign(best=best, is_optimum=bound >= best * (1 - 1e-9), excess=excess)


def against_best_known(runs: pd.DataFrame) -> Table:
    valid = runs[runs.regret.notna() & (runs.status != "wrong")]
    frontier = best_known().dropna(subset="tree")
    known = valid.join(frontier.add_suffix("_known"), on="content_hash", how="inner")
    rows = []
    for run in known.sort_values(["family", "nodes", "instance", "method"]).itertuples():
        news = ["tree"] * (run.regret < run.regret_known)
        if exceeds(run.lower_bound, run.lower_bound_known, run.tolerance):
            is_false = exceeds(run.lower_bound, run.regret_known, run.tolerance)
            news.append("bound, but a FALSE one" if is_false else "bound")
        figures = (f"{x:.12g}" for x in (run.regret_known, run.lower_bound_known, run.regret))
        excess = f"{run.regret / run.regret_known - 1:.2%}"
        rows.append([run.instance, run.method, *figures, excess, " and ".join(news)])
    header = ["Instance", "Method", "Best known", "Its bound", "Regret", "Excess", "New best"]
    note = "Excess is the run's regret above the best known. The last column says what it beats."
    return Table("best-known", "Against the best known trees", note, header, rows, 2)
