"""Figures of the time that runs took."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from rstp.bench.roles import heuristics, in_order, matched
from rstp.plot.facets import Chart, Looks, add_legend, literal, log_ticks, panels, theme
from rstp.plot.progress import cells

_AT_LEAST = r"$\uparrow$"
_ARROW_POINTS = 7


def time_against_size(runs: pd.DataFrame, families: Sequence[str]) -> Figure:
    """Mean time by nodes, a panel a family, as in the paper's Figures 6 to 8."""
    return mean_times(runs, families, Looks(runs.method)).figure


@theme()
def mean_times(runs: pd.DataFrame, families: Sequence[str], looks: Looks) -> Chart:
    """A heuristic's time is that to its answer, and any other method's is that to a proof."""
    unproving, runs = heuristics(runs), matched(runs[runs.family.isin(families)])
    is_done = (runs.status == "optimal") | (
        runs.method.isin(unproving) & (runs.status == "heuristic")
    )
    timed = runs.assign(finished=is_done, known=is_done | (runs.status == "time_limit"))
    means = timed.groupby(["family", "method", "nodes"], as_index=False).agg(
        seconds=("seconds", "mean"), finished=("finished", "all"), known=("known", "all")
    )
    means = means[means.known].drop(columns="known").astype({"nodes": int})
    grid = panels(list(families), sharex=False)
    for family, ax in zip(families, grid.axes, strict=True):
        _draw_means(ax, means[means.family == family], looks, unproving)
    grid.label("nodes", "mean seconds")
    if len(means):
        log_ticks(grid.axes[0].yaxis)
    keys = {}
    if not means.finished.all():
        keys["cut short: at least"] = {"marker": _AT_LEAST, "ms": 10, "ls": ""}
    if unproving & set(runs.method):
        keys["heuristic: no proof"] = {"ls": ":"}
    add_legend(grid, looks, runs.method, keys)
    return Chart(grid.figure, means)


def _draw_means(ax: Axes, means: pd.DataFrame, looks: Looks, unproving: set[str]) -> None:
    """Only a method's first time-out is marked: later ones would show the limit, not the method."""
    if means.empty:
        return
    for method, own in means.groupby("method"):
        look = looks.of(str(method))
        stretches = (~own.finished).cumsum()  # no line crosses a size that was cut short
        for _, done in own[own.finished].groupby(stretches):
            dashes = ":" if method in unproving else "-"
            ax.plot(done.nodes, done.seconds, ls=dashes, **look)
    cut = means[~means.finished].groupby("method").head(1)
    for _, same_size in cut.groupby("nodes"):  # arrows stand side by side, so that none is hidden
        ax.plot(same_size.nodes, same_size.seconds, ls="")  # shifted marks do not widen the axes
        for seat, run in enumerate(same_size.itertuples()):
            points = _ARROW_POINTS * (seat - (len(same_size) - 1) / 2)
            shifted = ax.transData + ScaledTranslation(points / 72, 0, ax.figure.dpi_scale_trans)
            style = {"color": looks.of(run.method)["color"], "transform": shifted, "clip_on": False}
            ax.plot(run.nodes, run.seconds, marker=_AT_LEAST, ms=10, ls="", **style)
    ax.set_yscale("log")
    if means.nodes.max() > 8 * means.nodes.min():
        ax.set(xscale="log", xlim=(means.nodes.min() / 1.2, means.nodes.max() * 1.2))
        log_ticks(ax.xaxis)
    elif means.nodes.nunique() <= 8:
        ax.set_xticks(sorted(set(means.nodes)))


@theme()
def spread_of_times(runs: pd.DataFrame, looks: Looks) -> Chart:
    """Every run's time, in a band for each family and size. Unproved runs are hollow."""
    data = runs[["family", "nodes", "method", "instance", "status", "seconds"]]
    timed, methods = data.dropna(subset="seconds"), in_order(runs.method)
    heights: dict[tuple[object, ...], int] = {}
    middles, bands, top = {}, [], 0
    for family, nodes in cells(runs):
        present = in_order(runs.method[(runs.family == family) & (runs.nodes == nodes)])
        heights |= {(family, nodes, name): top + at for at, name in enumerate(present, 1)}
        middles[f"{literal(family)}, {nodes:,}"] = top + (len(present) + 1) / 2
        bands.append((top, top := top + len(present) + 1))
    grid = panels(["Each run's time, by family and nodes"], height=0.8 + 0.085 * top)
    ax = grid.axes[0]
    for method, own in timed.groupby("method"):
        look = looks.of(str(method))
        rows = [heights[run.family, run.nodes, method] for run in own.itertuples()]
        fill = np.where(own.status == "optimal", look["color"], "none")
        style = {"marker": look["marker"], "edgecolor": look["color"], "linewidth": 0.7, "s": 18}
        sns.scatterplot(x=own.seconds, y=rows, facecolor=list(fill), ax=ax, **style)
    ax.set_yticks(list(middles.values()), list(middles))
    ax.set(ylim=(top, 0), xlabel="seconds", ylabel="")
    ax.yaxis.grid(False)
    for band in bands[1::2]:
        ax.axhspan(*band, color="0.5", alpha=0.08, linewidth=0)
    if len(timed):
        ax.set_xscale("log")
        log_ticks(ax.xaxis)
    keys = {
        "proved": {"marker": "o", "ls": ""},
        "not proved": {"marker": "o", "ls": "", "mfc": "none"},
    }
    add_legend(grid, looks, methods, keys)
    return Chart(grid.figure, data)
