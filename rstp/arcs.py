"""A network for routes: its links have a direction, and it need not be connected."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rstp.arrays import Flags, number
from rstp.edgelist import EdgeList
from rstp.errors import InputError, shown
from rstp.instance import Instance

if TYPE_CHECKING:
    import networkx as nx


class Arcs(Instance):
    """A network for `route`, with an interval on each link. It cannot be changed.

    It has all that an `Instance` has, but each link leads from its ``source`` to its ``target``.
    A link that is ``two_way`` is two arcs, whose costs vary independently. Get one from
    `read_arcs`, `generate` or `Arcs.from_arrays`.

    Attributes
    ----------
    origin, destination : label or None
        The ends of the network's own trip, if it has one, as a generated network has.
    zones : frozenset
        The nodes at which a route may start or end, but which it may not pass through.

    Examples
    --------
    >>> import rstp
    >>> network = rstp.Arcs.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 0], [3, 2, 9])
    >>> network.with_trip("a", "c")
    <Arcs: 3 nodes, 3 arcs, from a to c>
    """

    origin: Hashable = None
    destination: Hashable = None

    def __init__(self, edges: EdgeList, zones: Iterable[Hashable] = ()) -> None:
        if not edges.nodes:
            raise InputError("the network is empty: it has no nodes and no arcs")
        if len(negative := np.flatnonzero(edges.lower < 0)):
            at = int(negative[0])
            a, b = (shown(edges.nodes[ends[at]]) for ends in (edges.source, edges.target))
            raise InputError(
                f"link {at} ({a} - {b}) has the negative cost {number(edges.lower[at])}, but a "
                "route needs costs of 0 or more"
            )
        two_way = np.zeros(len(edges.source), bool) if edges.two_way is None else edges.two_way
        self._edges = replace(edges, nodes=tuple(edges.nodes), two_way=two_way)
        self.zones = frozenset(zones)

    @property
    def two_way(self) -> Flags:
        """For each link, whether it also leads back from its target to its source."""
        return np.array(self._edges.two_way)

    def with_trip(self, origin: Any, destination: Any) -> Arcs:
        """The same network, with these nodes as the ends of its own trip."""
        other = Arcs(self._edges, self.zones)
        other.origin, other.destination = origin, destination
        return other

    def one_way(self) -> Arcs:
        """The same network with no two-way links. Their ways back come after all the links."""
        edges, back = self._edges, np.flatnonzero(self.two_way)
        both = replace(
            edges.take(np.concatenate((np.arange(self.num_edges), back))),
            source=np.concatenate((edges.source, edges.target[back])),
            target=np.concatenate((edges.target, edges.source[back])),
            two_way=None,
        )
        return Arcs(both, self.zones).with_trip(self.origin, self.destination)

    def content_hash(self) -> str:
        """A digest of the links in order, their directions, and the trip. Labels play no part."""
        ends = [at for at, node in enumerate(self.nodes) if node == self.origin]
        ends += [at for at, node in enumerate(self.nodes) if node == self.destination]
        zones = [at for at, node in enumerate(self.nodes) if node in self.zones]
        facts = super().content_hash(), np.flatnonzero(self.two_way).tolist(), ends, zones
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]

    def to_networkx(self, edges: Iterable[int] | None = None) -> nx.MultiDiGraph:
        """Some or all links, on all nodes. A two-way link is two arcs with one ``index``."""
        import networkx as nx

        graph, two_way = nx.MultiDiGraph(), self.two_way
        graph.add_nodes_from(super().to_networkx([]).nodes(data=True))
        for row in self.rows(edges):
            a, b = row.pop("source"), row.pop("target")
            graph.add_edges_from(
                [(a, b, row), (b, a, row)] if two_way[row["index"]] else [(a, b, row)]
            )
        return graph

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        super().__setstate__(state)

    def __repr__(self) -> str:
        arcs = self.num_edges + int(self.two_way.sum())
        trip = "" if self.origin is None else f", from {self.origin} to {self.destination}"
        return f"<Arcs: {self.num_nodes} nodes, {arcs} arcs{trip}>"
