"""What every drawing of a network is made of: links, nodes, names and a title."""

import io
import math
import warnings
from collections.abc import Iterable
from contextlib import redirect_stdout
from typing import Any

import numpy as np
import textalloc
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from scipy.spatial import KDTree

from rstp.arrays import Floats, Ints
from rstp.instance import Instance
from rstp.io.shapes import pieces_of
from rstp.plot.layout import has_coordinates, map_scale, on_map

_MOST_LABELS = 150


def short(value: float) -> str:
    """Four digits, or a whole number's own."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def most_visible(instance: Instance) -> int:
    return max(200, 5 * instance.num_nodes)


def visible(instance: Instance, edges: Iterable[int], name: str) -> tuple[Ints, str]:
    """The cheapest of the edges, if all would make a blur; and a name that says so."""
    at, most = np.array(sorted(edges), int), most_visible(instance)
    if len(at) <= most:
        return at, name
    cheapest = np.argsort(instance.lower[at] + instance.upper[at], kind="stable")[:most]
    return at[cheapest], f"{name}: the cheapest of {len(at):,}"


def segments(instance: Instance, points: Floats, edges: Ints) -> list[Floats]:
    """Each edge's own line, if it has one that lies between its nodes; or else a straight one."""
    lines = list(np.stack((points[instance.source[edges]], points[instance.target[edges]]), axis=1))
    if not (features := instance._frame.features) or not has_coordinates(instance) or not lines:
        return lines
    drawn = [[point for piece in pieces_of(features[edge]) for point in piece] for edge in edges]
    together = on_map(instance, np.array([point for own in drawn for point in own]).reshape(-1, 2))
    near = np.ptp(points, axis=0).max() / 20
    for at, own in enumerate(np.split(together, np.cumsum([*map(len, drawn)])[:-1])):
        if len(own) and np.abs(own[[0, -1]].sum(axis=0) - lines[at].sum(axis=0)).max() <= near:
            lines[at] = own
    return lines


def thinning(points: Floats) -> float:
    return min(1.0, math.sqrt(400 / len(points)))


def new_axes(ax: Axes | None, instance: Instance) -> Axes:
    side = min(13.0, 5.5 + 0.7 * math.sqrt(instance.num_nodes))
    return ax or Figure(figsize=(side, 0.85 * side), layout="constrained").add_subplot()


def links(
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
    lines = segments(instance, points, at)
    alpha = float(np.clip(0.7 * len(points) / len(at), 0.05, 0.5)) if faint else 1.0
    width *= thinning(points)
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


def finish(
    ax: Axes,
    instance: Instance,
    points: Floats,
    title: str,
    legend_above: bool = False,
    is_named: bool = True,
) -> Figure:
    size = min(22, 4000 / len(points))
    ax.scatter(points[:, 0], points[:, 1], size, color="#222222", linewidths=0, zorder=3)
    if not has_coordinates(instance):
        title += "\nNot a map: the input has no coordinates, so these places are made up"
    elif instance._frame.unit is not None:
        _scale_bar(ax, instance, points)
    ax.set_title(title, fontsize=11)
    ax.margins(0.08)
    ax.set_axis_off()
    ax.set_aspect("equal", adjustable="datalim")
    if ax.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3}
        ax.legend(frameon=False, fontsize=9, **({"loc": "upper left"} if legend_above else place))
    assert isinstance(ax.figure, Figure)
    if is_named:
        name_nodes(ax, instance, points)
    return ax.figure


def _scale_bar(ax: Axes, instance: Instance, points: Floats) -> None:
    """A round length, of up to a quarter of the map's size."""
    scale = map_scale(instance)
    most = scale * np.ptp(points, axis=0).max() / 4
    power = 10 ** math.floor(math.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most or step == 1)
    label = f"{short(length)} {instance._frame.unit}".strip()
    ax.add_artist(
        AnchoredSizeBar(
            ax.transData, length / scale, label, "lower right", frameon=False, pad=0.6, sep=3
        )
    )


def name_nodes(ax: Axes, instance: Instance, points: Floats) -> None:
    """A name that finds no free place near its node is left out."""
    if len(points) > _MOST_LABELS:
        return
    crowded_first = np.argsort(KDTree(points).query(points, [3])[0][:, 0], kind="stable")
    points = points[crowded_first]
    with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
        textalloc.allocate(
            ax,
            points[:, 0],
            points[:, 1],
            [str(instance.nodes[node])[:24] for node in crowded_first],
            x_scatter=points[:, 0],
            y_scatter=points[:, 1],
            textsize=9 if len(points) <= 40 else 8,
            margin=0.003,
            min_distance=0.006,
            max_distance=0.07,
            draw_all=False,
            linecolor="#444444",
            linewidth=0.7,
            parse_math=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
