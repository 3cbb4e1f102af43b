"""A method from outside the package: the problem in RSOME, a general robust-optimisation package.

The rival is the uncertain parameter. It ranges over the polytope of spanning trees, which RSOME
dualises. The regret against it is linear in our own tree.
"""

from typing import Any

import numpy as np
from rsome import ro

import rstp


def solve(instance: rstp.Instance, time_limit: float) -> dict[str, Any]:
    """RSOME's default solver takes no time limit, so the harness ends a run that is too long."""
    nodes, edges, width = instance.num_nodes, instance.num_edges, instance.upper - instance.lower
    entering = np.zeros((nodes, edges))  # what a unit of flow along each edge brings to each node
    np.add.at(entering, (instance.target, range(edges)), 1)
    np.add.at(entering, (instance.source, range(edges)), -1)
    entering, model = entering[1:], ro.Model()  # node 0 is the root

    # The rival sends a unit to each node, and directs each of its edges for all of them alike.
    forward, backward = model.rvar(edges), model.rvar(edges)
    rivals = [forward >= 0, backward >= 0, (forward + backward).sum() == nodes - 1]
    for demand in np.eye(nodes - 1):
        there, back = model.rvar(edges), model.rvar(edges)
        rivals += [there >= 0, back >= 0, there <= forward, back <= backward]
        rivals.append(entering @ (there - back) == demand)

    # Our tree carries one flow, which leaves a unit at each node.
    chosen, flow = model.dvar(edges, "B"), model.dvar(edges)
    rival_cost = (instance.lower + width * chosen) @ (forward + backward)
    model.minmax(instance.upper @ chosen - rival_cost, rivals)
    model.st(chosen.sum() == nodes - 1, entering @ flow == 1)
    model.st(flow <= (nodes - 1) * chosen, -flow <= (nodes - 1) * chosen)
    model.solve(display=False)
    # That solver stops within a gap of 0.01%, so this is a bound and no claim of an optimum.
    tree = np.flatnonzero(chosen.get() > 0.5).tolist()
    return {"edges": tree, "lower_bound": model.get() * (1 - 2e-4)}
