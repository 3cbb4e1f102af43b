"""The methods ``csm`` and ``local``."""

import threading

import numpy as np

from rstp.csp.csm.helpers.roster import HELPERS
from rstp.csp.csm.part import Pieces
from rstp.csp.csm.rules.listener import NOBODY, Listener
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import new_subproblem, undecided
from rstp.csp.csm.search.context import Context
from rstp.csp.csm.turns import Turns
from rstp.errors import InputError, unknown
from rstp.graph.arithmetic import UNBOUNDED
from rstp.method.midpoint import midpoint
from rstp.method.monitor import Monitor, Outcome
from rstp.preprocess import Reduction

_GRACE = 0.4  # seconds after a stop in which the root's parts may still get their first bounds
_HUGE = 200_000  # edges, from which one such bound would take longer than that


def csm(
    problem: Reduction,
    monitor: Monitor,
    threads: int = 1,
    pruning: bool = True,
    bounding: bool = True,
    splitting: bool = True,
    tables: bool = True,
) -> Outcome:
    """The exact search. Each of its rules can be switched off, to see what it is worth."""
    rules = {"pruning": pruning, "bounding": bounding, "splitting": splitting, "tables": tables}
    return run(problem, monitor, threads, frozenset(), NOBODY, **rules)


def local(problem: Reduction, monitor: Monitor, threads: int = 1, tables: bool = True) -> Outcome:
    """CSM's first few nodes and passes, then the helpers that improve its tree, until they
    stall."""
    return run(problem, monitor, threads, tables=tables, exact=False)


def run(
    problem: Reduction,
    monitor: Monitor,
    threads: int,
    idle: frozenset[str] = frozenset(),
    listener: Listener = NOBODY,
    **switches: bool,
) -> Outcome:
    if not isinstance(threads, int | np.integer) or not 1 <= threads <= 1024:
        raise InputError(f"threads must be a whole number from 1 to 1024, not {threads!r}")
    if strangers := idle - HELPERS.keys():
        raise unknown("helper", min(strangers), HELPERS)
    if listener.is_listening:
        idle |= {name for name, kind in HELPERS.items() if not kind.tells_listener}
    graph, lower, upper = problem.graph, problem.lower, problem.upper
    fallback = problem.regret(problem.fallback)
    caller, turns = threading.get_ident(), None

    def should_stop() -> bool:
        if threading.get_ident() != caller:
            return monitor.should_stop()
        if not turns:
            return monitor.update(problem, fallback, 0, 0)
        return monitor.update(problem, min(root.value, fallback), max(root.bound, 0), turns.visited)

    def is_overdue() -> bool:
        grace = _GRACE if len(lower) < _HUGE else 0
        return monitor.should_stop() and monitor.seconds_since_stop() >= grace

    context = Context(
        problem, should_stop, idle, **{name: bool(on) for name, on in switches.items()}
    )
    whole = new_subproblem(graph, lower, upper)
    root = Pieces(context, Node(whole, undecided(whole), listener=listener), {}, give_up=is_overdue)
    if root.value == UNBOUNDED:
        return midpoint(problem, monitor)
    if problem.has_start:
        root.offer_nearest(problem.fallback)
    turns = Turns(context, root)
    turns.run(int(threads))
    tree = root.best_tree() if root.value <= fallback else problem.fallback
    return Outcome(tree, max(root.bound, 0), turns.visited)
