"""CSM: constraint search with marginal pruning. ``docs/csm.md`` proves its rules."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from rstp.csp.csm.helpers.table_passes import Effort
from rstp.csp.csm.part import Pieces
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import new_subproblem, undecided
from rstp.csp.csm.rules.switches import Rules
from rstp.csp.csm.search.branching import PseudoCosts
from rstp.csp.csm.turns import Turns
from rstp.errors import InputError
from rstp.graph.arithmetic import UNBOUNDED, headroom, price_bits
from rstp.graph.jit import Abandoned, abandon_when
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
    """The exact search. Each of its four rules can be switched off, to see what it is worth."""
    return _run(problem, monitor, threads, (pruning, bounding, splitting, tables), exact=True)


def local(problem: Reduction, monitor: Monitor, threads: int = 1, tables: bool = True) -> Outcome:
    """CSM's first few nodes and passes, then its beams and windows alone, until they stall."""
    return _run(problem, monitor, threads, (True, True, True, tables), exact=False)


class _LazyTables:
    """Compiles the tables when a part first needs them, and off the clock."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._lock = monitor, threading.Lock()
        self._kinds: Any = None

    def __call__(self) -> Any:
        with self._lock:
            if not self._kinds and not self._monitor.should_stop():
                with (
                    suppress(Abandoned),
                    self._monitor.off_the_clock(),
                    abandon_when(self._monitor.should_stop),
                ):
                    self._kinds = import_module("rstp.csp.csm.tables.kinds")
            return self._kinds


def new_rules(
    problem: Reduction,
    monitor: Monitor,
    should_stop: Callable[[], bool],
    switches: tuple[bool, ...] = (True,) * 4,
    exact: bool = True,
) -> Rules:
    bits = price_bits(headroom(problem.lower, problem.upper, problem.graph.nodes))
    pruning, bounding, splitting, tables = map(bool, switches)
    loader, history = _LazyTables(monitor) if tables else None, PseudoCosts(len(problem.lower))
    return Rules(pruning, bounding, splitting, bits, should_stop, history, loader, exact)


def _run(
    problem: Reduction, monitor: Monitor, threads: int, switches: tuple[bool, ...], exact: bool
) -> Outcome:
    if not isinstance(threads, int | np.integer) or not 1 <= threads <= 1024:
        raise InputError(f"threads must be a whole number from 1 to 1024, not {threads!r}")
    graph, lower, upper = problem.graph, problem.lower, problem.upper
    fallback = problem.regret(problem.midpoint)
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

    rules = new_rules(problem, monitor, should_stop, switches, exact)
    whole = new_subproblem(graph, lower, upper)
    root = Pieces(rules, Node(whole, undecided(whole)), Effort(), give_up=is_overdue)
    if root.value == UNBOUNDED:
        return midpoint(problem, monitor)
    turns = Turns(rules, root)
    turns.run(int(threads))
    tree = root.best_tree() if root.value <= fallback else problem.midpoint
    return Outcome(tree, max(root.bound, 0), turns.visited)
