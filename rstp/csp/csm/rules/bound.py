"""The submodular bound, raised by fictitious play, and fixing by its reduced costs.

Prices are fixed-point numbers and every rounding is downward, so the bound is exact as computed.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.prune import marginal
from rstp.csp.csm.rules.subproblem import KEEP, REJECT, SELECT, Packed, Subproblem, view
from rstp.graph.bottleneck import bottlenecks
from rstp.graph.falling import Levels, bottleneck_between, connect, levels_of, shuffled
from rstp.graph.jit import inlined, kernel
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import INFINITY, Graph, filled
from rstp.graph.sorting import ascending, sort_by

WHOLE = 2**24  # a share or a step of 1
_STEP = 1.6  # step k goes _STEP / k of the way
_HEAD_START = 12.0  # how many steps the shares and prices of an earlier play count for
_CHECK_EVERY = 4  # steps between evaluations of the bound and of a candidate tree


class Play(NamedTuple):
    """Every tree T has a value of at least ``base + prices(T) / 2**bits``; ``cheapest`` is the
    least of those sums of prices. ``tree``, of value ``value``, is the best met on the way.
    """

    bound: int
    base: int
    cheapest: int
    prices: Ints
    value: int
    tree: Ints
    orders: Ints  # if they were asked for: each one's weight and then its edges, end to end


@inlined
def _mix(old: int, new: int, step: int) -> int:
    """Go ``step / WHOLE`` of the way from ``old`` to ``new``, rounding down, without overflow."""
    return old + ((new - old) >> 24) * step + ((((new - old) & (WHOLE - 1)) * step) >> 24)


@inlined
def _total(values: Ints, edges: Ints) -> int:
    total = 0
    for edge in edges:
        total += values[edge]
    return total


@inlined
def _assign(copy: Ints, original: Ints) -> None:
    for at in range(len(copy)):
        copy[at] = original[at]


@kernel
def value_of(packed: Packed, tree: Ints) -> int:
    """The value of a set of free edges."""
    problem = view(packed)
    cost = filled(len(problem.lower), 0)
    _assign(cost, problem.lower)
    for edge in tree:
        cost[edge] = problem.upper[edge]
    return _total(cost, tree) - _total(cost, kruskal(problem.adversary, ascending(cost)))


class Falling(NamedTuple):
    """What ``greedy_marginals`` keeps from one call to the next."""

    graph: Graph  # the adversary's, shuffled
    highest: Levels  # its bottlenecks with all free edges at their upper costs
    levels: Levels  # scratch


@kernel
def new_falling(adversary: Graph, upper: Ints) -> Falling:
    graph = shuffled(adversary)
    scratch = Levels(filled(graph.nodes, 0), filled(graph.nodes, 0))
    return Falling(graph, levels_of(graph, upper), scratch)


@inlined
def greedy_marginals(problem: Subproblem, order: Ints, falling: Falling, marginals: Ints) -> None:
    """Each free edge's marginal, given the edges that come after it in ``order``.

    All free edges start at their upper costs, and fall to their lower costs one by one.
    """
    graph, levels, lower, upper = falling.graph, falling.levels, problem.lower, problem.upper
    _assign(levels.parent, falling.highest.parent)
    _assign(levels.level, falling.highest.level)
    for edge in order:
        a, b = graph.source[edge], graph.target[edge]
        bottleneck = bottleneck_between(levels, a, b)
        marginals[edge] = marginal(lower[edge], upper[edge], bottleneck)
        if bottleneck > lower[edge]:
            connect(levels, a, b, lower[edge])


@kernel
def play(
    packed: Packed, steps: int, cutoff: int, bits: int, keeps_orders: bool
) -> tuple[int, int, int, Ints, int, Ints, Ints]:
    """Fictitious play, until the steps run out or the bound reaches a known value or ``cutoff``.

    The designer answers the running ``price`` with its MST, and the adversary answers the running
    ``share`` of those trees with greedy marginals. Both look a little ahead, and both go on from
    where the last play ended. The bound rests on this call's marginals alone, in an
    average that fades in and out: its errors cancel far sooner than a plain mean's.
    """
    problem = view(packed)
    designer, adversary, lower, upper, _, _, _, share, price = problem
    free, falling = len(share), new_falling(adversary, upper)
    key, order = filled(free, 0), filled(free, 0)
    marginals, prices, ahead = filled(free, 0), filled(free, 0), filled(free, 0)
    head_start = _STEP
    for edge in range(free):
        key[edge], ahead[edge] = -lower[edge] - upper[edge], share[edge]
        head_start = _HEAD_START if share[edge] else head_start
    by_falling_midpoint = ascending(key)
    best_tree = order[:0]
    base, best, weights = value_of(packed, best_tree), INFINITY, 0
    orders = np.empty(steps * (1 + free) if keeps_orders else 0, np.int64)
    bound = cheapest = written = 0
    for turn in range(steps):
        _assign(order, by_falling_midpoint)
        sort_by(order, ahead)
        greedy_marginals(problem, order, falling, marginals)

        weight = (turn + 1) * (turn + 2) * (steps - turn)
        weights += weight
        if keeps_orders:
            orders[written] = weight
            _assign(orders[written + 1 : written + 1 + free], order)
            written += 1 + free
        step, own_step = int(WHOLE * _STEP / (turn + head_start)), WHOLE * weight // weights
        for edge in range(free):
            # A step down is rounded up, so that no price passes the exact weighted mean.
            is_down = marginals[edge] << bits < prices[edge]
            prices[edge] = _mix(prices[edge], marginals[edge] << bits, own_step + is_down)
            price[edge] = _mix(price[edge], marginals[edge] << bits, step)
            key[edge] = _mix(price[edge], marginals[edge] << bits, step // 4)
            share[edge] = _mix(share[edge], 0, step)
            ahead[edge] = _mix(share[edge], 0, step // 2)
        tree = kruskal(designer, ascending(key))
        for edge in tree:
            share[edge] += step
            ahead[edge] = _mix(share[edge], WHOLE, step // 2)

        if (steps - 1 - turn) % _CHECK_EVERY == 0:
            value = value_of(packed, tree)
            if value < best:
                best, best_tree = value, tree
            cheapest = _total(prices, kruskal(designer, ascending(prices)))
            bound = base - (-cheapest >> bits)
            if bound >= min(best, cutoff):
                break
    return bound, base, cheapest, prices, best, best_tree, orders[:written]


@kernel
def fix_by_reduced_cost(packed: Packed, prices: Ints, room: int) -> tuple[Ints, int]:
    """Decide each edge whose flip in the MST of ``prices`` costs more than ``room``.

    Returns the fates and the number decided.
    """
    problem = view(packed)
    in_tree, bottleneck = bottlenecks(problem.designer, prices)
    fate, decided = filled(len(problem.lower), KEEP), 0
    for edge in range(len(prices)):
        if in_tree[edge] and bottleneck[edge] > prices[edge] + room:
            fate[edge] = SELECT
        elif not in_tree[edge] and bottleneck[edge] < prices[edge] - room:
            fate[edge] = REJECT
        decided += fate[edge] != KEEP
    return fate, decided


def papers_bound(packed: Packed) -> Play:
    """Proposition 6 in place of the play, for ablation."""
    problem = view(packed)
    upper = problem.upper
    tree = kruskal(problem.designer, ascending(upper[: len(problem.edges)]))
    base = -int(upper[kruskal(problem.adversary, ascending(upper))].sum())
    prices, bound = upper[: len(problem.edges)], base + int(upper[tree].sum())
    return Play(bound, base, 0, prices, value_of(packed, tree), tree, orders=tree[:0])
