"""``route``, ``evaluate_route`` and the table of their methods."""

import inspect
import logging
from collections.abc import Callable, Iterable
from itertools import pairwise
from pkgutil import resolve_name
from typing import Any

import numpy as np

from rstp.api.solve import ROUTE_METHODS, check_gap, check_time_limit
from rstp.arcs import Arcs
from rstp.arrays import Ints
from rstp.errors import InputError, check_bound, shown, unknown
from rstp.io.directions import as_arcs
from rstp.method.monitor import Monitor
from rstp.method.rows import ProgressRows
from rstp.preprocess.scaling import TOLERANCE, are_exact
from rstp.result import Progress, Status
from rstp.routes import preprocess as preprocessing
from rstp.routes.asking import Asked, ask, find_node
from rstp.routes.result import Route
from rstp.routes.trip import Standing


def route(
    network: Any,
    origin: Any = None,
    destination: Any = None,
    method: str = "sweeps",
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
    preprocess: bool = True,
    forbidden: Iterable[int] = (),
    memory_limit: float | None = None,
    progress: bool = False,
    **reading: Any,
) -> Route:
    """Find the route whose worst-case regret is least.

    The run ends with a proof, at a limit, or on Ctrl-C. It always returns a route and a valid lower
    bound.

    Parameters
    ----------
    network : Arcs, Instance, path or object
        The network, or anything that `read_arcs` takes. Each edge of an Instance is two arcs.
    origin, destination : label or (float, float)
        A node, or the coordinates near one: x and y, or longitude and latitude. They may be left
        out for a network that has a trip of its own.
    method : str, default "sweeps"
        ``"sweeps"`` is ours, and ``"search"`` follows the paper's recipe. ``"mip"`` and
        ``"benders"`` are integer programs. ``"midpoint"`` is a heuristic.
    time_limit : float, optional
        In seconds. Compiling does not count.
    gap : float, default 0
        Stop once no route can be better by more than this fraction, such as 0.01.
    callback : callable, optional
        Gets a `Progress` up to ten times a second, and once at the end.
    preprocess : bool, default True
        Whether to drop first the arcs that no better route can use.
    forbidden : iterable of int, optional
        Positions of links that neither the route nor its rival may use, in either direction.
    memory_limit : float, default 2000
        In megabytes, for ``"sweeps"``.
    progress : bool, default False
        Print the regret and the bound to standard error as they change. It suits a notebook.
    **reading
        The options of `read_arcs`, such as ``directed=True``.

    Returns
    -------
    Route
        Only the status ``"optimal"`` means that it is proved best.

    Raises
    ------
    InputError
        If a cost is negative, an end is unknown, or no route leads from one end to the other.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> found = rstp.route(network, "a", "c")
    >>> found.status, found.regret, found.nodes
    ('optimal', 5.0, ['a', 'b', 'c'])
    """
    check_time_limit(time_limit)
    check_gap(gap)
    options = {} if memory_limit is None else {"memory_limit": memory_limit}
    callback = ProgressRows(0, callback) if progress else callback
    arcs, monitor = as_arcs(network, **reading), Monitor(time_limit, gap, callback)
    with monitor.catching_interrupts():
        run = load_route_method(method, options)
        monitor.start_clock()
        asked = ask(arcs, origin, destination, forbidden)
        standing = preprocessing.midpoint_route(asked.trip)
        midpoint, start = standing.route, preprocessing.unprocessed(standing)
        if run and preprocess:
            start = preprocessing.preprocess(standing, lambda: standing.report(monitor))
        monitor.end_phase("preprocess")
        extra = _sizes(start.standing) if run else {}
        if run and not start.standing.is_proved and not start.standing.report(monitor):
            run(start, monitor, **options)
        found = _judged(asked, start.standing, midpoint, method, monitor, extra)
    monitor.report(found)
    return found


def evaluate_route(
    network: Any,
    nodes: Iterable[Any] | None = None,
    *,
    edges: Iterable[int] | None = None,
    origin: Any = None,
    destination: Any = None,
    forbidden: Iterable[int] = (),
    **reading: Any,
) -> Route:
    """Give the regret and the worst case of a route of your own.

    Parameters
    ----------
    network : Arcs, Instance, path or object
        As for `route`.
    nodes : iterable, optional
        The route's nodes, from its origin to its destination.
    edges : iterable of int, optional
        Or its links in any order, as positions in the network. That tells parallel ones apart.
    origin, destination : optional
        The ends, with ``edges``. They may be left out for a network that has a trip of its own.
    forbidden : iterable of int, optional
        Positions of links that its rival may not use.
    **reading
        The options of `read_arcs`.

    Returns
    -------
    Route
        With its ``regret``, and its rival. The ``lower_bound`` is only that of the midpoint route.

    Raises
    ------
    InputError
        If it is no route of this network. The message says where it breaks.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> mine = rstp.evaluate_route(network, ["a", "c"])
    >>> mine.regret, mine.rival_nodes
    (6.0, ['a', 'b', 'c'])
    """
    if (nodes is None) == (edges is None):
        raise InputError("give the route by its nodes or by its edges: one of the two")
    arcs, monitor = as_arcs(network, **reading), Monitor()
    if nodes is not None:
        if isinstance(nodes, str) or not (stops := list(nodes)):
            raise InputError(f"give the route's nodes as a list of one or more, not {nodes!r}")
        asked = ask(arcs, stops[0], stops[-1], forbidden)
        edges = _links_between(asked, [find_node(arcs, stop, "stop", []) for stop in stops])
    else:
        asked = ask(arcs, origin, destination, forbidden)
    own, midpoint = (
        asked.arcs_of([] if edges is None else edges),
        preprocessing.midpoint_route(asked.trip),
    )
    standing = Standing(asked.trip, own, asked.trip.worst_case(own)[0], midpoint.bound)
    return _judged(asked, standing, midpoint.route, "given", monitor, {})


