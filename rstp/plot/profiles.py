"""Figures of how many runs each method proves, among methods that had the same instances."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rstp.bench.roles import in_order
from rstp.plot.facets import Chart, Looks, add_legend, log_ticks, panels, theme


def groups(runs: pd.DataFrame) -> list[pd.DataFrame]:
    """For each set of methods that met on some instance: their runs wherever all of them ran.

    The group with the most runs comes first. A method stands alone only if it met no other.
    """
    met = runs.groupby("instance").method.agg(frozenset)
    in_company = frozenset().union(*(methods for methods in met if len(methods) > 1))
    found = [
        runs[runs.method.isin(methods) & runs.instance.isin(met.index[met.map(methods.issubset)])]
        for methods in sorted(set(met), key=in_order)
        if len(methods) > 1 or not methods & in_company
    ]
    return sorted(found, key=len, reverse=True)


@theme()
def performance_profile(group: pd.DataFrame, looks: Looks) -> Chart:
    """The share of instances that each method proves within a factor of the fastest."""
    data = _times_to_proofs(group)
    data["ratio"] = data.seconds / data.groupby("instance").seconds.transform("min")
    grid = panels([f"Performance profile on {_instances(group)}"], height=3.4)
    _draw_shares(grid.axes[0], data, "ratio", looks, 1)
    grid.label("time, as a multiple of the fastest method's", "share proved")
    add_legend(grid, looks, group.method, {})
    return Chart(grid.figure, data)


@theme()
def proved_within(found: Sequence[pd.DataFrame], looks: Looks) -> Chart:
    """The share of instances that each method proves within a time, a panel a group."""
    titles = [
        f"{number}: " * (len(found) > 1) + _instances(group)
        for number, group in enumerate(found, 1)
    ]
    grid, parts = panels(titles, height=3.4 if len(found) == 1 else 2.8, sharex=False), []
    for number, (group, ax) in enumerate(zip(found, grid.axes, strict=True), 1):
        parts.append(_times_to_proofs(group).assign(group=number))
        limits = group.groupby("method").time_limit.min().to_dict()
        start = min(np.nan_to_num(group.seconds.min(), nan=1), *limits.values()) / 2
        _draw_shares(ax, parts[-1], "seconds", looks, start, limits)
    grid.label("seconds", "share proved")
    data = pd.concat(parts)
    add_legend(grid, looks, data.method, {})
    return Chart(grid.figure, data)


def _times_to_proofs(group: pd.DataFrame) -> pd.DataFrame:
    """An unproved run has no time."""
    proved = group.assign(seconds=group.seconds.where(group.status == "optimal"))
    return proved[["instance", "method", "status", "seconds"]].copy()


def _instances(group: pd.DataFrame) -> str:
    count, least, most = group.instance.nunique(), group.nodes.min(), group.nodes.max()
    sizes = f"{least:,}" + f" to {most:,}" * bool(most > least)
    return f"{count:,} instance{'s' * (count > 1)}, {sizes} nodes"


def _draw_shares(
    ax: Axes,
    data: pd.DataFrame,
    column: str,
    looks: Looks,
    start: float,
    limits: Mapping[str, float] | None = None,
) -> None:
    """A method that proves nothing has a line too. A line ends at its method's limit, if not
    before."""
    last = 2 * np.nanmax([start, data[column].max()])
    ax.set(xscale="log", ylim=(-0.03, 1.03))
    methods = in_order(data.method)
    for number, method in enumerate(methods):
        own = data[column][data.method == method]
        reached = np.sort(own.dropna())
        end = max(min(last, (limits or {}).get(method, last)), reached.max(initial=start))
        marked = np.geomspace(start, end, 5 * len(methods) + 2)[1 + number : -1 : len(methods)]
        steps = np.unique(np.r_[start, reached, marked, end])
        shares = np.searchsorted(reached, steps, side="right") / len(own)
        style = {"drawstyle": "steps-post", "markevery": np.isin(steps, marked), **looks.of(method)}
        ax.plot(steps, shares, **style)
    log_ticks(ax.xaxis)
