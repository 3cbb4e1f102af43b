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

from rstp.api.edges import GIVEN, edge_kinds
from rstp.api.evaluate import hindsight
from rstp.api.networks import as_instance
from rstp.api.solve import solve
from rstp.arrays import Floats, find_all
from rstp.instance import Instance
from rstp.io.atomic import replacing
from rstp.plot import canvas
from rstp.plot.layout import layout
from rstp.preprocess.constraints import positions
from rstp.result import Result, Status, cost_of, length_of, percent, readable

_BLUE, _ORANGE, _GREY = "#0173b2", "#d55e00", "#909090"
_DARK, _RED, _GREEN = "#222222", "#cc3377", "#029e73"
_FIRM = LinearSegmentedColormap.from_list("firm", ["#9fd3f2", "#08306b"])
_NEAR = LinearSegmentedColormap.from_list("near", [_ORANGE, "#cfcfcf"])
_MOST_RANKS = 6
_MOST_PANELS = 9


def draw_tree(
    network: Any,
    edges: Iterable[int] | None = None,
    *,
    ax: Axes | None = None,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    rival: bool = True,
) -> Figure:
    """Draw a tree, with the rival that beats it in its worst case.

    Nodes stand at their coordinates if all have some.

    Parameters
    ----------
    network : Result, Instance or object
        A result, or a network if ``edges`` are given.
    edges : iterable of int, optional
        The tree, as positions in the network's edge order.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it makes a new figure.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.
    rival : bool, default True
        If false, the tree is drawn alone.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> from rstp import plot
    >>> plot.draw_tree(rstp.solve(network)).savefig("tree.png")
    """
    doubt = ""
    if isinstance(network, Result):
        if network.status != Status.OPTIMAL:
            saving = percent(network.gap)
            doubt = f"\nNot proved ({network.status}): a better tree may save up to {saving}"
        required, forbidden = network.required, network.forbidden
        network, edges = network.instance, network.edges
    instance, tree = as_instance(network), list(() if edges is None else edges)
    instance, (tree, needed, banned) = _focused(instance, tree, required, forbidden)
    case = hindsight(instance, tree, needed, banned)
    ours, rivals = set(tree), set(case.rival)
    ax, points = canvas.new_axes(ax, instance), layout(instance, tree, case.rival)
    if not rival:
        canvas.links(ax, instance, points, ours, "tree", _BLUE, 2.4)
        length = length_of(instance, tree)
        title = f"Regret {canvas.short(case.regret)}; cost {cost_of(instance, tree)}"
        return canvas.finish(
            ax, instance, points, title + f"; length {length}" * bool(length) + doubt
        )
    others = canvas.visible(
        instance, set(range(instance.num_edges)) - ours - rivals - {*banned}, "other links"
    )
    canvas.links(ax, instance, points, *others, _GREY, 0.6, faint=True)
    canvas.links(ax, instance, points, rivals - ours, "rival only", _ORANGE, 1.3, linestyle="--")
    canvas.links(ax, instance, points, ours - rivals, "tree only", "#56b4e9", 2.4)
    canvas.links(ax, instance, points, (ours & rivals) - {*needed}, "tree and rival", _BLUE, 2.4)
    _given(ax, instance, points, needed, banned)
    regret, own, theirs = map(canvas.short, case[:3])
    verb = "totals" if instance._frame.is_negated else "costs"
    title = f"Regret {regret}: in its worst case the tree {verb} {own}, its rival {theirs}{doubt}"
    return canvas.finish(ax, instance, points, title)


def _given(
    ax: Axes, instance: Instance, points: Floats, required: Iterable[int], forbidden: Iterable[int]
) -> None:
    canvas.links(ax, instance, points, forbidden, "forbidden", _RED, 1.4, linestyle=":")
    canvas.links(ax, instance, points, required, "required", _DARK, 3.0)


def _focused(instance: Instance, *lists: Iterable[int]) -> tuple[Instance, list[list[int]]]:
    """Of a network of sites, the links that matter and those listed. The last list is the bans."""
    *kept, banned = arrays = [positions(instance, edges, "a list of links") for edges in lists]
    part, places, _ = instance._focus(np.concatenate(kept), banned)
    return part, [(own if places is None else find_all(places, own)).tolist() for own in arrays]


def draw_edges(
    network: Any,
    *,
    ax: Axes | None = None,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
) -> Figure:
    """Draw a network's strong, weak and never useful edges.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it makes a new figure.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> from rstp import plot
    >>> plot.draw_edges(network).savefig("edges.png")
    """
    instance = as_instance(network)
    kinds = np.array(edge_kinds(instance, required, forbidden))
    ax, points = (
        canvas.new_axes(ax, instance),
        layout(instance, solve(instance, "midpoint").edges, []),
    )
    never, weak, strong = (np.flatnonzero(kinds == k) for k in ("never useful", "weak", "strong"))
    title = f"{instance.num_nodes:,} nodes, {instance.num_edges:,} edges"
    if len(never) > canvas.most_visible(instance):
        title, never = f"{title}\n{len(never):,} never useful edges are not drawn", never[:0]
    canvas.links(ax, instance, points, never, "never useful", _GREY, 0.6, faint=True)
    canvas.links(
        ax,
        instance,
        points,
        *canvas.visible(instance, weak, "weak"),
        _ORANGE,
        1.1,
        len(weak) > 4 * len(points),
    )
    canvas.links(ax, instance, points, strong, "strong", _BLUE, 2.6)
    _given(ax, instance, points, *(np.flatnonzero(kinds == kind) for kind in GIVEN))
    return canvas.finish(ax, instance, points, title)


