"""The network that an outside method gets with ``preprocess = true``, and the way back from it."""

from collections.abc import Iterable

import numpy as np

from rstp.edgelist import EdgeList
from rstp.instance import Instance
from rstp.preprocess import reduce
from rstp.preprocess.constraints import constrain


class Reduced:
    """``network`` keeps the instance's own costs, so regrets and bounds are the same in both."""

    def __init__(self, instance: Instance) -> None:
        self._constrained = constrain(instance)
        self._problem = problem = reduce(rest := self._constrained.rest)
        graph, costs = problem.graph, (rest.lower[problem.edges], rest.upper[problem.edges])
        self.network = Instance(EdgeList(range(graph.nodes), graph.source, graph.target, *costs))

    def lift(self, tree: Iterable[int]) -> list[int]:
        """The instance's tree for a tree of ``network``."""
        return self._constrained.expand(self._problem.expand(np.fromiter(tree, np.int64))).tolist()
