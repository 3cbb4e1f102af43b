"""Where to draw the nodes."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from rstp.arrays import Floats
from rstp.instance import Instance
from rstp.preprocess import weak_edges

_MOST_TO_RELAX = 300  # nodes; Kamada and Kawai's method takes cubic time


def layout(instance: Instance, tree: Sequence[int], rival: Sequence[int]) -> Floats:
    """The network's own coordinates, or else a drawing that keeps the tree untangled."""
    positions = instance._edges.positions
    if len(set(positions.values())) > 1 and all(node in positions for node in instance.nodes):
        return np.array([positions[node] for node in instance.nodes])
    graph = nx.empty_graph(instance.num_nodes)
    ends = np.column_stack((instance.source, instance.target))
    graph.add_edges_from(ends[list(tree)].tolist(), weight=1)
    points = _radial(graph)
    if 2 < len(points) <= _MOST_TO_RELAX:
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
