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
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from rstp.api.edges import edge_kinds
from rstp.api.evaluate import hindsight
from rstp.api.networks import as_instance
from rstp.api.solve import solve
from rstp.arrays import Floats, Ints, find_all
from rstp.instance import Instance
from rstp.io.atomic import replacing
from rstp.plot.layout import layout
from rstp.preprocess.constraints import positions
from rstp.result import Result, Status

_BLUE, _ORANGE, _GREY = "#0173b2", "#d55e00", "#909090"
_DARK, _RED = "#222222", "#cc3377"
_FIRM = LinearSegmentedColormap.from_list("firm", ["#9fd3f2", "#08306b"])
_NEAR = LinearSegmentedColormap.from_list("near", [_ORANGE, "#cfcfcf"])
_MOST_LABELS = 150
_MOST_PANELS = 9


def draw_tree(
    network: Any,
    edges: Iterable[int] | None = None,
    *,
    ax: Axes | None = None,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
) -> Figure:
    """Draw a result, or a network and a tree's ``edges``, with the tree's worst-case rival.

    Nodes stand at their coordinates if all have some.
    """
    doubt = ""
    if isinstance(network, Result):
        if network.status != Status.OPTIMAL:
            doubt = (
                f"\nNot proved ({network.status}): a better tree may save up to {network.gap:.2%}"
            )
        required, forbidden = network.required, network.forbidden
        network, edges = network.instance, network.edges
    instance, tree = as_instance(network), list(() if edges is None else edges)
    instance, (tree, needed, banned) = _focused(instance, tree, required, forbidden)
    case = hindsight(instance, tree, needed, banned)
    ours, rivals = set(tree), set(case.rival)
    ax, points = _axes(ax, instance), layout(instance, tree, case.rival)
    others = _visible(
        instance, set(range(instance.num_edges)) - ours - rivals - {*banned}, "other links"
    )
    _links(ax, instance, points, *others, _GREY, 0.6, faint=True)
    _links(ax, instance, points, banned, "forbidden", _RED, 1.0, linestyle=":")
    _links(ax, instance, points, rivals - ours, "rival only", _ORANGE, 1.3, linestyle="--")
    _links(ax, instance, points, ours - rivals, "tree only", "#56b4e9", 2.4)
    _links(ax, instance, points, (ours & rivals) - {*needed}, "tree and rival", _BLUE, 2.4)
    _links(ax, instance, points, needed, "required", _DARK, 3.0)
    title = (
        f"Regret {_short(case.regret)}: in its worst case the tree costs {_short(case.tree_cost)}, "
        f"its rival {_short(case.rival_cost)}{doubt}"
    )
    return _finish(ax, instance, points, title)


def _focused(instance: Instance, *lists: Iterable[int]) -> tuple[Instance, list[list[int]]]:
    """Of a network of sites, the links that matter and those listed. The last list is the bans."""
    *kept, banned = arrays = [positions(instance, edges, "a list of links") for edges in lists]
    part, places = instance._focus(np.concatenate(kept), banned)
    return part, [(own if places is None else find_all(places, own)).tolist() for own in arrays]


def draw_edges(network: Any, *, ax: Axes | None = None) -> Figure:
    """Draw a network's strong, weak and never useful edges."""
    instance = as_instance(network)
    kinds = np.array(edge_kinds(instance))
    ax, points = _axes(ax, instance), layout(instance, solve(instance, "midpoint").edges, [])
    never, weak, strong = (np.flatnonzero(kinds == k) for k in ("never useful", "weak", "strong"))
    title = f"{instance.num_nodes:,} nodes, {instance.num_edges:,} edges"
    if len(never) > _most_visible(instance):
        title, never = f"{title}\n{len(never):,} never useful edges are not drawn", never[:0]
    _links(ax, instance, points, never, "never useful", _GREY, 0.6, faint=True)
    _links(
        ax,
        instance,
        points,
        *_visible(instance, weak, "weak"),
        _ORANGE,
        1.1,
        len(weak) > 4 * len(points),
    )
    _links(ax, instance, points, strong, "strong", _BLUE, 2.6)
    return _finish(ax, instance, points, title)


