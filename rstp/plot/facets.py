"""What all figures of results share: each method's look, the panels and the legend."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from rstp.bench.roles import FIRST_METHODS, in_order

_PLAIN = FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 10 else f"{value:g}")
_MARKERS = "osDv^PXp<>*dh"
_ACROSS = 4
_TRUE_TYPE = 42  # publishers refuse Matplotlib's default, Type 3


class Chart(NamedTuple):
    """A figure, and the numbers that it shows."""

    figure: Figure
    data: pd.DataFrame


class Looks:
    """A colour and a marker for each method. Our exact ones have the same in every experiment."""

    def __init__(self, methods: Iterable[str]) -> None:
        own = set(methods)
        seats = [*FIRST_METHODS, *(name for name in in_order(own) if name not in FIRST_METHODS)]
        safe = sns.color_palette("colorblind").as_hex()
        colours = ["#000000", *(safe[at] for at in (0, 9, 2, 1, 3, 4, 5)), "#6a3d9a", "#c2185b"]
        colours += ["#7f7f7f", *sns.color_palette("husl", max(0, len(seats) - 11)).as_hex()]
        self.colours = {name: c for name, c in zip(seats, colours, strict=False) if name in own}
        self.markers = {name: m for name, m in zip(seats, cycle(_MARKERS)) if name in own}

    def of(self, method: str) -> dict[str, Any]:
        """Keywords for a line. Markers are hollow, so that none hides another."""
        colour = self.colours[method]
        return {"color": colour, "marker": self.markers[method], "mfc": "none", "mec": colour}


def literal(name: str) -> str:
    return name.replace("$", r"\$")


@contextmanager
def theme() -> Iterator[None]:
    with sns.axes_style("whitegrid"), sns.plotting_context("paper", font_scale=1.1):
        yield


def for_print() -> Any:
    """The settings under which a figure is saved."""
    return matplotlib.rc_context({"pdf.fonttype": _TRUE_TYPE})


class Panels(NamedTuple):
    figure: Figure
    axes: list[Axes]
    across: int

    def label(self, x: str, y: str) -> None:
        for at, ax in enumerate(self.axes):
            ax.set(xlabel=x, ylabel="" if at % self.across else y)


def panels(
    titles: Sequence[str], height: float = 3.1, sharex: bool = True, sharey: bool = True
) -> Panels:
    """A panel for each title. Seaborn's grids would go through pyplot, which may open a window."""
    across = 3 if len(titles) in (5, 6, 9) else min(len(titles), _ACROSS)  # for full rows
    down, axes = -(-len(titles) // across), list[Axes]()
    figure = Figure((max(6.8, 3.3 * across), 1.1 + height * down), layout="constrained")
    for at, title in enumerate(titles):
        shared = {"sharex": sharex, "sharey": sharey}
        others = {name: axes[0] for name, is_shared in shared.items() if is_shared and axes}
        axes.append(figure.add_subplot(down, across, at + 1, title=literal(title), **others))
        axes[-1].tick_params(labelleft=not (sharey and at % across))
    sns.despine(figure)
    return Panels(figure, axes, across)


def add_legend(
    grid: Panels, looks: Looks, methods: Iterable[str], keys: Mapping[str, dict[str, Any]]
) -> None:
    """The methods, and then ``keys``: what other marks mean, each with its line's keywords."""
    # A space goes first, since Matplotlib hides a label that starts with an underscore.
    entries = {f" {literal(name)}": Line2D([], [], **looks.of(name)) for name in in_order(methods)}
    entries |= {text: Line2D([], [], color="grey", **style) for text, style in keys.items()}
    width = 0.75 + 0.075 * max(map(len, entries), default=0)  # of an entry, in inches
    across = max(1, min(len(entries), int(grid.figure.get_figwidth() / width)))
    grid.figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=across, frameon=False
    )


def log_ticks(axis: Axis) -> None:
    """Plain numbers on a log scale: as many as fit, once the axis has its data."""
    low, high = sorted(axis.get_view_interval())
    steps = (1, 1.5, 2, 3, 5, 7) if high < 5 * low else (1, 2, 5) if high < 60 * low else (1,)
    most = 5 if isinstance(axis, XAxis) else 10
    axis.set_major_locator(LogLocator(subs=steps, numticks=most))
    axis.set_major_formatter(_PLAIN)
    axis.set_minor_locator(NullLocator())  # they would not show, but take most of the time
