"""The shared preprocessing, for methods outside the package."""

from collections.abc import Iterable
from typing import Any

from rstp import preprocess
from rstp.api.evaluate import spanning_tree
from rstp.api.networks import as_instance
from rstp.edgelist import EdgeList
from rstp.instance import Instance
from rstp.preprocess.constraints import constrain


class Reduced:
    """A smaller network with the same least regret, and the way back from it. See `reduce`.

    Attributes
    ----------
    instance : Instance
        The smaller network. Its nodes are numbers, it may have parallel edges, and its costs are
        the given ones. If no choice is left, it is one node.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> rstp.reduce([*network, ("c", "d", 1, 1)]).instance
    <Instance: 3 nodes, 3 edges>
    """

    def __init__(
        self, network: Instance, required: Iterable[int] = (), forbidden: Iterable[int] = ()
    ) -> None:
        self._constrained = constrain(network, required, forbidden)
        self._problem = problem = preprocess.reduce(rest := self._constrained.rest)
        graph, costs = problem.graph, (rest.lower[problem.edges], rest.upper[problem.edges])
        self.instance = Instance(EdgeList(range(graph.nodes), graph.source, graph.target, *costs))

    def lift(self, edges: Iterable[int]) -> list[int]:
        """Turn a spanning tree of ``instance`` into one of the whole network.

        Parameters
        ----------
        edges : iterable of int
            Positions in ``instance``.

        Returns
        -------
        list of int
            Positions in the whole network. A best tree lifts to a best tree.

        Raises
        ------
        InputError
            If ``edges`` is no spanning tree of ``instance``.
        """
        tree = spanning_tree(self.instance, edges)[1]
        return self._constrained.expand(self._problem.expand(tree)).tolist()

    def __repr__(self) -> str:
        return f"<Reduced to {self.instance.num_nodes} nodes, {self.instance.num_edges} edges>"


def reduce(network: Any, *, required: Iterable[int] = (), forbidden: Iterable[int] = ()) -> Reduced:
    """Preprocess as every method of rstp does: drop useless edges, and contract strong ones.

    Parameters
    ----------
    network : Instance, or an object that `read` takes
    required, forbidden : iterable of int, optional
        Positions of given links, as for `solve`.

    Returns
    -------
    Reduced
        Its ``instance`` is the smaller network, and ``lift`` leads back from that one's trees.

    Raises
    ------
    InputError
        If the network or the given links are not valid.

    Examples
    --------
    >>> import rstp
    >>> network = rstp.generate("class1", 14, seed=1)
    >>> small = rstp.reduce(network)
    >>> small.instance.num_edges < network.num_edges
    True
    >>> tree = small.lift(rstp.solve(small.instance).edges)
    >>> rstp.regret(network, tree) == rstp.solve(network).regret
    True
    """
    return Reduced(as_instance(network), required, forbidden)
