"""Networks that are Python objects. No library is imported to find out what one is."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from rstp.edgelist import crs_text
from rstp.errors import InputError
from rstp.instance import node_places
from rstp.io.columns import Column
from rstp.io.decoded import (
    USE_DISTANCE,
    Decoded,
    Graph,
    Matrices,
    Matrix,
    Table,
    columns_of,
    from_graph,
)
from rstp.io.formats.arrays import from_array
from rstp.io.formats.shapes import with_shapes
from rstp.io.options import Options


def _networkx(graph: Any) -> Graph:
    return from_graph(
        "NetworkX graph",
        graph.edges(data=True),
        arcs="directed" if graph.is_directed() else "none",
        is_undirected=not graph.is_directed(),
        nodes=list(graph),
        **node_places(graph.nodes(data=True), graph.graph.get("crs")),
    )


def _indexed(
    format: str, nodes: dict[int, Any], edges: Iterable[Any], directed: bool, crs: Any
) -> Graph:
    """A graph whose nodes are indices with a payload. They go by name if all have their own."""
    facts = {at: own if isinstance(own, Mapping) else {"name": own} for at, own in nodes.items()}
    names = {at: own.get("name") for at, own in facts.items()}
    if not all(isinstance(name, str | int) for name in names.values()) or len(
        {*names.values()}
    ) < len(names):
        names = {at: at for at in nodes}
    return from_graph(
        format,
        ((names[a], names[b], _attributes(payload)) for a, b, payload in edges),
        arcs="directed" if directed else "none",
        is_undirected=not directed,
        nodes=list(names.values()),
        **node_places(((names[at], own) for at, own in facts.items()), crs),
    )


def _attributes(payload: Any) -> Mapping[Any, Any]:
    if isinstance(payload, tuple | list) and len(payload) == 2:
        return {"lower": payload[0], "upper": payload[1]}
    return payload if isinstance(payload, Mapping) else {"value": payload}


def _igraph(graph: Any) -> Graph:
    nodes = {node.index: node.attributes() for node in graph.vs}
    edges = ((*edge.tuple, edge.attributes()) for edge in graph.es)
    crs = graph["crs"] if "crs" in graph.attributes() else None
    return _indexed("igraph graph", nodes, edges, graph.is_directed(), crs)


def _rustworkx(graph: Any) -> Graph:
    nodes = {at: graph[at] for at in graph.node_indices()}
    crs = graph.attrs.get("crs") if isinstance(graph.attrs, Mapping) else None
    return _indexed(
        "rustworkx graph", nodes, graph.weighted_edge_list(), hasattr(graph, "in_degree"), crs
    )


def _pandas(frame: Any) -> Table | Matrices:
    return Matrices("matrix", [_matrix(frame)]) if _is_labelled_matrix(frame) else _table(frame)


def _table(frame: Any) -> Table:
    is_numbered = list(frame.columns) == list(range(frame.shape[1]))
    columns = [
        Column(
            "" if is_numbered else name,
            cells.to_numpy() if _is_plain(cells.dtype) else cells.tolist(),
        )
        for name, cells in frame.items()
    ]
    return Table(
        "dataframe", columns, lambda at: f"row {frame.index[at]}", None if is_numbered else ""
    )


def _is_plain(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


def _is_labelled_matrix(frame: Any) -> bool:
    if frame.shape[0] != frame.shape[1] or set(frame.index) != set(frame.columns):
        return False
    is_numbered = list(frame.columns) == list(range(len(frame)))
    return all(map(_is_plain, frame.dtypes)) and (not is_numbered or _is_matrix(frame.to_numpy()))


_LIBRARIES: tuple[tuple[str, str, Callable[[Any], Decoded]], ...] = (
    ("pandas", "DataFrame", _pandas),
    ("networkx", "Graph", _networkx),
    ("igraph", "Graph", _igraph),
    ("rustworkx", "PyGraph", _rustworkx),
    ("rustworkx", "PyDiGraph", _rustworkx),
)


def read_object(network: Any, options: Options) -> Decoded:
    if options.kind == "matrix" and not _is_two_matrices(network):
        return Matrices("matrix", [_matrix(network)])
    may_be_points = options.distance
    if may_be_points and isinstance(network, Sequence | np.ndarray) and _are_points(network):
        points = np.asarray(network).T
        return Table("array", [Column("x", points[0]), Column("y", points[1])], "site {}".format)
    pandas: Any = sys.modules.get("pandas")
    if (
        may_be_points
        and pandas
        and isinstance(network, pandas.DataFrame)
        and network.index.dtype.kind == "O"
    ):
        network = network.reset_index(allow_duplicates=True)  # the sites' names
    geopandas: Any = sys.modules.get("geopandas")
    if geopandas and isinstance(network, geopandas.GeoDataFrame):
        table = _table(network)
        if name := network.active_geometry_name:
            shapes = network.geometry.to_numpy()
            return with_shapes(table, str(name), shapes, crs_text(network.crs))
        return table
    if options.kind == "sites" and _is_rectangle(network):
        columns = [Column("", list(cells)) for cells in zip(*network, strict=True)]
        return Table("array", columns, "site {}".format, header=None)
    if options.format == "links" and isinstance(network, np.ndarray):
        return _rows(network.tolist(), may_be_matrix=False)
    for module, kind, reader in _LIBRARIES:
        if isinstance(network, getattr(sys.modules.get(module), kind, ())):
            return reader(network)
    if hasattr(network, "tocoo") or (isinstance(network, np.ndarray) and _is_matrix(network)):
        return Matrices("matrix", [from_array(network)])
    if _is_two_matrices(network):
        return Matrices("matrix", [*map(_matrix, network)])
    if (frame := read_frame(network, "dataframe")) is not None:
        return frame
    if isinstance(network, Iterable) and not isinstance(network, str | bytes | Mapping):
        rows = network.tolist() if isinstance(network, np.ndarray) else list(network)
        return _rows(rows, may_be_matrix=options.format != "links")
    raise InputError(
        "expected an Instance, a list of edges, a dataframe, a graph or two matrices, got "
        f"{type(network).__name__}; load a file with rstp.read"
    )


def _is_rectangle(rows: Any) -> bool:
    if not isinstance(rows, list | tuple | np.ndarray):
        return False
    are_plain = all(type(row) in (list, tuple, np.ndarray) for row in rows)
    return are_plain and len({*map(len, rows)}) == 1


def _are_points(rows: Any) -> bool:
    if isinstance(rows, np.ndarray):
        return rows.shape[1:] == (2,) and len(rows) > 0
    return bool(rows) and all(
        isinstance(row, Sequence | np.ndarray)
        and len(row) == 2
        and all(isinstance(x, Real) for x in row)
        for row in rows
    )


def _is_matrix(array: Any) -> bool:
    """A square array of three or four columns could also list edges."""
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.dtype.kind not in "iuf":
        return False
    return len(array) not in (3, 4) or not np.nan_to_num(array.diagonal(), posinf=0).any()


def _is_two_matrices(pair: Any) -> bool:
    def is_square(one: Any) -> bool:
        if hasattr(one, "shape"):
            return len(one.shape) == 2
        return isinstance(one, list) and all(
            isinstance(row, list) and len(row) == len(one) for row in one
        )

    return isinstance(pair, Sequence | np.ndarray) and len(pair) == 2 and all(map(is_square, pair))


def _matrix(array: Any) -> Matrix:
    if hasattr(array, "columns"):
        if set(array.index) != set(array.columns):
            raise InputError("a matrix of costs must have the same labels on its rows and columns")
        return from_array(array[list(array.index)].to_numpy(), list(array.index))
    return from_array(array if hasattr(array, "shape") else np.array(array))


def read_frame(network: Any, format: str) -> Table | None:
    """Any dataframe that Narwhals knows."""
    if isinstance(network, Sequence | np.ndarray):
        return None
    import narwhals

    frame = narwhals.from_native(network, pass_through=True)
    frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    if not isinstance(frame, narwhals.DataFrame):
        return None
    columns = []
    for cells in frame.iter_columns():
        is_plain = (cells.dtype.is_integer() or cells.dtype.is_float()) and not cells.null_count()
        columns.append(Column(cells.name, cells.to_numpy() if is_plain else cells.to_list()))
    return Table(format, columns, "row {}".format)


def _rows(rows: list[Any], may_be_matrix: bool) -> Table | Matrices:
    if all(isinstance(row, Mapping) for row in rows):
        return Table("list", columns_of(rows))
    if all(hasattr(row, "_asdict") for row in rows):
        return Table("list", columns_of([row._asdict() for row in rows]))
    if _are_points(rows):
        raise InputError(
            f"edge 0 is not (source, target, lower, upper): {rows[0]!r:.60}\n{USE_DISTANCE}"
        )
    if may_be_matrix and all(type(row) is list and len(row) == len(rows) > 2 for row in rows):
        square = np.array(rows, object)
        is_numeric = all(isinstance(cell, Real) for cell in square.flat)
        if (
            is_numeric
            and _is_matrix(square := square.astype(float))
            and (len(rows) > 4 or (square == square.T).all())
        ):
            return Matrices("matrix", [from_array(square)])
    edges = []
    for at, row in enumerate(rows):
        if (
            isinstance(row, str)
            or not isinstance(row, Sequence | np.ndarray)
            or len(row) not in (3, 4)
        ):
            raise InputError(f"edge {at} is not (source, target, lower, upper): {row!r:.60}")
        is_keyed = isinstance(row[-1], Mapping)  # as in a multigraph's edges
        edges.append(
            (
                row[0],
                row[1],
                _attributes(row[-1] if len(row) == 3 or is_keyed else (row[2], row[3])),
            )
        )
    return from_graph("list", edges)
