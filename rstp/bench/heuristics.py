"""How good heuristics' trees are, and how soon: tables, and the data of their figures."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rstp.bench.conditions import caveat
from rstp.bench.records import with_excess
from rstp.bench.render import Table
from rstp.bench.roles import in_order, on_common_instances, unproving
from rstp.bench.speedup import figure
from rstp.bench.traces import KEY, area_above, regrets_at

_SAMPLES = 120  # points of a curve
_LEVEL = 0.05
_EXACT = 11  # differences with equal sizes, up to which all their signs are tried
TARGETS = {"within 1%": 0.01, "at the optimum or best known": 0.0}


def contest(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs to compare, with ``best`` and ``excess``. There are none without a heuristic.

    Within a family and size they are those on the instances that all its heuristics had. An exact
    method joins in if it had all of those.
    """
    names, runs = unproving(runs), with_excess(runs)
    cells = []
    for _, cell in runs.groupby(["family", "nodes"]):
        shared = set(on_common_instances(cell[cell.method.isin(names)]).instance)
        cell = cell[cell.instance.isin(shared)]
        cells.append(cell[cell.groupby("method").instance.transform("nunique") == len(shared)])
    return pd.concat(cells) if cells else runs


def pooled(runs: pd.DataFrame) -> pd.DataFrame:
    """The part of a contest that may be summed over families and sizes."""
    names = unproving(runs)
    runs = runs[runs.instance.isin(on_common_instances(runs[runs.method.isin(names)]).instance)]
    return runs[runs.groupby("method").instance.transform("nunique") == runs.instance.nunique()]


def cells(runs: pd.DataFrame) -> Iterator[tuple[str, int, str, pd.DataFrame]]:
    for family in in_order(runs.family):
        for nodes, cell in runs[runs.family == family].groupby("nodes"):
            for method in in_order(cell.method):
                yield family, int(nodes), method, cell[cell.method == method]


def excess(runs: pd.DataFrame) -> Table:
    rows = []
    for family, nodes, method, own in cells(runs):
        by_instance, trees = own.groupby("instance"), own.excess.notna().sum()
        shares = [f"{by_instance.excess.agg(how).mean():.2%}" for how in ("mean", "min", "max")]
        if trees < len(own):
            shares = [f"? ({trees}/{len(own)})", "?", "?"]
        proved = f"{by_instance.is_optimum.first().sum()}/{len(by_instance)}"
        rows.append([family, str(nodes), method, proved, str(len(own)), *shares])
    header = ["Family", "Nodes", "Method", "Optima", "Runs", "Mean", "Best", "Worst"]
    note = (
        "A tree's regret above the optimum, or else the best known. Optima counts the instances "
        "whose optimum is known. The mean, best and worst of the repeats are each averaged over "
        "the instances that all methods had. ? (k/n) says that only k of n runs gave a tree."
    )
    return Table("excess", "Excess regret", note + caveat(runs), header, rows, 3)


def primal_integrals(runs: pd.DataFrame, traces: pd.DataFrame) -> Table:
    runs = runs[runs.method.isin(traces.method) | runs.regret.isna()]
    points = traces.merge(runs[[*KEY, "best"]], on=KEY)
    share = (points.best / points.regret).mask(points.regret <= points.best, 1)
    runs = area_above(runs, points.assign(share=share))
    rows = [
        [family, str(nodes), method, f"{own.time_limit.max():g}", figure(own.integral.mean())]
        for family, nodes, method, own in cells(runs)
    ]
    note = (
        "The primal gap, 1 - best known / regret so far, summed over the time limit: less is "
        "better. It is 1 until the first tree."
    )
    header = ["Family", "Nodes", "Method", "Limit", "Integral"]
    title = "Mean primal integral, in seconds"
    return Table("primal", title, note + caveat(runs), header, rows, 3)


