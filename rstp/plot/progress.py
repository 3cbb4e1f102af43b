"""The figure of regret and bound against time."""

import pandas as pd
from matplotlib.ticker import PercentFormatter

from rstp.bench.roles import in_order
from rstp.plot.facets import Chart, Looks, Panels, add_legend, log_ticks, panels, theme

_HIGHEST = 1.6  # a poor first tree must not flatten the rest


def cells(curves: pd.DataFrame) -> list[tuple[str, int]]:
    """The families and sizes of ``rstp.bench.traces.curves``, in the order of their panels."""
    sizes = curves.groupby("family").nodes.unique()
    return [(family, size) for family in in_order(curves.family) for size in sorted(sizes[family])]


def cell_panels(curves: pd.DataFrame) -> tuple[Panels, list[pd.DataFrame]]:
    """A panel for each family and size, and each one's curves."""
    shown = cells(curves)
    titles = [f"{family}, {nodes:,} nodes" for family, nodes in shown]
    grid = panels(titles, height=3.4 if len(titles) == 1 else 2.8, sharex=False, sharey=False)
    return grid, [curves[(curves.family == one) & (curves.nodes == size)] for one, size in shown]


@theme()
def regret_and_bound(curves: pd.DataFrame, looks: Looks) -> Chart:
    """A panel for each family and size. A marker shows where a method's last run ended."""
    grid, shown = cell_panels(curves)
    for cell, ax in zip(shown, grid.axes, strict=True):
        ax.set_xscale("log")
        for method, own in cell.groupby("method"):
            for figure, dashes in (("regret", "-"), ("lower_bound", "--")):
                is_flat = own[figure].max() == 0  # a bound that stays 0 must show as a gap
                if len(known := own[(own[figure] > 0) | is_flat]):
                    style = {"drawstyle": "steps-post", "ls": dashes, **looks.of(str(method))}
                    ax.plot(known.seconds, known[figure], markevery=[-1], **style)
        low, high = ax.get_ylim()
        last = cell.groupby("method").regret.last().max()
        ax.set_ylim(min(low, 0.98), max(1.02, min(high, max(_HIGHEST, 1.05 * last))))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        log_ticks(ax.xaxis)
    grid.label("seconds", "median share of the best regret")
    add_legend(grid, looks, curves.method, {"regret": {"ls": "-"}, "lower bound": {"ls": "--"}})
    return Chart(grid.figure, curves)
