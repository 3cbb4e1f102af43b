"""Figure 2 in plain Python, with rules that a researcher may replace."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from numbers import Integral, Real
from typing import NamedTuple

from rstp.arrays import Ints
from rstp.csp.paper.plain_configuration import Configuration, Frame
from rstp.errors import InputError
from rstp.method.monitor import Monitor, Outcome
from rstp.preprocess.scaling import TOLERANCE


class Rules(NamedTuple):
    """None stands for the paper's own."""

    branch: Callable[[Configuration], int] | None
    bound: Callable[[Configuration], float] | None
    prune: Callable[[Configuration], Iterable[int]] | None


def figure_2(frame: Frame, rules: Rules, monitor: Monitor) -> Outcome:
    """Depth first, with the rejection before the selection. Bounds are in the reduction's units."""
    problem = frame.problem
    tree, known = problem.fallback, problem.regret(problem.fallback)
    best = known if problem.has_start else math.inf
    stack, visited = [(Configuration(frame), 0)], 0  # each with the best bound from above it
    while stack and not monitor.update(problem, known, min(stack[0][1], known), visited):
        configuration, bound = stack.pop()
        visited += 1
        if configuration._is_tree:
            regret = problem.regret(configuration._designer)
            _check(configuration, bound, tree, rules)
            if regret < best and regret <= known:
                tree, known = configuration._designer, regret
            best = min(best, regret)
            continue
        if rules.prune and configuration._is_feasible:
            configuration = configuration._rejecting(_pruned(configuration, rules.prune))
        if not configuration._is_feasible:
            continue
        bound = max(bound, _bound(configuration, rules))
        _check(configuration, bound, tree, rules)
        if bound < best:
            edge = _chosen(configuration, rules)
            stack.append((configuration._selecting(edge), bound))
            stack.append((configuration._rejecting([edge]), bound))
    # Where the costs were rounded, rules that are valid for the true ones may miss by that much.
    allowed = 2 * problem.error / problem.unit + TOLERANCE * known if problem.error else 0
    if not stack and best - known > allowed:
        raise InputError("the rules are not valid: they cut off every tree as good as a known one")
    return Outcome(tree, min(stack[0][1], known) if stack else known, visited)


def _bound(configuration: Configuration, rules: Rules) -> int:
    if not rules.bound:
        return configuration._proposition_6()
    value = rules.bound(configuration)
    if not isinstance(value, Real) or not value < math.inf:
        raise InputError(f"the bound must be a number below infinity, not {value!r}")
    # Regrets are whole in units, so the nearest whole number is a bound too.
    return round(Fraction(max(float(value), 0.0)) / (configuration._frame.problem.unit or 1))


def _check(configuration: Configuration, bound: int, best_tree: Ints, rules: Rules) -> None:
    """Hold a researcher's bound to the trees of the configuration that are at hand."""
    value = float(bound * (configuration._frame.problem.unit or 1))
    for tree in (configuration._designer, best_tree) if rules.bound else ():
        if configuration._has(tree):
            regret = configuration._regret(tree)
            if value > regret * (1 + TOLERANCE) + configuration._frame.problem.error:
                raise InputError(
                    f"the bound is not valid: it gave {value:.12g} for a configuration with the "
                    f"tree {sorted(configuration._named(tree))}, whose regret is {regret:.12g}"
                )


def _chosen(configuration: Configuration, rules: Rules) -> int:
    if not rules.branch:
        return configuration._definition_7()
    return _free(configuration, rules.branch(configuration), "branch")


def _pruned(
    configuration: Configuration, prune: Callable[[Configuration], Iterable[int]]
) -> list[int]:
    edges = prune(configuration)
    if not isinstance(edges, Iterable):
        raise InputError(f"the rule prune must give the free edges to reject, not {edges!r}")
    return [_free(configuration, edge, "prune") for edge in edges]


def _free(configuration: Configuration, edge: object, rule: str) -> int:
    if not isinstance(edge, Integral) or edge not in configuration.free:
        raise InputError(f"the rule {rule} gave {edge!r}, which is no free edge")
    return int(edge)
