"""From an instance to the arrays that kernels take."""

from rstp.arrays import Floats
from rstp.graph.multigraph import Graph
from rstp.instance import Instance


def unpack(instance: Instance) -> tuple[Graph, Floats, Floats]:
    """An instance's own arrays. Kernels do not take the read-only views that users get."""
    edges = instance._edges
    return Graph(len(edges.nodes), edges.source, edges.target), edges.lower, edges.upper
