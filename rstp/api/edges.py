"""Which edges can matter, whatever the costs turn out to be."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from rstp.api.networks import as_instance
from rstp.arrays import Ints, sort_keys
from rstp.graph.multigraph import Graph
from rstp.instance import Instance
from rstp.preprocess.constraints import Constrained, constrain
from rstp.preprocess.edges import strong, weak
from rstp.preprocess.unpacking import unpack

KINDS = {
    "strong": "in a cheapest tree whatever the costs turn out to be",
    "weak": "in a cheapest tree for some costs, but not for all",
    "never useful": "in no cheapest tree, so in no tree of least regret",
}
GIVEN = {"required": "given as built", "forbidden": "given as banned"}


def weak_edges(
    network: Any, *, required: Iterable[int] = (), forbidden: Iterable[int] = ()
) -> list[int]:
    """List the edges that lie on a minimum spanning tree in some scenario.

    No tree of least regret needs any other edge.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    required, forbidden : iterable of int, optional
        Positions of edges that every tree has, or that none has. Neither kind is listed.

    Returns
    -------
    list of int
        Positions in the network's edge order.

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> rstp.weak_edges([("a", "b", 1, 2), ("b", "c", 3, 6), ("a", "c", 4, 5), ("a", "c", 7, 8)])
    [0, 1, 2]
    """
    return np.sort(
        _weak(constrain(as_instance(network), required, forbidden, all_weak=True))[0]
    ).tolist()


def strong_edges(
    network: Any, *, required: Iterable[int] = (), forbidden: Iterable[int] = ()
) -> list[int]:
    """List the edges that lie on a minimum spanning tree in every scenario.

    They are weak too. On ties they can form a cycle: in a triangle of [1, 1] edges all are strong.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    required, forbidden : iterable of int, optional
        Positions of edges that every tree has, or that none has. Neither kind is listed.

    Returns
    -------
    list of int
        Positions in the network's edge order.

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> rstp.strong_edges([("a", "b", 1, 2), ("b", "c", 3, 6), ("a", "c", 4, 5), ("a", "c", 7, 8)])
    [0]
    """
    places, graph, lower, upper = _weak(
        constrain(as_instance(network), required, forbidden, all_weak=True)
    )
    return np.sort(places[strong(graph, lower, upper)[0]]).tolist()


def _weak(constrained: Constrained) -> tuple[Ints, Graph, Ints, Ints]:
    """The weak edges' positions, and their graph and the keys of their costs."""
    graph, *bounds = unpack(constrained.rest)
    lower, upper = map(sort_keys, bounds)
    edges = weak(graph, lower, upper)
    return constrained.places(edges), graph.take(edges), lower[edges], upper[edges]


def edge_kinds(instance: Instance, required: Any = (), forbidden: Any = ()) -> list[str]:
    """Each edge's key in KINDS or GIVEN. Strong edges are weak too, but go by the stronger name."""
    kinds = np.full(len(instance.source), "never useful", object)
    constrained = constrain(instance, required, forbidden, all_weak=True)
    places, graph, lower, upper = _weak(constrained)
    kinds[places] = np.where(strong(graph, lower, upper)[0], "strong", "weak")
    kinds[constrained.required], kinds[constrained.forbidden] = GIVEN
    return kinds.tolist()