def wilcoxon_tests(runs: pd.DataFrame) -> Table:
    """Each instance counts once, with the mean of its repeats."""
    runs = pooled(runs)
    worst = 1 + runs.excess[np.isfinite(runs.excess)].max()
    known = runs.assign(excess=runs.excess.fillna(np.inf).clip(upper=np.nan_to_num(worst, nan=1)))
    means = known.groupby(["instance", "method"]).excess.mean().unstack()
    pairs = list(itertools.combinations(in_order(runs.method), 2))
    gaps = [(means[first] - means[second]).round(12) for first, second in pairs]
    plain = [_signed_rank(gap[gap != 0].to_numpy()) for gap in gaps]
    rows = []
    for (first, second), gap, p, held in zip(pairs, gaps, plain, holm(plain), strict=True):
        leaning = (np.sign(gap) * gap[gap != 0].abs().rank()).sum()
        better = "neither" if held >= _LEVEL else first if leaning < 0 else second
        counts = (gap < 0).sum(), (gap == 0).sum(), (gap > 0).sum()
        rows.append([first, second, better, "/".join(map(str, counts)), f"{p:.2g}", f"{held:.2g}"])
    header = ["Method", "Against", "Better", "Won/tied/lost", "p", "Holm's p"]
    note = (
        f"Two-sided signed-rank tests on the mean excess of each of {len(means)} instances that "
        "all methods had. A run without a tree counts as worse than any. A method is better if "
        f"Holm's p, which allows for all {len(pairs)} tests, is below {_LEVEL}."
    )
    return Table("wilcoxon", "Paired Wilcoxon tests", note + caveat(runs), header, rows, 3)


def _signed_rank(gaps: np.ndarray) -> float:
    """The p of differences that are not 0. For few of them, the normal approximation is too low."""
    from scipy.stats import PermutationMethod, wilcoxon

    if len(gaps) < 2:
        return 1.0
    method = PermutationMethod(n_resamples=2**_EXACT) if len(gaps) <= _EXACT else "auto"
    is_tied = len(np.unique(np.abs(gaps))) < len(gaps)
    return float(wilcoxon(gaps, method=method if is_tied else "auto", correction=True).pvalue)


def holm(p_values: list[float]) -> list[float]:
    """The k-th least of n is multiplied by n - k + 1, and none falls below one before it."""
    order, held = np.argsort(p_values), np.empty(len(p_values))
    held[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(held, 1).tolist()


def excess_curves(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """For each family, size and method: the mean ``excess``, from when every run has a tree."""
    found = [
        pd.DataFrame({"family": family, "nodes": nodes, "method": method, "seconds": times})
        .assign(excess=shares.mean(axis=0))
        .replace(np.inf, np.nan)
        .dropna()
        for family, nodes, method, own in cells(runs)
        for times, shares in _excess_over_time(own, traces)
    ]
    return pd.concat(found or [pd.DataFrame(columns=["family", "nodes"])], ignore_index=True)


def target_curves(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """For each method and target: the ``share`` of runs that have reached it by ``seconds``."""
    found = [
        pd.DataFrame({"target": target, "method": method, "seconds": times}).assign(
            share=(shares <= most + 1e-9).mean(axis=0)
        )
        for method, own in pooled(runs).groupby("method")
        for times, shares in _excess_over_time(own, traces)
        for target, most in TARGETS.items()
    ]
    return pd.concat(found or [pd.DataFrame()], ignore_index=True)


def _excess_over_time(
    runs: pd.DataFrame, traces: pd.DataFrame
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Times up to the limit, and each run's excess at them; nothing if the runs have no traces."""
    points = traces.merge(runs[KEY], on=KEY)
    if len(points):
        end = max(runs.time_limit.max(), points.seconds.max())
        times = np.geomspace(max(points.seconds.min(), 1e-6), end, _SAMPLES)
        regrets, best = regrets_at(runs, points, times), runs.best.fillna(0).to_numpy()[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            yield times, np.where(regrets <= best, 0, regrets / best - 1)
