"""Where to draw the nodes."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from rstp.api.edges import weak_edges
from rstp.arrays import Floats
from rstp.edgelist import EdgeList
from rstp.geometry.lengths import EARTH_RADIUS
from rstp.geometry.systems import degrees_in, system_of
from rstp.instance import Instance
from rstp.plot.stress import stress_layout

_MOST_TO_RELAX = 300  # nodes; Kamada and Kawai's method takes cubic time
_SPARSE, _FEW = 4, 12  # edges a node; nodes


def has_coordinates(instance: Instance) -> bool:
    positions = instance._frame.positions
    return len(set(positions.values())) > 1 and all(node in positions for node in instance.nodes)


def layout(instance: Instance, tree: Sequence[int], rival: Sequence[int]) -> Floats:
    """The network's own coordinates, or else a drawing of its links."""
    if has_coordinates(instance):
        return on_map(instance, _coordinates(instance))
    if instance._components > 1:
        instance, tree = _linked(instance, tree)
    is_sparse = instance.num_edges <= _SPARSE * instance.num_nodes
    if instance.num_nodes > _MOST_TO_RELAX or (is_sparse and instance.num_nodes > _FEW):
        return _by_stress(instance, tree, is_sparse)
    return _around_tree(instance, tree, rival)


def _linked(instance: Instance, tree: Sequence[int]) -> tuple[Instance, list[int]]:
    """The components hung on one another by long links, for the drawing only."""
    own, leaders = instance._edges, np.unique(instance._edges.component_of_nodes())
    far = np.full(len(leaders) - 1, own.upper.max(initial=1))
    ends = np.r_[own.source, leaders[:-1]], np.r_[own.target, leaders[1:]]
    whole = Instance(EdgeList(own.nodes, *ends, np.r_[own.lower, far], np.r_[own.upper, far]))
    return whole, [*tree, *range(instance.num_edges, whole.num_edges)]


def _coordinates(instance: Instance) -> Floats:
    return np.array([instance._frame.positions[node] for node in instance.nodes], float)


def on_map(instance: Instance, points: Floats) -> Floats:
    """Where to draw these coordinates. Degrees of longitude shrink with the latitude."""
    if not (unit := degrees_in(instance.crs)):
        return points
    (east, north), degrees = _coordinates(instance).T * unit, points * unit
    if np.ptp(east % 360) < np.ptp(east) - 1:
        degrees[:, 0] %= 360  # the network lies across the antimeridian
    return degrees * (np.cos(np.radians((north.min() + north.max()) / 2)), 1)


def map_scale(instance: Instance) -> float:
    """The length that one unit of ``layout`` stands for, in the middle of the map."""
    system, points = system_of(instance.crs), _coordinates(instance)
    if system.degrees:
        return float(np.radians(EARTH_RADIUS))
    middle, step = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max() / 100
    metric = system.metric(np.r_[[middle, middle + np.array([step, 0])], points])[0]
    return float(metric.length(metric.points[:1], metric.points[1:2])[0] / step)


def _by_stress(instance: Instance, tree: Sequence[int], is_sparse: bool) -> Floats:
    """Costs are lengths, except on a lattice. Of a dense network, only the short links count."""
    nodes, middle = instance.num_nodes, (instance.lower + instance.upper) / 2
    edges = np.argsort(middle, kind="stable")
    if not is_sparse:
        ends = np.column_stack((instance.source[edges], instance.target[edges])).ravel()
        by_node = np.argsort(ends, kind="stable")
        rank = np.arange(len(ends)) - np.searchsorted(ends[by_node], ends[by_node])
        edges = np.concatenate((edges[by_node[rank < _SPARSE] // 2], tree))
    a, b = np.sort([instance.source[edges], instance.target[edges]], axis=0)
    first = np.unique(a * nodes + b, return_index=True)[1]
    first = first[a[first] != b[first]]
    a, b, length = a[first], b[first], middle[edges[first]]
    degree = np.bincount(np.concatenate((a, b)))
    shortest, longest = np.quantile(length, (0.05, 0.99))
    if 3 * np.count_nonzero(degree == degree.max()) >= nodes or shortest <= 0:
        return stress_layout(nodes, a, b, np.ones(len(a)))
    length = length.clip(shortest, longest) / shortest
    return stress_layout(nodes, a, b, length if is_sparse else length**0.25)


def _around_tree(instance: Instance, tree: Sequence[int], rival: Sequence[int]) -> Floats:
    """For a small or dense network: keep the tree untangled."""
    graph = nx.empty_graph(instance.num_nodes)
    ends = np.column_stack((instance.source, instance.target))
    graph.add_edges_from(ends[list(tree)].tolist(), weight=1)
    points = _radial(graph)
    if len(points) > 2:
        useful = weak_edges(instance)
        # Few links can all be short. Of many, only the rival's pull, too gently to tangle the tree.
        others, length = (useful, 1.2) if len(useful) <= 4 * len(points) else (list(rival), 4)
        pulls = [link for link in ends[others].tolist() if not graph.has_edge(*link)]
        graph.add_edges_from(pulls, weight=length)
        points += np.random.default_rng(0).normal(0, 0.2, points.shape)  # off any straight line
        relaxed = nx.kamada_kawai_layout(graph, pos=dict(enumerate(points)))
        points = np.array([relaxed[node] for node in range(len(points))])
    return points


def _radial(tree: nx.Graph) -> Floats:
    """Rings round the middle of a longest path, each subtree in a sector of its own."""
    far = list(nx.bfs_tree(tree, 0))[-1]
    longest = nx.shortest_path(tree, far, list(nx.bfs_tree(tree, far))[-1])
    links = list(nx.bfs_edges(tree, longest[len(longest) // 2]))
    leaves = np.array([float(tree.degree(node) <= 1) for node in range(len(tree))])
    for parent, child in reversed(links):
        leaves[parent] += leaves[child]
    depth, start, used = np.zeros((3, len(tree)))
    for parent, child in links:
        depth[child], start[child] = depth[parent] + 1, start[parent] + used[parent]
        used[parent] += leaves[child]
    angle = 2 * np.pi * (start + leaves / 2) / leaves.max()
    return np.column_stack((depth * np.cos(angle), depth * np.sin(angle)))
