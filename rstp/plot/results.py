"""Figures of benchmark results."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rstp.bench.tables import exact_runs, in_order

_PLAIN = FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}")


def _literal(name: str) -> str:
    return name.replace("$", r"\$")


def _colours(runs: pd.DataFrame) -> dict[str, tuple[float, float, float]]:
    methods = in_order(runs.method)
    return dict(zip(methods, sns.color_palette("colorblind", len(methods)), strict=True))


def _legend(figure: Figure, colours: dict[str, tuple[float, float, float]], *more: Line2D) -> None:
    handles = [Line2D([], [], color=c, label=f" {_literal(m)}") for m, c in colours.items()]
    figure.legend(handles=[*handles, *more], loc="outside lower center", ncols=6, frameon=False)


def time_against_size(runs: pd.DataFrame, families: Sequence[str]) -> Figure:
    """Mean time by nodes, a panel a family, as in the paper's Figures 6 to 8."""
    runs = exact_runs(runs[runs.family.isin(families)])
    colours, across = _colours(runs), min(len(families), 4)
    down = -(-len(families) // across)
    figure = Figure(figsize=(max(7.5, 3.5 * across), 0.6 + 3.4 * down), layout="constrained")
    timed = runs.assign(
        solved=runs.status == "optimal", known=runs.status.isin(["optimal", "time_limit"])
    )
    means = timed.groupby(["family", "method", "nodes"], as_index=False).agg(
        seconds=("seconds", "mean"), solved=("solved", "all"), known=("known", "all")
    )
    first = None
    with sns.axes_style("whitegrid"):
        for number, family in enumerate(families, 1):
            ax = figure.add_subplot(down, across, number, sharey=first)
            first = first or ax
            _panel(ax, means[(means.family == family) & means.known], colours)
            ax.set(title=_literal(family), xlabel="nodes")
            ax.set_ylabel("mean seconds" if number % across == 1 % across else "")
    if first and means.seconds.max() < 100 * means.seconds.min():  # too few powers of ten to read
        first.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    bound = Line2D(
        [], [], color="grey", marker="^", mfc="white", ls="", label="time-outs: a lower bound"
    )
    _legend(figure, colours, *[bound] * (not means.solved.all()))
    return figure


def _panel(ax: Axes, means: pd.DataFrame, colours: dict[str, tuple[float, float, float]]) -> None:
    means = means.astype({"nodes": int})
    for method, own in means.groupby("method"):
        colour, bounds = colours[str(method)], own[~own.solved]
        ax.plot(own.nodes, own.seconds, ":", color=colour)
        ax.plot(own.nodes, own.seconds.where(own.solved), color=colour)
        sns.scatterplot(own[own.solved], x="nodes", y="seconds", color=colour, ax=ax, zorder=3)
        ax.plot(bounds.nodes, bounds.seconds, "^", color=colour, mfc="white")
    if len(means):
        ax.set_yscale("log")
        ax.yaxis.set_major_formatter(_PLAIN)
        ax.yaxis.set_minor_formatter(NullFormatter())
    if len(means) and means.nodes.max() > 8 * means.nodes.min():
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(_PLAIN)
        ax.xaxis.set_minor_formatter(NullFormatter())
    elif means.nodes.nunique() <= 8:
        ax.set_xticks(sorted(set(means.nodes)))


def performance_profile(runs: pd.DataFrame) -> Figure:
    """The share of instances that each method proves within a factor of the fastest.

    Only instances that every method was given count, and an unfinished run never reaches a curve.
    """
    runs = exact_runs(runs)
    given = runs.pivot(index="instance", columns="method", values="status").notna()
    while not given.all(axis=1).any():  # drop the rarest method until some instance has them all
        given = given.drop(columns=given.sum().idxmin())
    solved = runs.assign(seconds=runs.seconds.where(runs.status == "optimal"))
    seconds = solved.pivot(index="instance", columns="method", values="seconds")
    seconds = seconds.loc[given.all(axis=1), given.columns]
    ratios = seconds.div(seconds.min(axis=1), axis=0)
    colours = {method: colour for method, colour in _colours(runs).items() if method in ratios}
    figure, end = (
        Figure(figsize=(7.5, 4.2), layout="constrained"),
        2 * ratios.fillna(1).max(axis=None),
    )
    with sns.axes_style("whitegrid"):
        ax = figure.add_subplot()
        for method, colour in colours.items():
            steps = np.concatenate(([1], np.sort(ratios[method].dropna()), [end]))
            shares = np.minimum(np.arange(len(steps)), len(steps) - 2) / len(ratios)
            sns.lineplot(
                x=steps,
                y=shares,
                estimator=None,
                sort=False,
                drawstyle="steps-post",
                color=colour,
                ax=ax,
            )
    ax.set(
        xscale="log", ylim=(-0.02, 1.02), title=f"Performance profile on {len(ratios)} instances"
    )
    ax.set(xlabel="time, as a multiple of the fastest method's", ylabel="share proved")
    ax.xaxis.set_major_formatter(_PLAIN)
    _legend(figure, colours)
    return figure
