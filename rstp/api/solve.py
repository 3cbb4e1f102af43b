"""``solve`` and the table of methods."""

from __future__ import annotations

import functools
import inspect
import logging
import math
from collections.abc import Callable, Iterable
from numbers import Real
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from rstp.errors import InputError, unknown
from rstp.method.monitor import Monitor, Outcome
from rstp.method.rows import ProgressRows
from rstp.result import Progress, Result, Status

if TYPE_CHECKING:
    from rstp.instance import Instance
    from rstp.preprocess import Reduction
    from rstp.preprocess.constraints import Constrained

# Each method takes a Reduction, a Monitor and its own keywords, and returns an Outcome. They are
# named rather than imported, since importing one loads its kernels.
METHODS = {
    "csm": "rstp.csp.csm.methods:csm",
    "csr": "rstp.csp.paper.methods:csr",
    "csf": "rstp.csp.paper.methods:csf",
    "mip": "rstp.mip.compact.method:solve_mip",
    "benders": "rstp.mip.lazy.branch_and_cut:benders",
    "cuts": "rstp.mip.lazy.branch_and_cut:cuts",
    "local": "rstp.csp.csm.methods:local",
    "midpoint": "rstp.method.midpoint:midpoint",
}
DEFAULT_METHOD = "csm"
# Each of these takes the Start that preprocessing leaves, and a Monitor. It betters the standing.
ROUTE_METHODS = {
    "sweeps": "rstp.routes.sweeps.method:sweeps",
    "search": "rstp.routes.search:search",
    "mip": "rstp.routes.compact:solve_mip",
    "benders": "rstp.routes.benders:benders",
    "midpoint": "",
}


class MethodOptions(TypedDict, total=False):
    """The methods' own keywords, so that an editor can complete them."""

    threads: int
    pruning: bool
    splitting: bool
    bounding: bool
    tables: bool
    branching: str
    warm_start: Any
    solver: Any


def solve(
    network: Any,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
    preprocess: bool = True,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    start: Iterable[int] | None = None,
    progress: bool = False,
    **options: Unpack[MethodOptions],
) -> Result:
    """Find the spanning tree whose worst-case regret is least.

    The run ends with a proof, at a limit, or on Ctrl-C. It always returns a spanning tree and a
    valid lower bound. On one thread, the same input gives the same proved tree each time. With more
    threads the regret is the same, but ties between trees may fall differently.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    method : str, default "csm"
        ``"csm"`` is our search. ``"csr"`` and ``"csf"`` are the paper's. ``"mip"``, ``"benders"``
        and ``"cuts"`` are integer programs. ``"local"`` and ``"midpoint"`` are heuristics.
    time_limit : float, optional
        In seconds. Compiling does not count.
    gap : float, default 0
        Stop once no tree can be better by more than this fraction, such as 0.01.
    callback : callable, optional
        Gets a `Progress` up to ten times a second, and once at the end. If it raises
        ``KeyboardInterrupt``, the run stops as on Ctrl-C.
    preprocess : bool, default True
        Whether to settle edges first by the weak and strong edge tests.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.
        The result has all required edges, even if they form a loop.
    start : iterable of int, optional
        A first tree, as positions of edges. The result is never worse.
    progress : bool, default False
        Print the regret and the bound to standard error as they change. It suits a notebook.

    Other Parameters
    ----------------
    threads : int, default 1
        For ``"csm"`` and ``"local"``.
    pruning, splitting, bounding, tables : bool, default True
        Switch off a rule of ``"csm"``, to see what it is worth. ``"local"`` takes ``tables``.
    branching : {"paper", "lower"}
        The branching rule of ``"csr"`` and ``"csf"``. By default it is the paper's, as printed.
    warm_start : bool, default False
        Whether ``"csr"`` and ``"csf"`` start from the midpoint tree.
    solver : pulp.LpSolver, optional
        For ``"mip"``, in place of HiGHS.

    Returns
    -------
    Result
        The tree. Only the status ``"optimal"`` means that it is proved best.

    Raises
    ------
    InputError
        If the network or an argument is not valid, or the method has no such option.
    TooLargeError
        If the method's model would not fit in memory.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> result = rstp.solve(network)
    >>> result.status, result.regret, result.edges
    ('optimal', 3.0, [0, 1])
    """
    check_time_limit(time_limit)
    check_gap(gap)
    from rstp.api.networks import as_instance

    instance = as_instance(network)
    monitor = Monitor(time_limit, gap, ProgressRows(0, callback) if progress else callback)
    if isinstance(options.get("warm_start"), Iterable):  # a tree, where True or False belongs
        if start is not None:
            raise InputError("give a first tree as start, and warm_start only as True or False")
        start, options["warm_start"] = options["warm_start"], True
    with monitor.catching_interrupts():
        own = load_method(method, options)

        def run(_: Constrained, problem: Reduction, monitor: Monitor) -> Outcome:
            return own(problem, monitor, **options)

        result = run_method(instance, method, run, monitor, preprocess, required, forbidden, start)
    monitor.report(result)
    return result


