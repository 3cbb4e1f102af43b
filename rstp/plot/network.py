"""Draw a network, a tree and its worst-case rival."""

import math
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from rstp.arrays import Floats
from rstp.evaluate import worst_case
from rstp.instance import Instance, as_instance
from rstp.io.atomic import replacing
from rstp.plot.layout import layout
from rstp.preprocess.edges import edge_kinds, weak_edges
from rstp.result import Result
from rstp.solve import solve

_BLUE, _ORANGE, _GREY = "#0173b2", "#d55e00", "#909090"
_MOST_LABELS = 150
_MOST_PANELS = 9


def draw_tree(
    network: Any, edges: Iterable[int] | None = None, *, ax: Axes | None = None
) -> Figure:
    """Draw a result, or a network and a tree's ``edges``, with the tree's worst-case rival.

    Nodes stand at their coordinates if all have some.
    """
    if isinstance(network, Result):
        network, edges = network.instance, network.edges
    instance, tree = as_instance(network), list(() if edges is None else edges)
    case = worst_case(instance, tree)
    ours, rivals = set(tree), set(case.rival)
    others, name = set(range(instance.num_edges)), "other links"
    if instance.num_edges > 10 * instance.num_nodes:
        others, name = set(weak_edges(instance)), "other links that can be useful"
    ax, points = _axes(ax, instance), layout(instance, tree, case.rival)
    _links(ax, instance, points, others - ours - rivals, name, _GREY, 0.6, faint=True)
    _links(ax, instance, points, rivals - ours, "rival only", _ORANGE, 1.3, linestyle="--")
    _links(ax, instance, points, ours - rivals, "tree only", "#56b4e9", 2.4)
    _links(ax, instance, points, ours & rivals, "tree and rival", _BLUE, 2.4)
    title = (
        f"Regret {case.regret:.10g}: in its worst case the tree costs {case.tree_cost:.10g}, "
        f"its rival {case.rival_cost:.10g}"
    )
    return _finish(ax, instance, points, title)


def draw_edges(network: Any, *, ax: Axes | None = None) -> Figure:
    """Draw a network's strong, weak and never useful edges."""
    instance = as_instance(network)
    kinds = np.array(edge_kinds(instance))
    ax, points = _axes(ax, instance), layout(instance, solve(instance, "midpoint").edges, [])
    never, weak, strong = (np.flatnonzero(kinds == k) for k in ("never useful", "weak", "strong"))
    _links(ax, instance, points, never, "never useful", _GREY, 0.6, faint=True)
    _links(ax, instance, points, weak, "weak", _ORANGE, 1.1, faint=len(weak) > 4 * len(points))
    _links(ax, instance, points, strong, "strong", _BLUE, 2.6)
    return _finish(
        ax, instance, points, f"{instance.num_nodes:,} nodes, {instance.num_edges:,} edges"
    )


def draw_trees(results: Sequence[Result]) -> Figure:
    """One panel for each of the largest components."""
    if len(results) == 1:
        return draw_tree(results[0])
    shown = sorted(results, key=lambda result: -result.instance.num_nodes)[:_MOST_PANELS]
    across = math.ceil(math.sqrt(len(shown)))
    down = math.ceil(len(shown) / across)
    figure = Figure(figsize=(8 * across, 7 * down), layout="constrained")
    figure.suptitle(f"The {len(shown)} largest of {len(results)} components")
    for number, result in enumerate(shown, 1):
        draw_tree(result, ax=figure.add_subplot(down, across, number))
    return figure


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=130)


def _axes(ax: Axes | None, instance: Instance) -> Axes:
    side = min(13.0, 5.5 + 0.7 * math.sqrt(instance.num_nodes))
    return ax or Figure(figsize=(side, 0.85 * side), layout="constrained").add_subplot()


def _links(
    ax: Axes,
    instance: Instance,
    points: Floats,
    edges: Iterable[int],
    name: str,
    colour: str,
    width: float,
    faint: bool = False,
    linestyle: str = "-",
) -> None:
    at = np.array(sorted(edges), int)
    if not len(at):
        return
    lines = np.stack((points[instance.source[at]], points[instance.target[at]]), axis=1)
    alpha = float(np.clip(0.7 * len(points) / len(at), 0.05, 0.5)) if faint else 1.0
    width *= min(1.0, math.sqrt(400 / len(points)))
    style: dict[str, Any] = {"color": colour, "linestyle": linestyle}
    ax.add_collection(LineCollection(list(lines), alpha=alpha, linewidth=width, **style))
    ax.plot(
        [],
        [],
        label=f"{name} ({len(at):,})",
        alpha=max(alpha, 0.5),
        linewidth=max(width, 1),
        **style,
    )


def _finish(ax: Axes, instance: Instance, points: Floats, title: str) -> Figure:
    size = min(22, 4000 / len(points))
    ax.scatter(points[:, 0], points[:, 1], size, color="#222222", linewidths=0, zorder=3)
    for label, point in (
        zip(instance.nodes, points, strict=True) if len(points) <= _MOST_LABELS else ()
    ):
        ax.annotate(
            str(label)[:24],
            tuple(point),
            xytext=(0, 4),
            textcoords="offset points",
            ha="center",
            fontsize=9 if len(points) <= 40 else 7.5,
            parse_math=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
    ax.set_title(title, fontsize=11)
    ax.margins(0.06)
    ax.set_axis_off()
    if instance.num_nodes > 1:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False, fontsize=9)
    assert isinstance(ax.figure, Figure)
    return ax.figure
