"""The model of Karasan, Pinar and Yaman (2001), in PuLP, and the method ``mip``."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pulp

from rstp.arrays import Floats, Ints
from rstp.method.monitor import Monitor
from rstp.mip.compact.model import Model
from rstp.mip.compact.solvers import run_highs
from rstp.mip.tolerance import ENOUGH, proved_bound
from rstp.routes.paths import FAR, distances
from rstp.routes.preprocess import Start
from rstp.routes.trip import Trip

_LARGEST_COST_BITS = 10  # costs are halved to this size, where HiGHS's tolerances are at home


def solver_unit(trip: Trip) -> float:
    return 2.0 ** max(0, int(trip.upper.max()).bit_length() - _LARGEST_COST_BITS)


def chosen_route(trip: Trip, values: Floats) -> Ints:
    """The route within a flow on the allowed arcs, which may have cycles beside it."""
    cost, chosen = np.full(len(trip.upper), FAR), np.flatnonzero(trip.is_allowed)[values > 0.5]
    cost[chosen] = trip.upper[chosen]
    return trip.shortest(cost)[1]


def build_model(
    trip: Trip, unit: float, names: Sequence[object], give_up: Callable[[], bool] = lambda: False
) -> tuple[Model, list[pulp.LpVariable]] | None:
    """A unit flow on the allowed arcs, and a potential for each node, which is also returned.

    The potentials are the dual of the shortest route in the flow's worst case. It minimises the
    flow's upper cost, less the destination's potential.
    """
    problem = pulp.LpProblem("robust_route", pulp.LpMinimize)
    potential = [
        problem.add_variable(f"d_{node}", 0, 0 if node == trip.origin else None)
        for node in range(trip.nodes)
    ]
    balance: list[list[tuple[pulp.LpVariable, int]]] = [[] for _ in potential]
    chosen, paid = [], [(potential[trip.destination], -1.0)]
    columns = trip.tail, trip.head, trip.lower * unit, trip.upper * unit, trip.is_allowed
    for arc, (tail, head, lower, upper, is_allowed) in enumerate(
        zip(*(own.tolist() for own in columns), strict=True)
    ):
        if arc % 256 == 0 and give_up():
            return None
        terms = [(potential[head], 1.0), (potential[tail], -1.0)]
        if is_allowed:
            chosen.append(x := problem.add_variable(f"x_{names[arc]}", cat=pulp.LpBinary))
            terms.append((x, lower - upper))
            paid.append((x, upper))
            balance[tail].append((x, 1))
            balance[head].append((x, -1))
        problem += _sum(terms) <= lower
    for node, flows in enumerate(balance):
        if flows:
            problem += _sum(flows) == (node == trip.origin) - (node == trip.destination)
    problem += _sum(paid)
    return Model(problem, chosen), potential


def _sum(terms: Sequence[tuple[pulp.LpVariable, float]]) -> pulp.LpAffineExpression:
    return pulp.lpSum(factor * variable for variable, factor in terms)


def solve_mip(start: Start, monitor: Monitor) -> None:
    standing, trip = start.standing, start.standing.trip
    step = solver_unit(trip)

    def update(objective: float, bound: float, nodes: int) -> bool:
        regret = round(min(standing.regret, objective * step))
        bound = max(standing.bound, proved_bound(trip, bound * step, regret))
        return monitor.update(trip, regret, bound, nodes)

    built = build_model(trip, 1 / step, range(len(trip.tail)), lambda: update(math.inf, 0, 0))
    if not built:
        return monitor.end_phase("build")
    (model, potential), worst = built, trip.lower.copy()
    worst[standing.route] = trip.upper[standing.route]
    reached = distances(trip.forward, worst, trip.origin)
    in_route = np.isin(np.flatnonzero(trip.is_allowed), standing.route)
    values = np.concatenate((in_route, reached.clip(max=reached[trip.destination]) / step))
    first = list(zip([*model.chosen, *potential], values.tolist(), strict=True))
    answer = run_highs(model._replace(start=first), monitor, ENOUGH / step, update)
    monitor.should_stop()
    if answer.values:
        standing.judge(chosen_route(trip, np.array(answer.values)))
    standing.search_nodes = answer.nodes
    standing.raise_bound(proved_bound(trip, answer.bound * step, standing.regret, answer.is_final))