def run_method(
    instance: Instance,
    method: str,
    run: Callable[[Constrained, Reduction, Monitor], Outcome],
    monitor: Monitor,
    preprocess: bool = True,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    start: Iterable[int] | None = None,
) -> Result:
    """Preprocess, run, and judge the outcome on the instance's own costs."""
    from rstp.api.evaluate import checked_bound, regret
    from rstp.preprocess import reduce
    from rstp.preprocess.constraints import NO_EDGES, constrain, positions
    from rstp.preprocess.scaling import TOLERANCE

    monitor.start_clock()
    first = NO_EDGES if start is None else positions(instance, start, "start")
    constrained = constrain(instance, required, forbidden, first if preprocess else None)
    given = {"required": constrained.required, "forbidden": constrained.forbidden}
    first_regret = math.inf if start is None else regret(instance, first, **given)
    problem = reduce(constrained.rest, preprocess)
    if start is not None:
        problem = problem.starting_from(constrained.shrink(first))
    monitor.end_phase("preprocess")
    tree, units, search_nodes = run(constrained, problem, monitor)
    edges = problem.expand(tree)
    value = regret(constrained.rest, edges)
    closed = problem.is_met(units, tree)
    bound = checked_bound(constrained.rest, edges, problem.lower_bound(units), value)
    proved = problem.is_near_enough(value, bound) if problem.error else closed
    chosen = constrained.expand(edges)
    if not constrained.can_judge(chosen):  # it is not the best tree, and may be worse still
        value = regret(instance, chosen, **given)
        proved = value - bound <= TOLERANCE * value
    if first_regret < value:  # the method cannot see what rounding, or absent pairs, hide
        chosen, value, bound = first[first.argsort()], first_regret, min(bound, first_regret)
    proved = proved and method != "midpoint"
    if not proved and not monitor.stopped and method not in ("midpoint", "local"):
        _explain_rounding(problem, method)
    extra: dict[str, float] = {"reduced_nodes": problem.graph.nodes}
    extra["reduced_edges"] = len(problem.lower)
    root = units if search_nodes <= 1 else monitor.root_bound
    if root is not None and method not in ("midpoint", "local"):
        extra["root_bound"] = min(problem.lower_bound(root), bound)
    monitor.end_phase("search")
    return Result(
        status=Status.OPTIMAL if proved else monitor.stopped or Status.HEURISTIC,
        method=method,
        regret=value,
        lower_bound=value if proved else bound,
        midpoint_regret=problem.midpoint_regret,
        seconds=sum(monitor.timings.values()),
        search_nodes=search_nodes,
        edges=chosen.tolist(),
        timings=monitor.timings,
        instance=instance,
        required=constrained.required.tolist(),
        forbidden=constrained.forbidden.tolist(),
        _extra=extra,
    )


def _explain_rounding(problem: Reduction, method: str) -> None:
    """Say why a method has come to its end without a proof, if that is the costs' size."""
    if problem.error:
        cause = "the costs have too many digits to be added up in 60 bits, so they were rounded"
    elif problem.outgrows_floats and METHODS.get(method, "").startswith("rstp.mip"):
        cause = f"the costs add up past 2^53, where the floats of {method} lose digits"
    else:
        return
    logging.getLogger("rstp").warning(
        "The tree is not proved optimal: %s. The lower bound allows for that. "
        "Give the costs with fewer digits, in a larger unit.",
        cause,
    )


def check_gap(gap: float) -> None:
    if not (isinstance(gap, Real) and 0 <= gap <= 1):
        raise InputError(f"the gap must be a fraction from 0 to 1, such as 0.01, not {gap!r}")


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")


def load_method(method: str, options: Iterable[str] = ()) -> Callable[..., Outcome]:
    """Import a method, and check that it takes these options."""
    if not isinstance(method, str) or method not in METHODS:
        raise unknown("method", method, METHODS)
    run, known = _import(method)
    for name in options:
        if name not in known:
            raise unknown(f"{method} option", name, known)
    return run


@functools.cache
def _import(method: str) -> tuple[Callable[..., Outcome], list[str]]:
    run = resolve_name(METHODS[method])
    return run, list(inspect.signature(run).parameters)[2:]
