"""A connected network whose edge costs lie in intervals."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.edgelist import WGS84, EdgeList, crs_text, edge_list
from rstp.errors import InputError, shown

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

COLUMNS = ("source", "target", "lower", "upper")
_COORDINATES = (
    ("pos", ""),
    ("x", "y"),
    ("lon", "lat"),
    ("longitude", "latitude"),
    ("Longitude", "Latitude"),
)


class Focus(NamedTuple):
    part: Instance
    places: Ints | None = None  # its edges' positions in the whole; None if it is the whole
    # Each two of those stand for a bundle of more. A tree with both needs the whole to judge it.
    bundles: Ints = np.empty((0, 2), np.int64)


class Instance:
    """A connected, undirected network with an interval on each edge. It cannot be changed.

    Build one with `rstp.read`, `rstp.generate` or a ``from_`` method. Edges keep the order that
    they were given in, and results name them by position. Parallel edges, self-loops, negative
    costs and intervals of no width are all valid. If it was read with ``maximize``, its ``lower``
    and ``upper`` are the negated values, while its rows and all results have your own.

    Examples
    --------
    >>> import rstp
    >>> network = rstp.Instance.from_arrays(["a", "b", "a"], ["b", "c", "c"], [1, 2, 0], [3, 2, 9])
    >>> network.nodes, network.upper.tolist()
    (('a', 'b', 'c'), [3.0, 2.0, 9.0])
    """

    _components = 1

    def __init__(self, edges: EdgeList) -> None:
        if not edges.nodes:
            raise InputError("the network is empty: it has no nodes and no edges")
        if (component := edges.component_of_nodes()).any():
            raise InputError(_disconnected(edges, component))
        self._edges = replace(edges, nodes=tuple(edges.nodes))

    @classmethod
    def from_arrays(
        cls,
        source: Iterable[Hashable],
        target: Iterable[Hashable],
        lower: Iterable[float],
        upper: Iterable[float],
        *,
        nodes: Iterable[Hashable] = (),
    ) -> Instance:
        """Build one from four sequences, each with an entry for each edge.

        Parameters
        ----------
        source, target : sequence
            The labels of the two ends. They may be anything hashable.
        lower, upper : sequence of float
            The intervals.
        nodes : iterable, optional
            Sets the order of the nodes, or gives a lone node.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an interval is not valid, or the network is not connected.
        """
        return cls(edge_list(source, target, lower, upper, nodes))

    @classmethod
    def from_pandas(
        cls,
        frame: pd.DataFrame,
        *,
        source: Hashable = "source",
        target: Hashable = "target",
        lower: Hashable = "lower",
        upper: Hashable = "upper",
    ) -> Instance:
        """Build one from a data frame with a row for each edge.

        Parameters
        ----------
        frame : pandas.DataFrame
            The edges.
        source, target, lower, upper : str, optional
            The columns, if they have other names than these.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an interval is not valid, or the network is not connected.
        """
        present = list(frame.columns)
        for name in (source, target, lower, upper):
            if present.count(name) != 1:
                fault = "repeated" if name in present else "missing"
                raise InputError(f"{fault} column {name!r}; the columns are {present}")
        ends = frame[source].tolist(), frame[target].tolist()
        return cls(
            edge_list(*ends, frame[lower], frame[upper], place=lambda at: f"row {frame.index[at]}")
        )

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, lower: str = "lower", upper: str = "upper"
    ) -> Instance:
        """Build one from a NetworkX graph, with the edges in the order of ``graph.edges``.

        Parameters
        ----------
        graph : networkx.Graph or networkx.MultiGraph
            The network.
        lower, upper : str, optional
            The edges' attributes, if they have other names than these.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            If an interval is not valid, or the network is not connected.
        """
        if not hasattr(graph, "adjacency"):
            raise InputError(
                f"expected a NetworkX graph, got {type(graph).__name__}; try rstp.read"
            )
        if graph.is_directed():
            raise InputError(
                "the graph is directed, but a spanning tree needs undirected edges: "
                "give each link one interval and use graph.to_undirected()"
            )
        rows = list(graph.edges(data=True))
        for a, b, data in rows:
            for name in (lower, upper):
                if name not in data:
                    raise InputError(f"edge ({a} - {b}) is missing the attribute {name!r}")
        edges = edge_list(
            [a for a, _, _ in rows],
            [b for _, b, _ in rows],
            [data[lower] for _, _, data in rows],
            [data[upper] for _, _, data in rows],
            graph.nodes,
        )
        return cls(replace(edges, **node_places(graph.nodes(data=True), graph.graph.get("crs"))))

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The node labels."""
        return tuple(self._frame.nodes)

    @property
    def source(self) -> Ints:
        """Each edge's first end, as an index into ``nodes``."""
        return _read_only(self._edges.source)

    @property
    def target(self) -> Ints:
        """Each edge's second end, as an index into ``nodes``."""
        return _read_only(self._edges.target)

    @property
    def lower(self) -> Floats:
        """Each edge's least cost."""
        return _read_only(self._edges.lower)

    @property
    def upper(self) -> Floats:
        """Each edge's greatest cost."""
        return _read_only(self._edges.upper)

    @property
    def num_nodes(self) -> int:
        """How many nodes it has."""
        return len(self._frame.nodes)

    @property
    def num_edges(self) -> int:
        """How many edges it has."""
        return len(self._edges.source)

    @property
    def crs(self) -> str | None:
        """The coordinate system of the nodes' places, such as ``"EPSG:4326"``, if one is known."""
        return self._frame.crs

    @property
    def reading(self) -> dict[str, Any] | None:
        """How ``rstp.read`` understood the input: its format, each role's column, a ``summary``."""
        return self._frame.reading.to_dict() if self._frame.reading else None

    # Sites override the next three, so as not to build all their edges.

    @property
    def _frame(self) -> EdgeList:
        """The nodes, their positions and the reading. The edges may be lacking."""
        return self._edges

    def _take(self, edges: Ints) -> EdgeList:
        return self._edges.take(edges)

    def _focus(self, kept: Ints, banned: Ints, all_weak: bool = False) -> Focus:
        """A part of this network with the edges ``kept`` and ``banned``, and those that matter.

        Under the bans it has the same least regret, and the same regret for a tree of ``kept``
        edges. With ``all_weak`` it has every weak edge.
        """
        return Focus(self)

    def _connected(self) -> Instance:
        """A connected network with the same edges, in which they make the same trees."""
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Joblib maps arrays read-only, and kernels take only writable ones."""
        edges = state["_edges"]
        arrays = {
            name: np.require(getattr(edges, name), requirements=["C", "W"]) for name in COLUMNS
        }
        self._edges = replace(edges, **{name: np.asarray(own) for name, own in arrays.items()})

    def content_hash(self) -> str:
        """A digest of the edges and their intervals, in order. Labels play no part."""
        digest = hashlib.sha256()
        for column in (self.source, self.target, self.lower, self.upper):
            digest.update(column.astype(column.dtype.newbyteorder("<"), copy=False).data)
        return digest.hexdigest()[:16]

    def rows(self, edges: Iterable[int] | None = None) -> list[dict[str, Any]]:
        """``index``, ``source``, ``target``, ``lower`` and ``upper`` of some or all edges."""
        at = np.arange(len(self.source)) if edges is None else np.fromiter(edges, np.int64)
        own = self._take(at).as_given()
        nodes, columns = own.nodes, (at, own.source, own.target, own.lower, own.upper)
        return [
            {"index": index, "source": nodes[a], "target": nodes[b], "lower": low, "upper": high}
            for index, a, b, low, high in zip(*(c.tolist() for c in columns), strict=True)
        ]

    def to_pandas(self, edges: Iterable[int] | None = None) -> pd.DataFrame:
        """Some or all edges, indexed by their positions."""
        import pandas as pd

        return pd.DataFrame(self.rows(edges), columns=["index", *COLUMNS]).set_index("index")

    def to_networkx(self, edges: Iterable[int] | None = None) -> nx.Graph:
        """Some or all edges, on all nodes: a MultiGraph if any are parallel, else a Graph."""
        import networkx as nx

        rows = self.rows(edges)
        links = {frozenset((row["source"], row["target"])) for row in rows}
        graph = nx.Graph() if len(links) == len(rows) else nx.MultiGraph()
        graph.graph |= {"crs": self.crs} if self.crs else {}
        graph.add_nodes_from(self.nodes)
        for node, (x, y) in self._frame.positions.items():
            graph.add_node(node, x=x, y=y)
        for row in rows:
            graph.add_edge(row.pop("source"), row.pop("target"), **row)
        return graph

    def __repr__(self) -> str:
        return f"<Instance: {self.num_nodes} nodes, {self.num_edges} edges>"


class Disconnected(Instance):
    """A network of any number of components, in which a "tree" is one tree for each."""

    def __init__(self, edges: EdgeList) -> None:
        self._edges, self._leaders = (
            replace(edges, nodes=tuple(edges.nodes)),
            edges.component_of_nodes(),
        )
        self._components = len(np.unique(self._leaders))

    def _connected(self) -> Instance:
        """Glue the components at one node. No cycle arises, so their regrets just add up."""
        is_own = self._leaders != np.arange(self.num_nodes)
        node, edges = is_own.cumsum() * is_own, self._edges
        nodes = range(int(is_own.sum()) + 1)
        return Instance(
            EdgeList(nodes, node[edges.source], node[edges.target], edges.lower, edges.upper)
        )


def node_places(nodes: Iterable[tuple[Hashable, Any]], crs: Any = None) -> dict[str, Any]:
    """The ``positions`` of the nodes that have any, under the usual names, and their ``crs``."""
    positions, are_degrees = {}, True
    for node, data in nodes:
        graphics = data.get("graphics")  # where GML keeps them
        named = {**graphics, **data} if isinstance(graphics, dict) else data
        for x, y in _COORDINATES:
            try:
                east, north = map(float, (named[x], named[y]) if y else named[x])
            except (KeyError, TypeError, ValueError):
                continue
            if np.isfinite([east, north]).all():
                positions[node], are_degrees = (east, north), are_degrees and x not in ("pos", "x")
                break
    return {"positions": positions, "crs": WGS84 if are_degrees and positions else crs_text(crs)}


def _read_only(array: Any) -> Any:
    view = array.view()
    view.flags.writeable = False
    return view


def _disconnected(edges: EdgeList, component: Ints, most: int = 5) -> str:
    leaders = np.unique(component)
    names = []
    for leader in leaders[:most]:
        members = np.flatnonzero(component == leader)
        more = f" and {len(members) - most} more" if len(members) > most else ""
        names.append("{" + ", ".join(shown(edges.nodes[at]) for at in members[:most]) + more + "}")
    return (
        f"the graph is disconnected, so no tree spans it: its {len(leaders)} components are "
        + ", ".join(names + ["..."] * (len(leaders) > most))
    )
