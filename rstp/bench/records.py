"""Hold runs to the optima, or the best known regrets and bounds, that rstp ships."""

import functools

import numpy as np
import pandas as pd

from rstp.bench.checks import exceeds
from rstp.bench.render import Table
from rstp.bench.roles import solution_word
from rstp.library.known import known

_HARD = ("wide", "frontier", "routes-frontier")  # the library's sets


@functools.cache
def best_known() -> pd.DataFrame:
    """The ``regret``, the ``lower_bound`` and any ``set`` of the library, by content hash."""
    return pd.DataFrame(known().values(), index=list(known()))


def with_excess(runs: pd.DataFrame) -> pd.DataFrame:
    """With the ``best`` regret known here or in the list, whether that ``is_optimum``, and each
    tree's ``excess`` above it."""
    listed = runs[["content_hash"]].join(best_known(), on="content_hash")
    best = np.fmin(runs.groupby("content_hash").regret.transform("min"), listed.regret)
    bound = np.fmax(runs.groupby("content_hash").lower_bound.transform("max"), listed.lower_bound)
    excess = (runs.regret / best - 1).mask(runs.regret == best, 0)
    return runs.assign(best=best, is_optimum=bound >= best * (1 - 1e-9), excess=excess)


def against_best_known(runs: pd.DataFrame) -> Table:
    """For the library's instances. An easy one that a family happens to make is left out."""
    valid = runs[runs.regret.notna() & (runs.status != "wrong")]
    library = best_known().dropna(subset="set").add_suffix("_known")
    both, rows = valid.join(library, on="content_hash", how="inner"), []
    both = both[both.set_known.isin(_HARD) | ~both.instance.str.contains(r"/\d+/\d+$")]
    for run in both.sort_values(["family", "nodes", "instance", "method"]).itertuples():
        news = [solution_word(runs)] * (run.regret < run.regret_known)
        if exceeds(run.lower_bound, run.lower_bound_known, run.tolerance):
            is_false = exceeds(run.lower_bound, run.regret_known, run.tolerance)
            news.append("bound, but a FALSE one" if is_false else "bound")
        figures = (f"{x:.12g}" for x in (run.regret_known, run.lower_bound_known, run.regret))
        excess = f"{run.regret / run.regret_known - 1:.2%}"
        rows.append([run.instance, run.method, *figures, excess, " and ".join(news)])
    header = ["Instance", "Method", "Best known", "Its bound", "Regret", "Excess", "New best"]
    note = "Excess is the run's regret above the best known. The last column says what it beats."
    return Table("best-known", "Against the best known trees", note, header, rows, 2)
