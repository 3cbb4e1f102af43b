"""From a network, two ends and some bans to a trip, and from its arcs back to the links."""

import difflib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from rstp.arcs import Arcs
from rstp.arrays import Floats, Ints, exact_sum
from rstp.errors import InputError, shown
from rstp.geometry.systems import system_of
from rstp.preprocess.constraints import positions
from rstp.routes.paths import FAR, shortest, stars_of
from rstp.routes.scaling import whole_trip
from rstp.routes.trip import Trip


@dataclass(frozen=True)
class Asked:
    """A trip on all the arcs that a route or a rival may use, with their own costs."""

    network: Arcs
    trip: Trip
    link: Ints  # of each arc: its position in the network
    lower: Floats
    upper: Floats
    forbidden: Ints
    notes: list[str]  # on how the ends were found

    def regret(self, route: Ints, rival: Ints) -> float:
        """On the network's own costs."""
        ours, theirs = route[~np.isin(route, rival)], rival[~np.isin(rival, route)]
        return max(0.0, exact_sum(np.concatenate((self.upper[ours], -self.lower[theirs]))))

    def nodes_of(self, route: Ints) -> list[Any]:
        labels = self.network.nodes
        return [labels[node] for node in (self.trip.origin, *self.trip.head[route].tolist())]

    def arcs_of(self, links: Iterable[int]) -> Ints:
        """A route's arcs in order, from its links in any order."""
        trip, left = self.trip, positions(self.network, links, "a route").tolist()
        if len(set(left)) < len(left):
            raise InputError("not a route: a link is listed twice")
        if banned := set(left) & set(self.forbidden.tolist()):
            raise InputError(f"the route has the forbidden link {min(banned)}")
        onward: dict[int, list[int]] = {}
        for arc in np.flatnonzero(np.isin(self.link, left)).tolist():
            onward.setdefault(trip.tail.item(arc), []).append(arc)
        route, node, unused = [], trip.origin, set(left)
        while node != trip.destination:
            arcs = [arc for arc in onward.pop(node, []) if self.link.item(arc) in unused]
            if len(arcs) != 1:
                fault = "it forks at" if arcs else "no link of it may be taken on from"
                raise InputError(f"not a route: {fault} {shown(self.network.nodes[node])}")
            route.append(arcs[0])
            unused.remove(self.link.item(arcs[0]))
            node = trip.head.item(arcs[0])
        if unused:
            raise InputError(f"not a route: link {min(unused)} is not on the way between its ends")
        return np.array(route, np.int64)


def ask(network: Arcs, origin: Any, destination: Any, forbidden: Iterable[int] = ()) -> Asked:
    """An end that is None is that of the network's own trip."""
    notes: list[str] = []
    start = find_node(network, network.origin if origin is None else origin, "origin", notes)
    goal = find_node(
        network, network.destination if destination is None else destination, "destination", notes
    )
    banned, edges = np.unique(positions(network, forbidden, "forbidden")), network._edges
    is_open = edges.source != edges.target
    is_open[banned] = False
    there, back = np.flatnonzero(is_open), np.flatnonzero(is_open & network.two_way)
    link = np.concatenate((there, back))
    tail = np.concatenate((edges.source[there], edges.target[back]))
    head = np.concatenate((edges.target[there], edges.source[back]))
    if network.zones:
        is_zone = np.array([node in network.zones for node in network.nodes])
        is_zone[start] = False
        link, tail, head = (own[~is_zone[tail]] for own in (link, tail, head))

    nothing = np.zeros(len(link), np.int64)
    shape = Trip(
        nodes=network.num_nodes,
        tail=tail,
        head=head,
        lower=nothing,
        upper=nothing,
        is_allowed=nothing == 0,
        arcs=np.arange(len(link)),
        origin=start,
        destination=goal,
    )
    lower, upper = edges.lower[link], edges.upper[link]
    if not (trip := whole_trip(shape, lower, upper)):
        raise InputError(_unreachable(network, start, goal, len(banned)))
    return Asked(network, trip, link, lower, upper, banned, notes)


def _unreachable(network: Arcs, start: int, goal: int, banned: int) -> str:
    whole, component = network.one_way()._edges, network._edges.component_of_nodes()
    stars, free = stars_of(network.num_nodes, whole.source, whole.target), 0 * whole.source
    if component[start] != component[goal]:
        why = "they lie in different components of the network"
    elif shortest(stars, free, start, goal)[0] == FAR:
        why = "the directions of the links allow none"
    else:
        obstacles = ["takes a forbidden link"] if banned else []
        why = "every way " + " or ".join(
            [*obstacles, "passes through a zone"] if network.zones else obstacles
        )
    origin, destination = shown(network.nodes[start]), shown(network.nodes[goal])
    return f"there is no route from {origin} to {destination}: {why}"


def find_node(network: Arcs, end: Any, role: str, notes: list[str]) -> int:
    """By its label, or by that label's text, or else as the node nearest to two coordinates."""
    if end is None:
        raise InputError(f"give the route's {role}")
    nodes = network.nodes
    if not isinstance(end, np.ndarray) and end in nodes:
        return nodes.index(end)
    names, wanted = [_text(node) for node in nodes], _text(end)
    if names.count(wanted) == 1:
        return names.index(wanted)
    if (point := _point(end)) is None:
        near = difflib.get_close_matches(wanted, names[:20_000], 1, 0.75)
        advice = f". Did you mean {near[0]!r}?" if near else ""
        raise InputError(f"the {role} {shown(end)!r} is not a node of the network{advice}")
    return _nearest(network, point, role, notes)


def _text(label: Any) -> str:
    return unicodedata.normalize("NFC", str(label).strip())


def _point(end: Any) -> tuple[float, float] | None:
    cells = end.split(",") if isinstance(end, str) else end
    if not isinstance(cells, Sequence | np.ndarray) or len(cells) != 2:
        return None
    try:
        x, y = (float(cell) for cell in cells if isinstance(cell, str | Real))
    except ValueError:
        return None
    return (x, y) if np.isfinite([x, y]).all() else None


def _nearest(network: Arcs, point: tuple[float, float], role: str, notes: list[str]) -> int:
    places, given = network._edges.positions, f"{point[0]:.10g},{point[1]:.10g}"
    placed = [at for at, node in enumerate(network.nodes) if node in places]
    if not placed:
        raise InputError(
            f"the {role} {given} is not a node, and the network has no coordinates: give them with "
            "--nodes FILE"
        )
    points, system = np.array([places[network.nodes[at]] for at in placed]), system_of(network.crs)
    least, most = points.min(axis=0), points.max(axis=0)
    reach = np.ptp(points, axis=0).max()
    if (point < least - reach).any() or (point > most + reach).any():
        order = "longitude,latitude" if system.degrees else "x,y"
        raise InputError(
            f"the {role} {given} is far outside the network, which runs from {least[0]:.10g},"
            f"{least[1]:.10g} to {most[0]:.10g},{most[1]:.10g}. Give it as {order}"
        )
    metric = system.metric(np.vstack((point, points)))[0]
    lengths = metric.length(np.tile(metric.points[0], (len(points), 1)), metric.points[1:])
    node, away = placed[int(lengths.argmin())], f"{lengths.min():.4g} {system.unit}".strip()
    notes.append(f"the {role} is {shown(network.nodes[node])}, {away} from {given}")
    return node
