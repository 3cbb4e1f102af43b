"""What traces say: how far a run's tree and bound were apart, over time."""

import numpy as np
import pandas as pd

KEY = ["instance", "method", "repeat"]
_SAMPLES = 120  # points of a curve


def primal_dual_integrals(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """``runs`` with ``integral``: the gap, summed from the start to the time limit, in seconds.

    The gap is 1 until there is a tree, and keeps its last value once the run has ended.
    """
    closed = (traces.lower_bound / traces.regret).mask(traces.regret == 0, 1)
    return area_above(runs, traces.assign(share=closed))


def area_above(runs: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """``runs`` with the ``integral`` of 1 - ``share``, which is 0 before a run's first point."""
    points = points.merge(runs[[*KEY, "time_limit"]], on=KEY)
    points["start"] = points.seconds.clip(upper=points.time_limit)
    end = points.groupby(KEY).start.shift(-1).fillna(points.time_limit)
    saved = points.assign(saved=points.share.fillna(0) * (end - points.start))
    runs = runs.join(saved.groupby(KEY).saved.sum(), on=KEY)
    return runs.assign(integral=runs.time_limit - runs.saved.fillna(0)).drop(columns="saved")


def regrets_at(runs: pd.DataFrame, points: pd.DataFrame, times: np.ndarray) -> np.ndarray:
    """A row for each run, and a column for each time. It is infinite before the first tree."""
    traces, regrets = dict(iter(points.groupby(KEY))), np.full((len(runs), len(times)), np.inf)
    for at, key in enumerate(runs[KEY].itertuples(index=False, name=None)):
        if (own := traces.get(key)) is not None:
            known = np.searchsorted(own.seconds.to_numpy(), times, side="right")
            regrets[at] = np.r_[np.inf, own.regret.fillna(np.inf)][known]
    return regrets


def curves(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """For each family, size and method: the median ``regret`` and ``lower_bound`` by ``seconds``.

    Both are shares of the least regret that any run found on the instance.
    """
    runs = runs.assign(best=runs.groupby("content_hash").regret.transform("min"))
    points = traces.merge(runs[[*KEY, "family", "nodes", "best"]], on=KEY).dropna(subset="best")
    for figure in ("regret", "lower_bound"):
        points[figure] = (points[figure] / points.best).mask(points[figure] == points.best, 1)
    found = [
        _median_curve(own).assign(family=family, nodes=nodes, method=method)
        for (family, nodes, method), own in points.groupby(["family", "nodes", "method"])
    ]
    columns = ["family", "nodes", "method", "seconds", "regret", "lower_bound"]
    return pd.concat(found, ignore_index=True)[columns] if found else pd.DataFrame(columns=columns)


def _median_curve(points: pd.DataFrame) -> pd.DataFrame:
    times = np.unique(points.seconds)
    if len(times) > _SAMPLES:
        times = np.geomspace(max(times[0], 1e-6), times[-1], _SAMPLES)
    regrets, bounds = [], []
    for _, own in points.groupby(KEY):
        known = np.searchsorted(own.seconds.to_numpy(), times, side="right")
        regrets.append(np.r_[np.inf, own.regret.fillna(np.inf)][known])
        bounds.append(np.r_[0, own.lower_bound][known])
    medians = {"regret": np.median(regrets, axis=0), "lower_bound": np.median(bounds, axis=0)}
    curve = pd.DataFrame(medians).replace(np.inf, np.nan)
    is_new = curve.fillna(-1).diff().ne(0).any(axis=1) | (curve.index == len(curve) - 1)
    return curve.assign(seconds=times)[is_new]
