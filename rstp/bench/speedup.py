"""Speed-ups on paired runs, in which an unfinished run counts only as a bound."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

_RESAMPLES = 2000


class Speedup(NamedTuple):
    """How many times longer ``slow`` took than ``fast``, on the instances that both were given.

    ``relation`` is "" if all runs finished, ">" or "<" if time-outs on one side make the figures
    bounds, and "?" if nothing follows. ``low`` and ``high`` are a 95% bootstrap interval of the
    geometric mean, and ``ratio_low`` and ``ratio_high`` one of the ratio of means.
    """

    pairs: int
    slow_solved: int
    fast_solved: int
    relation: str
    ratio_of_means: float = math.nan
    geometric_mean: float = math.nan
    low: float = math.nan
    high: float = math.nan
    ratio_low: float = math.nan
    ratio_high: float = math.nan


def speedup(runs: pd.DataFrame, slow: str, fast: str, of: str = "seconds") -> Speedup:
    a, b = (_by_instance(runs[runs.method == method], of) for method in (slow, fast))
    both = a.index.intersection(b.index).sort_values()
    a, b = a.loc[both], b.loc[both]
    solved = [int((side.status == "optimal").sum()) for side in (a, b)]
    timed = all(side.status.isin(["optimal", "time_limit"]).all() for side in (a, b))
    if not len(both) or not timed or len(both) not in solved:
        return Speedup(len(both), solved[0], solved[1], "?")
    slower, faster = a[of].to_numpy(float), b[of].to_numpy(float)
    logs = np.log(slower / faster)
    draws = np.random.default_rng(0).choice(len(logs), (_RESAMPLES, len(logs)))
    resampled = (
        np.exp(logs[draws].mean(axis=1)),
        slower[draws].sum(axis=1) / faster[draws].sum(axis=1),
    )
    ends = (
        np.quantile(resampled, [0.025, 0.975], axis=1).T.ravel().tolist() if len(logs) > 1 else []
    )
    relation = ">" if solved[0] < len(both) else "<" if solved[1] < len(both) else ""
    ratio = float(slower.mean() / faster.mean())
    return Speedup(len(both), solved[0], solved[1], relation, ratio, math.exp(logs.mean()), *ends)


def _by_instance(runs: pd.DataFrame, of: str) -> pd.DataFrame:
    """Repeats count as one run, with their mean and the worst of their statuses."""
    if runs.instance.is_unique:
        return runs.set_index("instance")
    badness = runs.status.map({"optimal": 0, "time_limit": 1}).fillna(2).to_numpy()
    by_instance = runs.iloc[np.argsort(badness, kind="stable")].groupby("instance")
    return by_instance.agg({of: "mean", "status": "last"})


def figure(value: float, relation: str = "") -> str:
    """Three significant digits, without an exponent."""
    if relation == "?" or math.isnan(value):
        return "?"
    places = 2 - math.floor(math.log10(float(f"{value:.3g}"))) if value > 0 else 0
    return f"{relation}{round(value, places):,.{max(places, 0)}f}"
