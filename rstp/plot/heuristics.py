"""Figures of how near heuristics come to the optimum, against time."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from rstp.bench.heuristics import TARGETS
from rstp.bench.roles import in_order
from rstp.plot.facets import Chart, Looks, add_legend, log_ticks, panels, theme
from rstp.plot.progress import cell_panels

_MARKERS = 5  # on a line
_HEADROOM = 3  # times the worst final excess: a poor first tree must not flatten the rest


@theme()
def excess_against_time(curves: pd.DataFrame, looks: Looks) -> Chart:
    """A panel for each family and size."""
    grid, cells = cell_panels(curves)
    for cell, ax in zip(cells, grid.axes, strict=True):
        _draw_steps(ax, cell, "excess", looks)
        last = cell.groupby("method").excess.last().max()
        top = 1.1 * min(cell.excess.max(), max(_HEADROOM * last, 0.05)) or 0.01
        ax.set_ylim(-0.04 * top, top)
    grid.label("seconds", "mean excess regret")
    add_legend(grid, looks, curves.method, {})
    return Chart(grid.figure, curves)


@theme()
def targets_against_time(curves: pd.DataFrame, looks: Looks) -> Chart:
    """A panel for each target."""
    grid = panels(list(TARGETS))
    for target, ax in zip(TARGETS, grid.axes, strict=True):
        _draw_steps(ax, curves[curves.target == target], "share", looks)
        ax.set_ylim(-0.03, 1.03)
    grid.label("seconds", "share of runs")
    add_legend(grid, looks, curves.method, {})
    return Chart(grid.figure, curves)


def _draw_steps(ax: Axes, curves: pd.DataFrame, column: str, looks: Looks) -> None:
    """Each method has its markers at other times, so that equal lines all show."""
    ax.set_xscale("log")
    methods = in_order(curves.method)
    for number, method in enumerate(methods):
        own = curves[curves.method == method]
        stride = max(1, len(own) // _MARKERS)
        style = {"markevery": (number * stride // len(methods), stride), **looks.of(method)}
        sns.lineplot(
            own, x="seconds", y=column, estimator=None, drawstyle="steps-post", ax=ax, **style
        )
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    log_ticks(ax.xaxis)
