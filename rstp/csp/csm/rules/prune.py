"""Marginal pruning: the weak and strong tests, on the range of each edge's marginal regret."""

from rstp.arrays import Ints
from rstp.csp.csm.rules.subproblem import (
    CONTRACT,
    DELETE,
    KEEP,
    REJECT,
    SELECT,
    Packed,
    restrict,
    view,
)
from rstp.csp.csm.rules.twins import prune_twins
from rstp.graph.bottleneck import bottlenecks, find_replacements, flagged, path_maxima
from rstp.graph.jit import inlined, kernel
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import INFINITY, filled
from rstp.graph.sorting import ascending, sort_by

_PAUSE_AFTER = 200_000  # edges handled, so that a huge network still heeds its time limit
_MANY = 1000  # decided edges, beyond twice the free ones, that are worth deleting beforehand


@inlined
def marginal(lower: int, upper: int, bottleneck: int) -> int:
    """What choosing an edge adds to the regret, given the adversary's bottleneck for it."""
    return lower + upper - min(max(bottleneck, lower), upper)


@kernel
def prune_once(packed: Packed, by_marginals: bool) -> tuple[Ints, int]:
    """Bring the marginals up to date. Returns each edge's fate, and how many that decides.

    Without ``by_marginals`` it decides only self-loops and bridges.
    """
    designer, adversary, lower, upper, _, least, most, _, _ = view(packed)
    free = len(least)
    fate = filled(len(lower), KEEP)
    cost = filled(len(lower), 0)
    for edge in range(len(lower)):
        cost[edge] = 2 * lower[edge] + (edge < free)  # decided edges win ties here, and lose next
    always, low_bottleneck = bottlenecks(adversary, cost)
    ever, high_bottleneck = bottlenecks(adversary, upper)
    for edge in range(free, len(lower)):
        fate[edge] = CONTRACT if always[edge] else KEEP if ever[edge] else DELETE
    for edge in range(free):
        least[edge] = marginal(lower[edge], upper[edge], high_bottleneck[edge])
        most[edge] = marginal(lower[edge], upper[edge], low_bottleneck[edge] >> 1)

    # Rejecting first, and selecting on what is left, is what makes ties safe.
    tree = kruskal(designer, ascending(most))
    in_tree, bottleneck = flagged(free, tree), path_maxima(designer, tree, most)
    left, count = cost, 0
    for edge in range(free):
        if not in_tree[edge] and bottleneck[edge] <= (least[edge] if by_marginals else -INFINITY):
            fate[edge] = REJECT
        else:
            left[count] = edge
            count += 1
    decided, left = free - count, left[:count]
    sort_by(left, least)
    tree = kruskal(designer, left)
    find_replacements(designer, least, left, tree, bottleneck)
    for edge in tree:
        if bottleneck[edge] >= (most[edge] if by_marginals else INFINITY):
            fate[edge] = SELECT
            decided += 1
    return fate, decided


@kernel
def _without_needless(packed: Packed) -> Packed:
    """Delete the decided edges that ``prune_once`` would, for a fraction of its work."""
    problem = view(packed)
    fate = filled(len(problem.lower), DELETE)
    for edge in range(len(problem.edges)):
        fate[edge] = KEEP
    for edge in kruskal(problem.adversary, ascending(problem.upper)):
        fate[edge] = KEEP
    return restrict(packed, fate)[0]


@kernel
def prune(
    packed: Packed, fate: Ints, by_marginals: bool, is_stepwise: bool
) -> tuple[Packed, int, Ints, Ints, bool]:
    """Carry out ``fate``, then prune. Each decision narrows other marginals, so repeat.

    Returns what is left, the value set aside, and the selected edges. If it pauses, as it does in
    each round if ``is_stepwise``, it also gives the next fate, and whether twins decided that.
    """
    selected = filled(packed[2], 0)
    settled = chosen = handled = 0
    decided = 1
    while True:
        edges = view(packed).edges
        for edge in range(len(edges)):
            selected[chosen] = edges[edge]
            chosen += fate[edge] == SELECT
        packed, value = restrict(packed, fate)
        settled += value
        if not decided:
            return packed, settled, selected[:chosen].copy(), fate[:0], False
        if packed[1] > 3 * packed[0] + _MANY and not is_stepwise:
            packed = _without_needless(packed)
        fate, decided = prune_once(packed, by_marginals)
        by_twins = by_marginals and not decided
        if by_twins:
            decided = prune_twins(packed, fate)
        if is_stepwise or handled > _PAUSE_AFTER:
            return packed, settled, selected[:chosen].copy(), fate, by_twins
        handled += len(fate)