def draw_explanation(explanation: Any, *, ax: Axes | None = None) -> Figure:
    """Draw the tree's links by what it costs to drop them, and the others by how near they come."""
    best = explanation.result
    instance, in_tree, loss = (
        best.instance,
        explanation.in_tree,
        explanation.flipped_regret - best.regret,
    )
    ax, points = _axes(ax, instance), layout(instance, best.edges, [])
    can_flip = np.isfinite(loss)
    scale = float(np.quantile(loss[in_tree & can_flip], 0.9)) if (in_tree & can_flip).any() else 0.0
    share = np.where(can_flip, loss / (scale or 1), 1).clip(0, 1)
    others = np.flatnonzero(~in_tree & can_flip)
    others = others[np.argsort(loss[others], kind="stable")[: _most_visible(instance) // 2]]
    _links(ax, instance, points, best.forbidden, "forbidden", _RED, 1.0, linestyle=":")
    _links(
        ax, instance, points, np.flatnonzero(in_tree & ~can_flip), "cannot be replaced", _DARK, 3.0
    )
    for edges, colours, widths, dash, label in (
        (others, _NEAR, 2.2 - 1.7 * share, "--", "added regret if an outside link is used"),
        (
            np.flatnonzero(in_tree & can_flip),
            _FIRM,
            1.2 + 3.3 * share,
            "-",
            "added regret if a tree link is dropped",
        ),
    ):
        if len(edges):
            lines = LineCollection(
                _segments(instance, points, edges),
                array=loss[edges],
                cmap=colours,
                norm=Normalize(0, scale or 1),
                linewidths=widths[edges] * _thinning(points),
                linestyle=dash,
            )
            ax.add_collection(lines)
            ax.figure.colorbar(
                lines,
                ax=ax,
                label=label,
                location="bottom",
                extend="max",
                shrink=0.5,
                aspect=45,
                pad=0.01,
            )
    title = f"What each link is worth to the tree of regret {_short(best.regret)}"
    if hidden := np.count_nonzero(~in_tree & can_flip) - len(others):
        title += f"\nThe {hidden:,} outside links that come least near are not drawn"
    if explanation.status != Status.OPTIMAL:
        title += f"\nNot proved ({explanation.status}): these are upper bounds"
    return _finish(ax, instance, points, title, legend_above=True)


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


def _short(value: float) -> str:
    """Four digits, or a whole number's own."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def _most_visible(instance: Instance) -> int:
    return max(200, 5 * instance.num_nodes)


def _visible(instance: Instance, edges: Iterable[int], name: str) -> tuple[Ints, str]:
    """The cheapest of the edges, if all would make a blur; and a name that says so."""
    at, most = np.array(sorted(edges), int), _most_visible(instance)
    if len(at) <= most:
        return at, name
    cheapest = np.argsort(instance.lower[at] + instance.upper[at], kind="stable")[:most]
    return at[cheapest], f"{name}: the cheapest of {len(at):,}"


def _segments(instance: Instance, points: Floats, edges: Ints) -> list[Floats]:
    return list(np.stack((points[instance.source[edges]], points[instance.target[edges]]), axis=1))


def _thinning(points: Floats) -> float:
    return min(1.0, math.sqrt(400 / len(points)))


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
    lines = _segments(instance, points, at)
    alpha = float(np.clip(0.7 * len(points) / len(at), 0.05, 0.5)) if faint else 1.0
    width *= _thinning(points)
    style: dict[str, Any] = {"color": colour, "linestyle": linestyle}
    ax.add_collection(LineCollection(lines, alpha=alpha, linewidth=width, **style))
    ax.plot(
        [],
        [],
        label=f"{name} ({len(at):,})",
        alpha=max(alpha, 0.5),
        linewidth=max(width, 1),
        **style,
    )


def _finish(
    ax: Axes, instance: Instance, points: Floats, title: str, legend_above: bool = False
) -> Figure:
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
    ax.set_aspect("equal", adjustable="datalim")
    if ax.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3}
        ax.legend(frameon=False, fontsize=9, **({"loc": "upper left"} if legend_above else place))
    assert isinstance(ax.figure, Figure)
    return ax.figure
