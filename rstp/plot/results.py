"""Figures of benchmark results."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rstp.bench.tables import exact_runs, in_order

_GRID = "seaborn-v0_8-whitegrid"  # one of Matplotlib's own styles
_AT_LEAST = r"$\uparrow$"
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}")
_COLOURS = (
    "#000000",
    "#0072b2",
    "#56b4e9",
    "#009e73",
    "#d4b800",
    "#d55e00",
    "#cc79a7",
    "#6a3d9a",
    "#777777",
    "#8c564b",
)


def _literal(name: str) -> str:
    return name.replace("$", r"\$")


def _styles(runs: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """A colour, a marker and a dash of its own for each method, so that none hides another."""
    dashes = cycle(["-", "-", "--", "-", "--"])  # CSF's line runs close to CSR's
    looks = zip(in_order(runs.method), cycle(_COLOURS), cycle("osDvPXp*h"), dashes)
    return {
        method: {"color": colour, "marker": marker, "linestyle": dash, "mfc": "none", "ms": 6}
        for method, colour, marker, dash in looks
    }


def _legend(figure: Figure, styles: dict[str, dict[str, Any]], *more: Line2D) -> None:
    handles = [Line2D([], [], label=f" {_literal(m)}", **style) for m, style in styles.items()]
    across = min(len(handles) + len(more), int(figure.get_figwidth() / 1.35))
    figure.legend(
        handles=[*handles, *more], loc="outside lower center", ncols=across, frameon=False
    )


def time_against_size(runs: pd.DataFrame, families: Sequence[str]) -> Figure:
    """Mean time by nodes, a panel a family, as in the paper's Figures 6 to 8."""
    runs = exact_runs(runs[runs.family.isin(families)])
    styles, across = _styles(runs), min(len(families), 4)
    down = -(-len(families) // across)
    figure = Figure(figsize=(max(7.5, 3.5 * across), 0.9 + 3.6 * down), layout="constrained")
    timed = runs.assign(
        solved=runs.status == "optimal", known=runs.status.isin(["optimal", "time_limit"])
    )
    means = timed.groupby(["family", "method", "nodes"], as_index=False).agg(
        seconds=("seconds", "mean"), solved=("solved", "all"), known=("known", "all")
    )
    first = None
    with matplotlib.style.context(_GRID):
        for number, family in enumerate(families, 1):
            ax = figure.add_subplot(down, across, number, sharey=first)
            first = first or ax
            _panel(ax, means[(means.family == family) & means.known], styles)
            ax.set(title=_literal(family), xlabel="nodes")
            ax.set_ylabel("mean seconds" if number % across == 1 % across else "")
    if first and means.seconds.max() < 100 * means.seconds.min():  # too few powers of ten to read
        first.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    bound = Line2D(
        [], [], color="grey", marker=_AT_LEAST, ms=11, ls="", label="cut short: at least"
    )
    _legend(figure, styles, *[bound] * (not means.solved.all()))
    return figure


def _panel(ax: Axes, means: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> None:
    """A line ends at its first time-out: beyond that it would show the limit, not the method."""
    means = means.astype({"nodes": int})
    for method, own in means.groupby("method"):
        style, cut = styles[str(method)], own[~own.solved][:1]
        layer = 2 if style["linestyle"] == "-" else 3  # a solid line shows through a dashed one
        ax.plot(own.nodes, own.seconds.where(own.solved), zorder=layer, **style)
        ax.plot(cut.nodes, cut.seconds, marker=_AT_LEAST, ms=11, color=style["color"], ls="")
    if len(means):
        ax.set_yscale("log")
        ax.yaxis.set_major_formatter(_PLAIN)
        ax.yaxis.set_minor_formatter(NullFormatter())
    if len(means) and means.nodes.max() > 8 * means.nodes.min():
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(_PLAIN)
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_minor_formatter(NullFormatter())
    elif means.nodes.nunique() <= 8:
        ax.set_xticks(sorted(set(means.nodes)))


def performance_profile(runs: pd.DataFrame) -> Figure:
    """The share of instances that each method proves within a factor of the fastest.

    Only instances that every drawn method was given count, as the title says, and
    an unfinished run never reaches a curve.
    """
    runs = exact_runs(runs)
    given = runs.pivot(index="instance", columns="method", values="status").notna()
    while 10 * given.all(axis=1).sum() < len(given) and given.shape[1] > 1:  # drop the rarest
        given = given.drop(columns=given.sum().idxmin())
    solved = runs.assign(seconds=runs.seconds.where(runs.status == "optimal"))
    seconds = solved.pivot(index="instance", columns="method", values="seconds")
    seconds = seconds.loc[given.all(axis=1), given.columns]
    ratios = seconds.div(seconds.min(axis=1), axis=0)
    styles = {method: style for method, style in _styles(runs).items() if method in ratios}
    figure, end = (
        Figure(figsize=(7.5, 4.2), layout="constrained"),
        2 * ratios.fillna(1).max(axis=None),
    )
    with matplotlib.style.context(_GRID):
        ax = figure.add_subplot()
        for method, style in styles.items():
            steps = np.concatenate(([1], np.sort(ratios[method].dropna()), [end]))
            shares = np.minimum(np.arange(len(steps)), len(steps) - 2) / len(ratios)
            ax.plot(steps, shares, drawstyle="steps-post", markevery=0.25, **style)
    total, absent = runs.instance.nunique(), in_order(set(runs.method) - set(styles))
    title = f"Performance profile on all {total:,} instances"
    if len(ratios) < total:
        title = f"Performance profile on the {len(ratios):,} of {total:,} instances that all ran"
    if absent:
        title += f"\nLeft out, as they ran on few: {_literal(', '.join(absent))}"
    ax.set(xscale="log", ylim=(-0.02, 1.02))
    ax.set_title(title, fontsize=10)
    ax.set(xlabel="time, as a multiple of the fastest method's", ylabel="share proved")
    ax.xaxis.set_major_formatter(_PLAIN)
    _legend(figure, styles)
    return figure