def draw_explanation(explanation: Any, *, ax: Axes | None = None) -> Figure:
    """Draw the tree's links by what it costs to drop them, and the others by how near they come.

    Parameters
    ----------
    explanation : Explanation
        From `rstp.explain`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it makes a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> from rstp import plot
    >>> plot.draw_explanation(rstp.explain(network)).savefig("links.png")
    """
    best = explanation.result
    instance, in_tree = best.instance, np.isin(np.arange(best.instance.num_edges), best.edges)
    loss = np.full(instance.num_edges, np.nan)  # for the links that were not asked about
    loss[explanation.edges] = explanation.added_regret
    ax, points = canvas.new_axes(ax, instance), layout(instance, best.edges, [])
    can_flip = np.isfinite(loss)
    scale = float(np.quantile(loss[in_tree & can_flip], 0.9)) if (in_tree & can_flip).any() else 0.0
    share = np.where(can_flip, loss / (scale or 1), 1).clip(0, 1)
    others = np.flatnonzero(~in_tree & can_flip)
    others = others[np.argsort(loss[others], kind="stable")[: canvas.most_visible(instance) // 2]]
    _given(ax, instance, points, best.required, best.forbidden)
    canvas.links(
        ax,
        instance,
        points,
        np.flatnonzero(in_tree & np.isnan(loss)),
        "the tree's other links",
        _GREY,
        1.0,
    )
    canvas.links(
        ax,
        instance,
        points,
        np.setdiff1d(np.flatnonzero(in_tree & np.isinf(loss)), best.required),
        "cannot be replaced",
        _GREEN,
        3.0,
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
                canvas.segments(instance, points, edges),
                array=loss[edges],
                cmap=colours,
                norm=Normalize(0, scale or 1),
                linewidths=widths[edges] * canvas.thinning(points),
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
    title = f"What each link is worth to the tree of regret {canvas.short(best.regret)}"
    if hidden := np.count_nonzero(~in_tree & can_flip) - len(others):
        title += f"\nThe {hidden:,} outside links that come least near are not drawn"
    if explanation.status != Status.OPTIMAL:
        title += f"\nNot proved ({explanation.status}): these are upper bounds"
    return canvas.finish(ax, instance, points, title, legend_above=True)


def draw_alternatives(results: Sequence[Result]) -> Figure:
    """The best tree, and in a panel for each of the next few, the links that it adds and drops."""
    best, *others = results
    shown = others[:_MOST_RANKS]
    across = min(len(shown), 2 if len(shown) <= 4 else 3)
    figure = Figure(
        figsize=(7.5 * across, 7 * math.ceil(len(shown) / across)), layout="constrained"
    )
    hidden = f"; the first {len(shown)} of {len(others):,}" * (len(others) > len(shown))
    figure.suptitle(
        f"How the next trees differ from the best, of regret {readable(best.regret)}{hidden}"
    )
    panels = [
        figure.add_subplot(math.ceil(len(shown) / across), across, at + 1)
        for at in range(len(shown))
    ]
    instance, points = best.instance, layout(best.instance, best.edges, [])
    for ax, other in zip(panels, shown, strict=True):
        ours, theirs = set(best.edges), set(other.edges)
        canvas.links(ax, instance, points, ours & theirs, "in both", "#8fb8d4", 1.8)
        canvas.links(ax, instance, points, ours - theirs, "dropped", _ORANGE, 2.6, linestyle=":")
        canvas.links(ax, instance, points, theirs - ours, "added", _GREEN, 3.2)
        if canvas.thinning(points) < 1:  # in a city, a swap is too small to see
            added = canvas.segments(instance, points, np.array([*theirs - ours]))
            middles = np.array([line.mean(axis=0) for line in added])
            ax.scatter(
                middles[:, 0],
                middles[:, 1],
                250,
                facecolors="none",
                edgecolors=_GREEN,
                linewidths=2,
                zorder=4,
            )
        doubt = f" (not proved: {other.status})" * (other.status != Status.OPTIMAL)
        canvas.finish(
            ax,
            instance,
            points,
            f"Tree {other.rank}: regret {readable(other.regret)}{doubt}",
            is_named=False,
        )
    for ax in panels:  # once the panels have their places
        canvas.name_nodes(ax, instance, points)
    return figure


def draw_trees(results: Sequence[Result], rival: bool = True) -> Figure:
    """One panel for each of the largest components."""
    if len(results) == 1:
        return draw_tree(results[0], rival=rival)
    shown = sorted(results, key=lambda result: -result.instance.num_nodes)[:_MOST_PANELS]
    across = math.ceil(math.sqrt(len(shown)))
    down = math.ceil(len(shown) / across)
    figure = Figure(figsize=(8 * across, 7 * down), layout="constrained")
    figure.suptitle(f"The {len(shown)} largest of {len(results)} components")
    for number, result in enumerate(shown, 1):
        draw_tree(result, rival=rival, ax=figure.add_subplot(down, across, number))
    return figure


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=130)
