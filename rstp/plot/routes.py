"""Draw a route and its worst-case rival."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from rstp.api.solve import solve
from rstp.arrays import Floats, Ints
from rstp.edgelist import EdgeList
from rstp.instance import Disconnected, Instance
from rstp.plot import canvas
from rstp.plot.layout import has_coordinates, layout
from rstp.result import Status, percent

if TYPE_CHECKING:
    from rstp.routes.result import Route

_BLUE, _ORANGE, _GREY, _RED = "#0173b2", "#d55e00", "#909090", "#cc3377"
_MOST_SHOWN = 4000  # links around the route, where their places have to be made up


def draw_route(route: "Route", *, ax: Axes | None = None, rival: bool = True) -> Figure:
    """Draw a route, with the rival that beats it in its worst case.

    Nodes stand at their coordinates if all have some.

    Parameters
    ----------
    route : Route
        From `rstp.route` or `rstp.evaluate_route`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default it makes a new figure.
    rival : bool, default True
        If false, the rival is left out.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> from rstp import plot
    >>> plot.draw_route(rstp.route(network, "a", "c")).savefig("route.png")
    """
    instance, shown, points = _placed(route)
    ours, theirs, banned = (
        set(np.flatnonzero(np.isin(shown, links)).tolist())
        for links in (route.edges, route.rival_edges if rival else [], route.forbidden)
    )
    ax, bold = canvas.new_axes(ax, instance), 1 / canvas.thinning(points)
    others = set(range(len(shown))) - ours - theirs - banned
    canvas.links(ax, instance, points, others, "other links", _GREY, 0.6 * bold**0.7, faint=True)
    canvas.links(ax, instance, points, banned, "forbidden", _RED, 1.4 * bold, linestyle=":")
    canvas.links(ax, instance, points, ours, "route", _BLUE, 3.2 * bold)
    canvas.links(ax, instance, points, theirs, "its rival", _ORANGE, 1.4 * bold, linestyle="--")
    for end, word in (route.nodes[0], "from"), (route.nodes[-1], "to"):
        x, y = points[instance.nodes.index(end)]
        ax.scatter(x, y, 90, color="white", edgecolors=_BLUE, linewidths=2.5, zorder=4)
        outline = [withStroke(linewidth=3, foreground="white")]
        ax.annotate(
            word,
            (x, y),
            (0, -17),
            textcoords="offset points",
            ha="center",
            weight="bold",
            color=_BLUE,
            path_effects=outline,
        )
    regret, own, least = map(
        canvas.short, (route.regret, route.cost.upper, route.cost.upper - route.regret)
    )
    title = f"Regret {regret}: in its worst case the route costs {own}, its rival {least}"
    if route.status != Status.OPTIMAL and route.method != "given":
        title += (
            f"\nNot proved ({route.status}): a better route may save up to {percent(route.gap)}"
        )
    return canvas.finish(ax, instance, points, title)


def _placed(route: "Route") -> tuple[Instance, Ints, Floats]:
    """The network to draw, its links' positions in the whole, and its nodes' places."""
    network, edges = route.instance, route.instance._edges
    if has_coordinates(network) or not network.num_edges:
        return network, np.arange(network.num_edges), layout(Disconnected(edges), [], [])
    is_near = np.zeros(network.num_nodes, bool)
    is_near[[network.nodes.index(route.nodes[0])]] = True
    shown = np.array(sorted({*route.edges, *route.rival_edges}), np.int64)
    while True:  # add rings of links around the two routes
        is_near[edges.source[shown]] = is_near[edges.target[shown]] = True
        wider = np.flatnonzero(is_near[edges.source] | is_near[edges.target])
        if len(wider) == len(shown) or (len(wider) > _MOST_SHOWN and len(shown)):
            break
        shown = wider
    number, own = np.cumsum(is_near) - 1, edges.take(shown)
    labels = [node for node, is_shown in zip(network.nodes, is_near, strict=True) if is_shown]
    part = Instance(EdgeList(labels, number[own.source], number[own.target], own.lower, own.upper))
    return part, shown, layout(part, solve(part, "midpoint").edges, [])
