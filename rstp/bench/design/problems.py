"""All that the harness knows of a problem. A new one needs a record here, and no branch
elsewhere."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import rstp
from rstp.api.families import FAMILIES
from rstp.api.networks import as_instance
from rstp.api.routing import load_route_method
from rstp.api.solve import METHODS, ROUTE_METHODS, load_method
from rstp.arcs import Arcs
from rstp.edgelist import EdgeList
from rstp.instance import Instance
from rstp.io.directions import as_arcs
from rstp.routes.asking import ask
from rstp.routes.families import ROUTE_FAMILIES


class Problem(NamedTuple):
    name: str  # also the word for a solution
    methods: Mapping[str, str]
    families: Mapping[str, Any]
    warm_up: tuple[str, int, int]  # a family, nodes and seed
    load_method: Callable[..., object]  # of a name and its options, which it checks
    solve: Callable[..., Any]  # of an instance, with ``method`` and the options as keywords
    regret: Callable[[Any, Any], float]  # of an instance and a solution's edges
    read: Callable[..., Instance]  # of a file, with the group's options as keywords
    instance_of: Callable[[Any], Instance]  # of what a family of the user's returns
    program_values: Callable[[Any], dict[str, Any]]  # what a program is told beside the edges
    can_reduce: bool  # whether outside methods can be given a `Reduced` instance


def _read_trip(file: Path, origin: Any = None, destination: Any = None, **options: Any) -> Arcs:
    return _plain_trip(rstp.read_arcs(file, **options).with_trip(origin, destination))


def _plain_trip(network: Any) -> Arcs:
    """Each row is one arc, and none leaves a zone, so that a method need know of neither."""
    asked = ask(as_arcs(network).one_way(), None, None)
    labels, trip = asked.network.nodes, asked.trip
    edges: EdgeList = asked.network._edges.take(np.sort(asked.link))
    return Arcs(edges).with_trip(labels[trip.origin], labels[trip.destination])


TREE = Problem(
    name="tree",
    methods=METHODS,
    families=FAMILIES,
    warm_up=("class1", 7, 1),
    load_method=load_method,
    solve=rstp.solve,
    regret=rstp.regret,
    read=rstp.read,
    instance_of=as_instance,
    program_values=lambda _: {},
    can_reduce=True,
)
ROUTE = Problem(
    name="route",
    methods=ROUTE_METHODS,
    families=ROUTE_FAMILIES,
    warm_up=("layered", 22, 1),
    load_method=load_route_method,
    solve=rstp.route,
    regret=lambda network, edges: rstp.evaluate_route(network, edges=edges).regret,
    read=_read_trip,
    instance_of=_plain_trip,
    program_values=lambda network: {
        "origin": network.nodes.index(network.origin),
        "destination": network.nodes.index(network.destination),
    },
    can_reduce=False,
)
PROBLEMS = {problem.name: problem for problem in (TREE, ROUTE)}


def problem_of(instance: Instance) -> Problem:
    return ROUTE if isinstance(instance, Arcs) else TREE
