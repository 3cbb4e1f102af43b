"""Speed-ups on paired runs, in which an unfinished run counts only as a bound."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

_RESAMPLES = 2000
_SOLVED, _CUT_SHORT, _FAILED = range(3)
_ENDINGS = {"optimal": _SOLVED, "time_limit": _CUT_SHORT}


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
    a, b = (_by_instance(runs, method, of) for method in (slow, fast))
    both = sorted(a.keys() & b.keys())
    endings = [[side[instance][0] for instance in both] for side in (a, b)]
    solved = [own.count(_SOLVED) for own in endings]
    if not both or _FAILED in {*endings[0], *endings[1]} or len(both) not in solved:
        return Speedup(len(both), solved[0], solved[1], "?")
    slower, faster = (np.array([side[instance][1] for instance in both]) for side in (a, b))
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


def _by_instance(runs: pd.DataFrame, method: str, of: str) -> dict[str, tuple[int, float]]:
    """Repeats count as one run, with the worst of their endings and their mean."""
    is_own, repeats = runs.method.to_numpy() == method, defaultdict(list)
    columns = (
        runs.instance.to_numpy(),
        runs.status.to_numpy(),
        runs[of].to_numpy(float, na_value=np.nan),
    )
    for instance, status, value in zip(*(column[is_own] for column in columns), strict=True):
        repeats[instance].append((_ENDINGS.get(status, _FAILED), value))
    return {
        instance: (max(own)[0], sum(value for _, value in own) / len(own))
        for instance, own in repeats.items()
    }


def figure(value: float, relation: str = "") -> str:
    """Three significant digits, without an exponent."""
    if relation == "?" or math.isnan(value):
        return "?"
    places = 2 - math.floor(math.log10(float(f"{value:.3g}"))) if value > 0 else 0
    return f"{relation}{round(value, places):,.{max(places, 0)}f}"