def _links_between(asked: Asked, stops: list[int]) -> list[int]:
    stars, labels, links = asked.trip.forward, asked.network.nodes, []
    for near, far in pairwise(stops):
        arcs = stars.arcs[stars.first[near] : stars.first[near + 1]]
        arcs, step = (
            arcs[stars.far[arcs] == far],
            f"from {shown(labels[near])} to {shown(labels[far])}",
        )
        if not len(arcs):
            raise InputError(f"not a route: no link may be taken {step}")
        if np.ptp(asked.lower[arcs]) or np.ptp(asked.upper[arcs]):
            raise InputError(f"the links {asked.link[arcs].tolist()} all lead {step}: give edges")
        links.append(asked.link.item(arcs[0]))
    return links


def load_route_method(method: str, options: Iterable[str] = ()) -> Callable[..., None] | None:
    """Import a method, and check that it takes these options. The midpoint route needs none."""
    if not isinstance(method, str) or method not in ROUTE_METHODS:
        raise unknown("method", method, ROUTE_METHODS)
    run = resolve_name(ROUTE_METHODS[method]) if ROUTE_METHODS[method] else None
    known = list(inspect.signature(run).parameters)[2:] if run else []
    for name in options:
        if name not in known:
            raise unknown(f"{method} option", name, known)
    return run


def _sizes(standing: Standing) -> dict[str, float]:
    trip = standing.trip
    return {
        "reduced_nodes": trip.nodes,
        "reduced_edges": int(trip.is_allowed.sum()),
        "root_bound": trip.lower_bound(standing.bound),
    }


def _judged(
    asked: Asked,
    standing: Standing,
    midpoint: Ints,
    method: str,
    monitor: Monitor,
    extra: dict[str, float],
) -> Route:
    """The regret again, on the whole network and its own costs; and the verdict."""
    trip, own = asked.trip, standing.trip.arcs[standing.route]
    units, rival = trip.worst_case(own)
    check_bound(units, standing.regret)
    regret = asked.regret(own, rival)
    bound, is_exact_method = (
        min(regret, trip.lower_bound(standing.bound)),
        method not in ("midpoint", "given"),
    )
    proved = is_exact_method and (standing.is_proved or not regret)
    if proved and trip.error and regret:
        tolerance = 0 if are_exact(np.concatenate((asked.lower, asked.upper))) else TOLERANCE
        proved = bool(tolerance) and regret - bound <= tolerance * regret
    if is_exact_method and not proved and not monitor.stopped:
        logging.getLogger("rstp").warning(
            "The route is not proved optimal: beside its regret, the costs have too many digits "
            "for %s. The lower bound allows for that.",
            method,
        )
    if not np.array_equal(own, midpoint):
        midpoint_regret = asked.regret(midpoint, trip.worst_case(midpoint)[1])
    else:
        midpoint_regret = regret
    monitor.end_phase("search")
    return Route(
        status=Status.OPTIMAL if proved else monitor.stopped or Status.HEURISTIC,
        method=method,
        regret=regret,
        lower_bound=regret if proved else bound,
        midpoint_regret=midpoint_regret,
        seconds=sum(monitor.timings.values()),
        search_nodes=standing.search_nodes,
        nodes=asked.nodes_of(own),
        edges=asked.link[own].tolist(),
        rival_nodes=asked.nodes_of(rival),
        rival_edges=asked.link[rival].tolist(),
        timings=monitor.timings,
        instance=asked.network,
        forbidden=asked.forbidden.tolist(),
        _notes=asked.notes,
        _extra=extra,
    )


def route_model(
    network: Arcs, origin: Any, destination: Any, preprocess: bool, forbidden: Iterable[int]
) -> Any:
    """The compact model in the network's own costs. ``x_7_back`` takes link 7 backwards."""
    from rstp.routes.compact import build_model

    asked = ask(network, origin, destination, forbidden)
    standing = preprocessing.midpoint_route(asked.trip)
    trip = (
        preprocessing.preprocess(standing, lambda: False).standing.trip
        if preprocess
        else asked.trip
    )
    links = asked.link[trip.arcs]
    is_back = network.source[links] != asked.trip.tail[trip.arcs]
    names = [
        f"{link}_back" if back else link for link, back in zip(links.tolist(), is_back, strict=True)
    ]
    built = build_model(trip, float(trip.unit), names)
    assert built
    return built[0].problem
