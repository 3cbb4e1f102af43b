"""CSM: constraint search with marginal pruning. ``docs/csm.md`` proves its rules."""

import threading

import numpy as np

from rstp.csp.csm.branching import PseudoCosts
from rstp.csp.csm.node import Node
from rstp.csp.csm.part import Part
from rstp.csp.csm.rules import Rules
from rstp.csp.csm.split import join
from rstp.csp.csm.subproblem import new_subproblem, undecided
from rstp.csp.csm.turns import Turns
from rstp.errors import InputError
from rstp.graph.scenario import whole_regret
from rstp.monitor import Monitor, Outcome
from rstp.preprocess import Reduction


def csm(
    problem: Reduction,
    monitor: Monitor,
    threads: int = 1,
    pruning: bool = True,
    bounding: bool = True,
    splitting: bool = True,
) -> Outcome:
    """The exact search. Each of its three ideas can be switched off, to see what it is worth."""
    return _run(problem, monitor, threads, (pruning, bounding, splitting), exact=True)


def local(problem: Reduction, monitor: Monitor, threads: int = 1) -> Outcome:
    """CSM's first few nodes, then its local search alone, until that stalls."""
    return _run(problem, monitor, threads, (True, True, True), exact=False)


def _run(
    problem: Reduction, monitor: Monitor, threads: int, ideas: tuple[bool, ...], exact: bool
) -> Outcome:
    if not isinstance(threads, int | np.integer) or not 1 <= threads <= 1024:
        raise InputError(f"threads must be a whole number from 1 to 1024, not {threads!r}")
    graph, lower, upper = problem.graph, problem.lower, problem.upper
    fallback = whole_regret(graph, lower, upper, problem.midpoint)
    caller, turns = threading.get_ident(), None

    def should_stop() -> bool:
        if threading.get_ident() != caller:
            return monitor.should_stop()
        if not turns:
            return monitor.update(problem, fallback, 0, 0)
        regret, bound = root.settled + turns.value, root.settled + turns.bound
        return monitor.update(problem, min(regret, fallback), max(bound, 0), turns.visited)

    bits = min(30, 61 - (int(upper.max(initial=0)) * graph.nodes).bit_length())
    pruning, bounding, splitting = map(bool, ideas)
    rules = Rules(pruning, bounding, splitting, bits, should_stop, PseudoCosts(len(lower)))
    whole = new_subproblem(graph, lower, upper)
    root = Node(whole, undecided(whole))
    rules.prune(root)
    parts = [Part(rules, part, exact) for part in rules.split(root.problem)]
    started = Turns(rules, parts)
    started.first_round()
    turns = started
    turns.run(int(threads))

    tree = problem.midpoint
    if root.settled + turns.value <= fallback:
        chosen = np.concatenate([part.search.tree for part in parts])
        tree = root.lift(join(root.problem, chosen) if len(parts) > 1 else chosen)
    return Outcome(tree, root.settled + turns.bound, turns.visited)
