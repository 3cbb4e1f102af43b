"""Each cluster's boundary: its nodes that have an edge outside it too.

Cluster c has two *rims*: 2c in the designer's graph and 2c + 1 in the adversary's.
"""

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.tables.plan import WIDEST, with_room
from rstp.graph.jit import kernel
from rstp.graph.multigraph import NONE, filled


@kernel
def find_boundaries(kids: Ints, ends: Ints, size: int) -> tuple[Ints, Ints]:
    """Where each rim starts, and the nodes, with a spare place after each. An edge's are its ends.

    There are ``size`` nodes in both graphs together. All edges must come before the first join, and
    kids before their parents.
    """
    start, nodes = filled(len(kids) + 1, 0), np.empty(8 * len(kids), np.int64)
    holders = filled(size, 0)  # for each node, how many clusters have it and are not joined yet
    last_rim = filled(size, NONE)  # and the last rim that it was put on
    for rim in range(len(kids)):
        end = start[rim]
        if end + 2 * WIDEST > len(nodes):
            nodes = with_room(nodes, end + 2 * WIDEST)
        if kids[rim] == NONE:
            for at in range(2 * rim, 2 * rim + 2):
                if ends[at] != NONE:
                    nodes[end] = ends[at]
                    end += 1
        else:
            cluster, graph = rim >> 1, rim & 1
            kid_rims = 2 * kids[2 * cluster] + graph, 2 * kids[2 * cluster + 1] + graph
            for kid in kid_rims:  # the kids let go of their nodes
                for at in range(start[kid], start[kid + 1] - 1):
                    holders[nodes[at]] -= 1
            for kid in kid_rims:  # and those that another cluster still holds are the boundary
                for at in range(start[kid], start[kid + 1] - 1):
                    node = nodes[at]
                    if holders[node] and last_rim[node] != rim:
                        nodes[end], last_rim[node] = node, rim
                        end += 1
        for at in range(start[rim], end):
            holders[nodes[at]] += 1
        start[rim + 1] = end + 1
    return start, nodes[: start[-1]]
