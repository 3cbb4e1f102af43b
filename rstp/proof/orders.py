"""The ``bound`` step: the search's fictitious play, with a record of its orders."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.bound import (
    WHOLE,
    fix_by_reduced_cost,
    greedy_marginals,
    new_falling,
    value_of,
)
from rstp.csp.csm.rules.subproblem import Packed, view
from rstp.graph.arithmetic import CAPACITY, UNBOUNDED
from rstp.graph.jit import inlined, kernel
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import INFINITY, filled
from rstp.graph.sorting import ascending, sort_by
from rstp.proof.goals import Goal, Line

_STEP, _HEAD_START = 1.6, 12.0  # as in the search's play
_HEAVIEST = 256  # weight of an order


class Orders(NamedTuple):
    """``prices`` are the weighted sums of the marginals, less their last ``shift`` bits.

    The checker's exact prices are never lower, so whatever these prove, those do.
    """

    bound: int
    value: int  # of the best tree that was met
    base: int  # the value of no edges
    cheapest: int
    shift: int
    prices: Ints
    weights: Ints
    orders: Ints  # end to end

    def fate(self, problem: Packed, target: int) -> tuple[Ints, int]:
        """What every tree below the target has or lacks, and how many edges that decides."""
        allowed = int(self.weights.sum()) * (target - 1 - self.base) >> self.shift
        return fix_by_reduced_cost(problem, self.prices, min(allowed - self.cheapest, UNBOUNDED))

    def line(self, goal: Goal, fate: Ints | None = None) -> Line:
        used = self.weights > 0
        orders = goal.names[self.orders.reshape(len(self.weights), goal.free)[used]]
        decisions = [goal.names[:0]] * 2 if fate is None else goal.named(fate)
        return "bound", [*decisions, self.weights[used], *orders]


@inlined
def _weigh(weights: Ints) -> int:
    """Weights that fade in and out, as the search's do. The least are 0, to shorten a proof."""
    count, peak, total = len(weights), 0, 0
    for turn in range(count):
        weights[turn] = (turn + 1) * (turn + 2) * (count - turn)
        peak = max(peak, weights[turn])
    for turn in range(count):
        weights[turn] = min(_HEAVIEST, count**3) * weights[turn] // peak
        total += weights[turn]
    return total


@kernel
def record_play(
    packed: Packed, steps: int, target: int, bits: int
) -> tuple[int, int, int, int, int, Ints, Ints, Ints]:
    """The fields of ``Orders``. It stops at the fewest orders that reach the target or a tree.

    Floats only steer the play. ``share`` and ``price`` carry it on to the next goal.
    """
    problem = view(packed)
    designer, adversary, lower, upper, _, _, _, share, price = problem
    free, scale, falling = len(share), float(1 << bits), new_falling(adversary, upper)
    orders, gains = np.empty(steps * free, np.int64), np.empty(steps * free, np.int64)
    key, ahead = filled(free, 0), filled(free, 0)
    weights, prices = filled(steps, 0), filled(free, 0)
    head_start, dearest = _STEP, 1
    for edge in range(free):
        key[edge], ahead[edge] = -lower[edge] - upper[edge], share[edge]
        head_start = _HEAD_START if share[edge] else head_start
        dearest = max(dearest, upper[edge])
    by_falling_midpoint = ascending(key)
    base, best = value_of(packed, key[:0]), INFINITY
    count = bound = cheapest = shift = 0
    look_at = 1
    while count < steps:
        order, marginals = orders[count * free :][:free], gains[count * free :][:free]
        for edge in range(free):
            order[edge] = by_falling_midpoint[edge]
        sort_by(order, ahead)
        greedy_marginals(problem, order, falling, marginals)

        step = _STEP / (count + head_start)
        for edge in range(free):
            price[edge] += int(step * (scale * marginals[edge] - price[edge]))
            key[edge] = price[edge] + int(step / 4 * (scale * marginals[edge] - price[edge]))
            share[edge] = int((1 - step) * share[edge])
            ahead[edge] = int((1 - step / 2) * share[edge])
        tree = kruskal(designer, ascending(key))
        for edge in tree:
            share[edge] += int(step * WHOLE)
            ahead[edge] = share[edge] + int(step / 2 * (WHOLE - share[edge]))

        count += 1
        if count in (look_at, steps):
            look_at += 1 + count // 5
            best = min(best, value_of(packed, tree))
            total, shift, cheapest = _weigh(weights[:count]), 0, 0
            while (dearest >> shift) * designer.nodes > CAPACITY // total:
                shift += 1
            for edge in range(free):
                prices[edge] = 0
            for turn in range(count):
                for edge in range(free):
                    prices[edge] += weights[turn] * (gains[turn * free + edge] >> shift)
            for edge in kruskal(designer, ascending(prices)):
                cheapest += prices[edge]
            bound = base + (cheapest // total << shift if shift else -(-cheapest // total))
            if bound >= min(best, target):
                break
    return bound, best, base, cheapest, shift, prices, weights[:count], orders[: count * free]
