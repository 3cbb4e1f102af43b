"""Check a proof of least regret: ``python checker.py NETWORK.csv PROOF``.

This file needs only Python's standard library, and all its arithmetic is exact.

Each edge costs between ``lower`` and ``upper``. A tree's *regret* is its upper cost, less the
weight of the minimum spanning tree (MST) when its own edges are at upper and all others at lower.
In a graph of several components, a "tree" is one spanning tree for each.

A proof names a tree and a target, and then takes steps. The checker keeps a stack of *goals*, of
which the first says that no tree's regret is below the target. A step replaces the top goal by
goals that imply it. The proof holds if no goal is left.

A map of this file. Sections 1 to 5 follow the page on proofs in rstp's manual, which gives the
reasons at more length.

1. The whole check: ``check`` reads the head, and ``take_steps`` the rest.
2. The head: from the network to the first goal, in whole numbers.
3. Goals, their marginals, and the two tests that most steps use.
4. The steps ``branch``, ``prune``, ``tidy``, ``twins``, ``split`` and ``bound``.
5. The step ``tables``.
6. Graphs: union-find, MSTs and bottlenecks. Nothing here knows of regret.
7. Files, limits and the command line. Nothing here can make a false proof hold.
"""

from __future__ import annotations

import csv
import gzip
import inspect
import random
import sys
import tempfile
import time
import zlib
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from io import BufferedIOBase, TextIOWrapper
from itertools import accumulate, pairwise
from math import inf, lcm
from typing import NamedTuple, TextIO, TypeVar

VERSION = 1
TOLERANCE = Fraction(1, 10**9)  # of the regret. It is only for costs that are not `are_exact`

Edges = list[int]  # an edge is its row in the network, counted from 0
Graph = dict[int, tuple[int, int]]  # each edge's two ends
Costs = Mapping[int, int]  # by edge
Cost = TypeVar("Cost", int, Decimal)  # a whole number, or at first the network's own decimal
Rows = Callable[[], Iterable[Sequence[Hashable]]]  # reads the network: source, target, lower, upper


class Refusal(Exception):
    """The proof does not hold, or cannot be read."""


class OutOfTime(Exception):
    """The time limit has passed. That says nothing about the proof."""


def require(holds: object, reason: str) -> None:
    if not holds:
        raise Refusal(reason)


def require_among(edges: Edges, allowed: Iterable[int], kind: str) -> None:
    require(len(set(edges)) == len(edges), "an edge is listed twice")
    if strangers := set(edges).difference(allowed):
        raise Refusal(f"{min(strangers)} is not {kind}")


@contextmanager
def at_place(place: str) -> Iterator[None]:
    """Say in a refusal where it arose."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal(f"{place}: {refusal}") from None


# ---- 1. The whole check


class Verdict(NamedTuple):
    """What a proof shows, for the trees that have the ``required`` edges and no ``forbidden``."""

    tree: Edges
    regret: Fraction
    lower_bound: Fraction
    rounding: Fraction  # what has been taken off the bound, because costs were rounded
    tolerance: Fraction  # of the regret. The network's costs decide it, and not the proof
    required: Edges
    forbidden: Edges

    @property
    def is_optimal(self) -> bool:
        allowed = self.tolerance * self.regret if self.rounding else 0
        return self.regret - self.lower_bound <= allowed


def check(
    rows: Rows, path: str, on_step: Callable[[], object] = lambda: None, seconds: float = inf
) -> Verdict:
    """What the proof at ``path`` shows about the network. Raises a Refusal if it does not hold."""
    with time_limit(seconds):
        edges = sum(1 for _ in in_time(rows()))
        with proof_lines(path, edges) as lines:
            head = read_head(lines)
            with at_place("the head"):
                goal, verdict = first_goal(rows, edges, head)
            take_steps(goal, lines, on_step)
    return verdict


def take_steps(first: Goal, lines: Iterator[Line], on_step: Callable[[], object]) -> None:
    signatures = {word: inspect.signature(step) for word, step in STEPS.items()}
    goals = [first] if first.target > 0 else []  # no regret is below 0
    held, most_held = first.size, MOST_HELD + 4 * first.size
    for line in in_time(lines, every=1):
        with at_place(f"line {line.number} ({line.word})"):
            if line.word == "end":
                require(not goals, "a goal is left open")
                return
            require(line.word in STEPS, "there is no such step")
            require(goals, "no goal is left for it")
            goal = goals.pop()
            try:
                signatures[line.word].bind(goal, *line.lists)
            except TypeError:
                raise Refusal("it has the wrong number of lists") from None
            new_goals = STEPS[line.word](goal, *line.lists)
            goals += reversed(new_goals)
            held += sum(new.size for new in new_goals) - goal.size
            require(held <= most_held, "too many goals are open at once")
        on_step()
    raise Refusal("the proof has no end")


# ---- 2. The head


class Head(NamedTuple):
    """The nine lines that come before the steps, in their order."""

    edges: list[int]  # one number: how many the network has
    required: Edges
    forbidden: Edges
    keep: Edges  # those that matter
    fix: Edges  # those that some best tree has
    tree: Edges  # less the required ones
    unit: list[int]  # two numbers, d and p: the unit is d * 10**p
    longest: list[int]  # one number: the units to which longer gaps between costs are cut
    target: list[int]  # one number: the bound, in units


def read_head(lines: Iterator[Line]) -> Head:
    lists = []
    for word, line in zip(Head._fields, lines, strict=False):
        with at_place(f"line {line.number}"):
            require(line.word == word and len(line.lists) == 1, f"expected '{word}' and one list")
        lists.append(line.lists[0])
    return Head(*lists)


def first_goal(rows: Rows, edges: int, head: Head) -> tuple[Goal, Verdict]:
    """The goal that the steps must close, and what is proved if they do."""
    require(head.edges == [edges], f"it is a proof for another network: this has {edges} edges")
    listed = head.required + head.forbidden + head.keep
    require_among(listed, range(edges), "an edge of the network")
    require_among(head.tree, head.keep, "a kept edge")
    require_among(head.fix, head.keep, "a kept edge")
    require(len(head.unit) == 2 and len(head.longest) == len(head.target) == 1, "bad head")
    (digits, exponent), [longest], [target] = head.unit, head.longest, head.target
    require(digits > 0 and abs(exponent) <= 400 and longest > 0, "the unit is out of range")
    unit = digits * Fraction(10) ** exponent

    # The tree's regret, on the network's own costs.
    graph, own_lower, own_upper = kept_part(rows, head)
    own_costs = {cost[edge] for cost in (own_lower, own_upper) for edge in graph}
    whole, denominator = as_whole(own_costs)
    lower, upper = ({e: whole[cost[e]] for e in graph} for cost in (own_lower, own_upper))
    require(mst(graph, lower, first=head.tree) == head.tree, "its tree is no spanning tree")
    worst = {**lower, **{edge: upper[edge] for edge in head.tree}}
    regret = sum(worst[edge] for edge in head.tree) - mst_weight(graph, worst)

    # Both our tree and the MST may have the fixed edges, so these add nothing to a regret.
    require_exchanges(graph, head.fix, [], lower, upper)
    graph = contracted(graph, head.fix)

    costs = sorted({cost[edge] for cost in (lower, upper) for edge in graph})
    units, spread = rounded(costs, unit * denominator, longest)
    in_units = dict(zip(costs, units, strict=True))
    lower, upper = ({edge: in_units[cost[edge]] for edge in graph} for cost in (lower, upper))
    # A regret adds one tree's costs and takes off another's, so each pair errs by the spread.
    rounding = (len(head.tree) - len(head.fix)) * spread / denominator
    verdict = Verdict(
        tree=sorted(head.tree + head.required),
        regret=Fraction(regret, denominator),
        lower_bound=max(Fraction(0), target * unit - rounding),
        rounding=rounding,
        tolerance=Fraction(0) if are_exact(own_costs) else TOLERANCE,
        required=head.required,
        forbidden=head.forbidden,
    )
    return Goal(graph, graph, lower, upper, target), verdict


def kept_part(rows: Rows, head: Head) -> tuple[Graph, dict[int, Decimal], dict[int, Decimal]]:
    """The edges to keep, with the required ones contracted, and their lower and upper costs.

    No tree and no MST needs another edge, if kept ones join its ends at its lower cost or less.
    The network is read twice, so that those others need not be held.
    """
    held, forbidden = {*head.required, *head.keep}, set(head.forbidden)
    number: dict[Hashable, int] = defaultdict(lambda: len(number))
    graph, lower, upper = {}, {}, {}
    for edge, (source, target, low, high) in enumerate(in_time(rows())):
        if edge in held:
            graph[edge] = number[source], number[target]
            lower[edge], upper[edge] = exact(low), exact(high)
            require(lower[edge] <= upper[edge], f"edge {edge} has an empty interval")
    between = bottlenecks(graph, {**upper, **dict.fromkeys(head.required, Decimal("-inf"))})
    for edge, (source, target, low, high) in enumerate(in_time(rows())):
        if edge in held:
            continue
        bottleneck = between(number[source], number[target])
        if edge in forbidden:
            require(bottleneck != inf, f"without the forbidden edge {edge}, no tree spans")
            continue
        if bottleneck > (cost := exact(low)):
            raise Refusal(f"edge {edge} may be needed, but the proof does not keep it")
        require(cost <= exact(high), f"edge {edge} has an empty interval")
    return contracted(graph, head.required), lower, upper


def exact(cost: object) -> Decimal:
    """The number as it is written. A float counts as the shortest decimal that names it."""
    try:
        number = Decimal(str(cost))
    except ArithmeticError:
        number = Decimal("nan")
    if not number.is_finite() or abs(number.adjusted()) > 400:
        raise Refusal(f"the network has the cost {cost!r}, which is no number from 1e-400 to 1e400")
    return number


def as_whole(costs: Iterable[Decimal]) -> tuple[dict[Decimal, int], int]:
    """Each cost's numerator over one common denominator, and that denominator."""
    ratios = {cost: cost.as_integer_ratio() for cost in in_time(costs)}
    common = lcm(*{below for _, below in ratios.values()})
    return {cost: above * (common // below) for cost, (above, below) in ratios.items()}, common


def are_exact(costs: Collection[Decimal]) -> bool:
    """Whether the costs are whole numbers or short decimals, and not just any floats.

    Decimals are short if they have 15 digits at most, when written to the same number of places.
    Huge floats are all whole, so from 1e17 only those of ten significant digits count.
    """
    numerators, denominator = as_whole(costs)
    sizes = [abs(numerator) for numerator in numerators.values()]
    if denominator == 1:
        huge = [size for size in sizes if size >= 10**17]
        return all(size % 10 ** (Decimal(size).adjusted() - 9) == 0 for size in huge)
    places = 1
    while 10**places % denominator:
        places += 1
    return max(sizes) * 10**places // denominator < 10**15


def rounded(costs: list[int], unit: Fraction, longest: int) -> tuple[list[int], Fraction]:
    """Rising costs as multiples of ``unit`` from 0, and how far apart their rounding errors lie.

    First each gap between two costs is cut to ``longest`` units. That can only lower a regret,
    which is a sum of those gaps, each taken 0 or more times.
    """
    size, parts = unit.as_integer_ratio()
    shortened = [0] * len(costs)
    for at, (cost, following) in enumerate(pairwise(costs)):
        shortened[at + 1] = shortened[at] + min((following - cost) * parts, longest * size)
    units = [(2 * cost + size) // (2 * size) for cost in shortened]
    errors = [cost - own * size for cost, own in zip(shortened, units, strict=True)]
    return units, Fraction(max(errors, default=0) - min(errors, default=0), parts)


# ---- 3. Goals


class Goal(NamedTuple):
    """The claim that no tree of ``designer`` has a value below ``target``.

    A tree's *value* is its upper cost, less the MST of ``adversary`` with the tree at its upper
    costs and the rest at their lower. The designer's edges are *free*. The adversary has those,
    and *decided* ones, whose two costs are equal.
    """

    designer: Graph
    adversary: Graph
    lower: Costs
    upper: Costs
    target: int

    @property
    def size(self) -> int:
        return len(self.adversary) + 1


def decided(goal: Goal, select: Edges, reject: Edges) -> Goal:
    """The goal for the trees that have all of ``select`` and none of ``reject``."""
    lower = {**goal.lower, **{edge: goal.upper[edge] for edge in select}}
    upper = {**goal.upper, **{edge: goal.lower[edge] for edge in reject}}
    designer = contracted(without(goal.designer, reject), select)
    target = goal.target - sum(upper[edge] for edge in select)
    return Goal(designer, goal.adversary, lower, upper, target)


def narrowed(goal: Goal, designer: Graph, adversary: Graph, target: int) -> Goal:
    lower, upper = ({edge: cost[edge] for edge in adversary} for cost in (goal.lower, goal.upper))
    return Goal(designer, adversary, lower, upper, target)


def marginal(lower: int, upper: int, bottleneck: float) -> int:
    """What choosing an edge adds to the value, if the adversary's others join its ends so."""
    if bottleneck <= lower:
        return upper
    if bottleneck >= upper:
        return lower
    return lower + upper - int(bottleneck)


def marginal_ranges(goal: Goal) -> tuple[Costs, Costs]:
    """Marginals fall as more is chosen: they are least with all edges chosen, most with none."""
    graph, lower, upper = goal.adversary, goal.lower, goal.upper
    at_upper = bottlenecks(graph, upper)
    at_lower = replacements(graph, mst(graph, lower), lower)
    least = {e: marginal(lower[e], upper[e], at_upper(*graph[e])) for e in in_time(goal.designer)}
    most = {e: marginal(lower[e], upper[e], at_lower.get(e, -inf)) for e in goal.designer}
    return least, most


def require_exchanges(graph: Graph, take: Edges, drop: Edges, low: Costs, high: Costs) -> None:
    """``drop`` must be *needless*, and then ``take`` *safe*.

    So whatever the costs from ``low`` to ``high``, any tree can lose ``drop`` and then gain
    ``take`` by swaps, and no swap makes it dearer.
    """
    rest = without(graph, drop)
    if drop:  # a path of the rest joins the edge's ends, and one of its edges can stand in
        between = bottlenecks(rest, high)
        for edge in drop:
            require(between(*graph[edge]) <= low[edge], f"edge {edge} may be needed")
    if take:  # a tree that lacks the edge has one of its replacements, which can go
        cheapest = replacements(rest, mst(rest, low, first=take), low)
        for edge in take:
            require(cheapest.get(edge, -inf) >= high[edge], f"edge {edge} may be beaten")


# ---- 4. Steps. Each takes the top goal and its line's lists, and returns the goals to prove next.


def branch(goal: Goal, edge: Edges) -> list[Goal]:
    """A tree either has the edge or lacks it."""
    require(len(edge) == 1, "it takes one edge")
    require_among(edge, goal.designer, "a free edge")
    return [decided(goal, edge, []), decided(goal, [], edge)]


def prune(goal: Goal, select: Edges, reject: Edges) -> list[Goal]:
    """A swap adds one marginal to the value and takes off another, so these swaps lose nothing."""
    require_among(select + reject, goal.designer, "a free edge")
    require_exchanges(goal.designer, select, reject, *marginal_ranges(goal))
    return [decided(goal, select, reject)]


def tidy(goal: Goal, contract: Edges, delete: Edges) -> list[Goal]:
    """To force edges on the adversary, or take spare ones away, can only lower a tree's value."""
    require_among(contract + delete, without(goal.adversary, goal.designer), "a decided edge")
    rest, leader = without(goal.adversary, delete), dict[int, int]()
    require(all(unite(leader, *rest[edge]) for edge in contract), "it contracts a cycle")
    for ends in in_time(rest.values()):
        unite(leader, *ends)
    require(not any(unite(leader, *goal.adversary[edge]) for edge in delete), "it cuts the graph")
    adversary = contracted(rest, contract)
    target = goal.target + sum(goal.upper[edge] for edge in contract)
    return [narrowed(goal, goal.designer, adversary, target)]


def twins(goal: Goal, select: Edges, reject: Edges) -> list[Goal]:
    """Of two edges in series in both graphs, or parallel in both, one with no greater lower cost
    and no greater ``most`` *beats* the other: it can always stand in for it."""
    require_among(select + reject, goal.designer, "a free edge")
    _, most = marginal_ranges(goal)
    staying = without(goal.designer, select + reject)
    ours, theirs = chains(goal.designer), chains(goal.adversary)

    def series(edge: int) -> Hashable:
        return ours[edge], theirs[edge]

    def parallel(edge: int) -> Hashable:
        return frozenset(goal.designer[edge]), frozenset(goal.adversary[edge])

    def as_it_is(edge: int) -> tuple[int, int]:
        return goal.lower[edge], most[edge]

    def negated(edge: int) -> tuple[int, int]:  # so that the twin which is beaten is the lesser
        return -goal.lower[edge], -most[edge]

    if odd := lacking_a_lesser_twin(select, staying, series, negated):
        raise Refusal(f"{odd[0]} beats no twin")
    if odd := lacking_a_lesser_twin(reject, staying, parallel, as_it_is):
        raise Refusal(f"no twin beats {odd[0]}")
    return [decided(goal, select, reject)]


def lacking_a_lesser_twin(
    edges: Edges,
    others: Iterable[int],
    group: Callable[[int], Hashable],
    numbers: Callable[[int], tuple[int, int]],
) -> Edges:
    """The edges for which none of ``others`` is in their group, and no greater in both numbers."""
    members = defaultdict(list)
    for other in in_time(others):
        members[group(other)].append(numbers(other))
    firsts, least_second = defaultdict(list), {}
    for key, own in members.items():
        own.sort()
        firsts[key] = [first for first, _ in own]
        least_second[key] = list(accumulate((second for _, second in own), min))

    def has_one(edge: int) -> bool:
        first, second = numbers(edge)
        count = bisect_right(firsts[group(edge)], first)
        return count > 0 and least_second[group(edge)][count - 1] <= second

    return [edge for edge in edges if not has_one(edge)]


def split(goal: Goal, members: Edges, targets: list[int]) -> list[Goal]:
    """Parts that no replacement links, in either graph, have least values that add up.

    ``members`` has an edge of each part. The last part gets what the others' ``targets`` leave.
    No constant is left over, since each edge of both MSTs lies in a part.
    """
    least, most = marginal_ranges(goal)
    free_first = {**dict.fromkeys(goal.designer, (0, 0)), **goal.adversary}  # for the ties
    ours = hang(goal.designer, mst(goal.designer, most))
    theirs = hang(goal.adversary, mst(free_first, goal.upper))
    leader: dict[int, int] = {}
    link(goal.designer, ours, least, most, leader)
    link(goal.adversary, theirs, goal.lower, goal.upper, leader)
    part = {edge: find(leader, edge) for edge in goal.adversary}
    require_among(members, part, "an edge of this goal")
    parts = [part[edge] for edge in members]
    require(sorted(parts) == sorted(set(part.values())), "it must name each part once")
    require(len(targets) == len(parts) - 1, "each part but the last takes a target")
    designers, adversaries = minors(goal.designer, ours, part), minors(goal.adversary, theirs, part)
    return [
        narrowed(goal, designers[own], adversaries[own], target)
        for own, target in zip(parts, [*targets, goal.target - sum(targets)], strict=True)
    ]


def link(graph: Graph, tree: Rooted, low: Costs, high: Costs, leader: dict[int, int]) -> None:
    """Unite each edge outside the tree with the edges on its path that it could ever replace.

    Those are the ones whose ``high`` is above its ``low``. To walk every path would take too long,
    so two union-finds skip stretches of it. In both, a node stands for the edge above it.
    """
    is_ancestor = ancestry(tree)
    by_falling_cost = sorted(tree.edge, key=lambda node: -high[tree.edge[node]])
    too_cheap: dict[int, int] = {}  # skips the edges which none of those to come can replace
    united: dict[int, int] = {}  # leads to the top of a stretch whose edges are united already
    for edge in in_time(sorted(without(graph, tree.edge.values()), key=low.__getitem__)):
        while by_falling_cost and high[tree.edge[by_falling_cost[-1]]] <= low[edge]:
            node = by_falling_cost.pop()
            too_cheap[node] = tree.parent[node]
        for start, end in graph[edge], graph[edge][::-1]:
            node = find(too_cheap, start)
            while not is_ancestor(node, end):  # so the edge above it is on the path
                unite(leader, tree.edge[node], edge)
                top = find(united, node)
                node = find(too_cheap, tree.parent[top])
                if not is_ancestor(node, end):
                    united[top] = node


def minors(graph: Graph, tree: Rooted, part: dict[int, int]) -> dict[int, Graph]:
    """For each part, its edges with the tree edges of all other parts contracted.

    There a node takes the name of the nearest of the part's own tree edges above it, or else -1.
    """
    edges_at, ends = defaultdict(list), defaultdict(list)
    for edge, (a, b) in graph.items():
        edges_at[a].append(edge)
        edges_at[b].append(edge)
    path: Edges = []  # the tree edges from the root down to the node in hand
    own_path: dict[int, Edges] = defaultdict(lambda: [-1])  # the same, for each part
    for node, depth in in_time(tree.depth.items()):
        while path and len(path) >= depth:
            own_path[part[path.pop()]].pop()
        if node in tree.edge:
            path.append(tree.edge[node])
            own_path[part[path[-1]]].append(path[-1])
        for edge in edges_at[node]:
            ends[edge].append(own_path[part[edge]][-1])
    graphs: dict[int, Graph] = defaultdict(dict)
    for edge in graph:
        a, b = ends[edge] or (-1, -1)  # a loop at a node that has no tree edge
        graphs[part[edge]][edge] = a, b
    return graphs


def bound(goal: Goal, select: Edges, reject: Edges, weights: Edges, *orders: Edges) -> list[Goal]:
    """A tree's value is at least that of no edges, plus its own edges' marginals in any one order.

    That holds for a weighted mean of orders too, so the MST of those *prices* gives a bound. Either
    it closes the goal, or every tree that disagrees with the decisions is priced above the target.
    """
    require_among(select + reject, goal.designer, "a free edge")
    require(len(weights) == len(orders) > 0, "it takes one or more orders, with a weight for each")
    graph, lower, upper = shuffled(goal.adversary), goal.lower, goal.upper
    all_chosen = levels_of(graph, upper)
    price, free = dict.fromkeys(goal.designer, 0), sorted(goal.designer)
    for weight, order in zip(weights, orders, strict=True):
        require(weight > 0, "a weight is not positive")
        require(sorted(order) == free, "an order must list each free edge once")
        # Each edge's marginal is taken with those after it chosen, so the edges fall one by one.
        levels = Levels(all_chosen.parent.copy(), all_chosen.level.copy())
        for edge in in_time(order):
            a, b = graph[edge]
            bottleneck = level_between(levels, a, b)
            price[edge] += weight * marginal(lower[edge], upper[edge], bottleneck)
            if bottleneck > lower[edge]:
                connect(levels, a, b, lower[edge])
    # Values are whole, so a tree that is below the target has a price of ``allowed`` at most.
    allowed = sum(weights) * (goal.target - 1 + mst_weight(graph, lower))
    room = allowed - mst_weight(goal.designer, price)
    if not select and not reject:
        require(room < 0, "the bound is below the target")
        return []
    if room >= 0:  # each swap must save more than the room, which no such tree could
        raised = {edge: price[edge] + room + 1 for edge in price}
        require_exchanges(goal.designer, select, reject, price, raised)
    return [decided(goal, select, reject)]


# ---- 5. Tables. A *cluster* is a set of edges, and its *rim* is its nodes that have other edges
# too. Its *summary* is a forest on the rim that any MST can take in its place.

Summary = tuple[tuple[int, int, int], ...]  # links, each with its cost and its two ends


class Row(NamedTuple):
    """A choice among the free edges of a cluster."""

    value: int  # the share of it that no edge outside can change
    designer: Summary
    adversary: Summary


class Join(NamedTuple):
    """Makes a cluster of two earlier ones. It has no witnesses if the cluster gets no table."""

    left: int
    right: int
    witnesses: list[int]


class Rules(NamedTuple):
    """For the summaries of one cluster in one graph."""

    merge: Callable[[Summary, Summary], tuple[int, Summary]]
    excess: Callable[[Summary, Summary], int]


def tables(goal: Goal, select: Edges, reject: Edges, scale: Edges, *plan: Edges) -> list[Goal]:
    """Some best tree survives in every table, so it agrees with whatever all the kept rows do.

    The edges, in rising order, are the first clusters. Each join of the plan makes the next one.
    """
    require_among(select + reject, goal.designer, "a free edge")
    require(len(scale) == 1 and scale[0] > 0, "it takes one positive scale")
    [factor], edges = scale, sorted(goal.adversary)
    joins = read_plan(plan, len(edges))

    # Any set of edges gets a value: the designer pays ``cheap`` for them, and ``dear`` for others.
    # The 1 makes a set that is no tree strictly worse than some tree.
    least, most = marginal_ranges(goal)
    cheap = {edge: factor * least[edge] - 1 for edge in least}
    dear = {edge: factor * most[edge] + 1 for edge in most}
    lower, upper = ({e: factor * cost[e] for e in edges} for cost in (goal.lower, goal.upper))
    ours = Clusters(goal.designer, cheap, dear, edges, joins)
    theirs = Clusters(goal.adversary, lower, upper, edges, joins)
    rows: dict[int, list[Row]] = {}
    for cluster, edge in enumerate(edges):  # an edge's row 0 leaves it out, and row 1 chooses it
        rows[cluster] = [Row(0, ours.alone(edge, dear), theirs.alone(edge, lower))]
        if edge in goal.designer:
            value = upper[edge] - cheap[edge]
            rows[cluster].append(Row(value, ours.alone(edge, cheap), theirs.alone(edge, upper)))

    origins, held = {}, 0  # for each table, the pair of its kids' rows behind each of its own
    for cluster, (left, right, witnesses) in joins.items():
        if witnesses:
            require(left in rows and right in rows, "a join lacks its kids' tables")
            held += witnesses.count(0) * (len(ours.rims[cluster]) + len(theirs.rims[cluster]) + 4)
            require(held <= MOST_HELD + 32 * len(edges), "its tables are too large")
            rules = ours.rules(cluster), theirs.rules(cluster)
            kept = thinned(rows.pop(left), rows.pop(right), witnesses, *rules)
            rows[cluster], origins[cluster] = list(kept.values()), list(kept)

    alive = {cluster: set(range(len(table))) for cluster, table in rows.items()}
    for cluster in reversed(origins):  # follow the topmost tables' rows down to the edges
        pairs = [origins[cluster][row] for row in alive[cluster]]
        alive[joins[cluster].left] = {left_row for left_row, _ in pairs}
        alive[joins[cluster].right] = {right_row for _, right_row in pairs}
    uses = {edge: alive[cluster] for cluster, edge in enumerate(edges)}
    for edge in select:
        require(uses[edge] == {1}, f"a kept row leaves out edge {edge}")
    for edge in reject:
        require(uses[edge] == {0}, f"a kept row chooses edge {edge}")
    return [decided(goal, select, reject)]


def read_plan(plan: Sequence[list[int]], edges: int) -> dict[int, Join]:
    """The joins, by the clusters that they make. They must form one binary tree over the edges."""
    require(len(plan) == edges - 1 and all(len(numbers) >= 2 for numbers in plan), "no plan")
    joins = {own: Join(left, right, rest) for own, (left, right, *rest) in enumerate(plan, edges)}
    kids = sorted(kid for join in joins.values() for kid in (join.left, join.right))
    require(kids == list(range(2 * len(joins))), "no plan")
    require(all(max(join.left, join.right) < own for own, join in joins.items()), "no plan")
    return joins


def thinned(
    left: list[Row], right: list[Row], witnesses: list[int], ours: Rules, theirs: Rules
) -> dict[tuple[int, int], Row]:
    """The rows that a join keeps, by the pairs of rows that they are made from.

    A pair's witness is 0 if it is kept, and k if the k-th kept pair is never worse than it.
    """
    require(len(witnesses) == len(left) * len(right), "a join takes a witness for each pair")

    def joined(pair: int) -> Row:
        first, second = left[pair // len(right)], right[pair % len(right)]
        gain, designer = ours.merge(first.designer, second.designer)
        loss, adversary = theirs.merge(first.adversary, second.adversary)
        return Row(first.value + second.value + gain - loss, designer, adversary)

    pairs = [pair for pair, witness in enumerate(witnesses) if witness == 0]
    kept = [joined(pair) for pair in in_time(pairs)]
    for pair, witness in enumerate(in_time(witnesses)):
        if witness != 0:
            require(0 < witness <= len(kept), "a witness is no kept row")
            good, row = kept[witness - 1], joined(pair)
            worst = good.value - row.value + ours.excess(good.designer, row.designer)
            worst += theirs.excess(row.adversary, good.adversary)  # that MST counts against
            require(worst <= 0, "a dropped row may be better than its witness")
    return {divmod(pair, len(right)): row for pair, row in zip(pairs, kept, strict=True)}


class Clusters:
    """One graph's side of a plan: each cluster's rim, and what the edges outside it can offer.

    A cluster's *floor* is the summary of those edges at ``low``, and its *ceiling* at ``high``.
    """

    def __init__(self, graph: Graph, low: Costs, high: Costs, edges: Edges, joins: dict[int, Join]):
        self.graph, self.edges, self.joins = graph, edges, joins
        degree = Counter(node for ends in graph.values() for node in ends)
        # A rim counts the cluster's own edges at each of its nodes.
        self.rims: list[Mapping[int, int]] = [Counter(graph.get(e, ())) for e in in_time(edges)]
        held = 0
        for join in in_time(joins.values()):
            a, b = self.rims[join.left], self.rims[join.right]
            counts = {node: a.get(node, 0) + b.get(node, 0) for node in a.keys() | b.keys()}
            self.rims.append({node: own for node, own in counts.items() if own < degree[node]})
            held += len(self.rims[-1])
            require(held <= MOST_HELD // 4 + 32 * len(edges), "its plan is too wide")
        self.floors, self.ceilings = self.outsides(low), self.outsides(high)

    def alone(self, edge: int, cost: Costs) -> Summary:
        return ((cost[edge], *self.graph[edge]),) if edge in self.graph else ()

    def outsides(self, cost: Costs) -> list[Summary]:
        """For each join, the summary of all the edges outside its cluster."""
        inside = [self.alone(edge, cost) for edge in self.edges]
        for cluster, join in in_time(self.joins.items()):
            _, summary = summarise(inside[join.left] + inside[join.right], self.rims[cluster])
            inside.append(summary)
        outside: list[Summary] = [()] * len(inside)
        for cluster, join in in_time(reversed(self.joins.items())):
            for kid, other in (join.left, join.right), (join.right, join.left):
                if kid in self.joins:
                    _, outside[kid] = summarise(outside[cluster] + inside[other], self.rims[kid])
        return outside

    def rules(self, cluster: int) -> Rules:
        """The caches only save time."""
        rim, floor, ceiling = self.rims[cluster], self.floors[cluster], self.ceilings[cluster]
        remembered = lru_cache(MOST_HELD // 16 // (len(rim) + 1))

        @remembered
        def merge(first: Summary, second: Summary) -> tuple[int, Summary]:
            """The outside is never dearer than its ceiling, so adding that changes no MST."""
            return summarise(first + second + ceiling, rim)

        @remembered
        def floor_saves(summary: Summary) -> int:
            _, with_floor = merge(summary, floor)
            return weight_of(summary) - weight_of(with_floor)

        @remembered
        def excess(first: Summary, second: Summary) -> int:
            """The most by which an MST with the first can pass one with the second."""
            if first == second:
                return 0
            _, both = summarise(first + second, rim)
            return weight_of(first) - weight_of(second) + floor_saves(second) - floor_saves(both)

        return Rules(merge, excess)


def summarise(links: Summary, rim: Mapping[int, int]) -> tuple[int, Summary]:
    """Kruskal's algorithm: the weight that only attaches inner nodes, and the other links."""
    leader: dict[int, int] = {}
    settled, summary = 0, []
    for cost, a, b in sorted(links):
        while a in leader:
            a = leader[a]
        while b in leader:
            b = leader[b]
        if a == b:
            continue
        if a in rim and b in rim:
            a, b = (a, b) if a > b else (b, a)
            summary.append((cost, a, b))
        else:
            a, b = (b, a) if a in rim else (a, b)  # a set with a node of the rim is led by one
            settled += cost
        leader[a] = b
    return settled, tuple(summary)


def weight_of(summary: Summary) -> int:
    return sum([cost for cost, _, _ in summary])


STEPS: dict[str, Callable[..., list[Goal]]] = {
    step.__name__: step for step in (branch, prune, tidy, twins, split, bound, tables)
}


# ---- 6. Graphs


def find(leader: dict[int, int], member: int) -> int:
    """The leader of a set in a union-find. Leaders have no entry."""
    top = member
    while top in leader:
        top = leader[top]
    while member != top:
        leader[member], member = top, leader[member]
    return top


def unite(leader: dict[int, int], a: int, b: int) -> bool:
    """Merge two sets, and say whether they were apart."""
    a, b = find(leader, a), find(leader, b)
    if a != b:
        leader[a] = b
    return a != b


def without(graph: Graph, edges: Iterable[int]) -> Graph:
    gone = set(edges)
    return {edge: ends for edge, ends in graph.items() if edge not in gone}


def contracted(graph: Graph, edges: Edges) -> Graph:
    """Merge the two ends of each of ``edges``, and drop them."""
    leader: dict[int, int] = {}
    for edge in edges:
        unite(leader, *graph[edge])
    return {e: (find(leader, a), find(leader, b)) for e, (a, b) in without(graph, edges).items()}


def chains(graph: Graph) -> dict[int, int]:
    """One label for all edges in series: those on a path through nodes of degree two."""
    edges_at = defaultdict(list)
    for edge, ends in graph.items():
        for node in ends:
            edges_at[node].append(edge)
    leader: dict[int, int] = {}
    for edges in edges_at.values():
        if len(edges) == 2:
            unite(leader, *edges)
    return {edge: find(leader, edge) for edge in graph}


def mst(graph: Graph, cost: Costs, first: Iterable[int] = ()) -> Edges:
    """Kruskal's algorithm. It takes the edges ``first`` before the rest, and they win all ties."""
    leader: dict[int, int] = {}
    order = [*first, *sorted(graph, key=cost.__getitem__)]
    return [edge for edge in in_time(order) if unite(leader, *graph[edge])]


def mst_weight(graph: Graph, cost: Costs) -> int:
    return sum(cost[edge] for edge in mst(graph, cost))


class Rooted(NamedTuple):
    """A tree that hangs from a root in each component."""

    parent: dict[int, int]
    edge: dict[int, int]  # from each node to its parent
    depth: dict[int, int]  # in preorder: each node is followed by all those below it


def hang(graph: Graph, edges: Edges) -> Rooted:
    neighbours = defaultdict(list)
    for edge in in_time(edges):
        a, b = graph[edge]
        neighbours[a].append((b, edge))
        neighbours[b].append((a, edge))
    tree = Rooted({}, {}, {})
    for root in neighbours:
        stack = [] if root in tree.depth else [(root, 0)]
        while stack:
            node, depth = stack.pop()
            tree.depth[node] = depth
            for child, edge in neighbours[node]:
                if child not in tree.depth:
                    tree.parent[child], tree.edge[child] = node, edge
                    stack.append((child, depth + 1))
    return tree


def ancestry(tree: Rooted) -> Callable[[int, int], bool]:
    """A function of two nodes: whether the first is the second, or lies above it."""
    place = {node: at for at, node in enumerate(tree.depth)}
    size = dict.fromkeys(tree.depth, 1)
    for node in reversed(tree.depth):
        if node in tree.parent:
            size[tree.parent[node]] += size[node]
    return lambda a, b: a == b or place[a] < place[b] < place[a] + size[a]


def replacements(graph: Graph, edges: Edges, cost: Costs) -> dict[int, float]:
    """For each edge of a tree, the cost of the cheapest other edge that could take its place."""
    tree = hang(graph, edges)
    cheapest = dict.fromkeys(edges, inf)
    done: dict[int, int] = {}  # a union-find that skips the tree edges which have their answer
    for edge in in_time(sorted(without(graph, edges), key=cost.__getitem__)):
        a, b = graph[edge]
        a, b = find(done, a), find(done, b)
        while a != b:
            a, b = (a, b) if tree.depth[a] > tree.depth[b] else (b, a)
            cheapest[tree.edge[a]], done[a] = cost[edge], tree.parent[a]
            a = find(done, a)
    return cheapest


def bottlenecks(graph: Graph, cost: Mapping[int, Cost]) -> Callable[[int, int], Cost | float]:
    """A function of two nodes: the least cost c such that edges of cost c or less join them."""
    # Kruskal's union-find, in which the smaller set goes below the larger, so it stays shallow.
    parent: dict[int, int] = {}
    merged_at: dict[int, Cost] = {}
    size: dict[int, int] = {}
    for edge in in_time(sorted(graph, key=cost.__getitem__)):
        a, b = graph[edge]
        while a in parent:
            a = parent[a]
        while b in parent:
            b = parent[b]
        if a != b:
            a, b = (a, b) if size.get(a, 1) < size.get(b, 1) else (b, a)
            parent[a], merged_at[a], size[b] = b, cost[edge], size.get(a, 1) + size.get(b, 1)

    def between(a: int, b: int) -> Cost | float:
        level: Cost | float = -inf
        while a != b:  # replay the merges above both nodes, the cheaper one first
            if a not in parent or (b in parent and merged_at[b] < merged_at[a]):
                a, b = b, a
            if a not in parent:
                return inf
            a, level = parent[a], merged_at[a]
        return level

    return between


class Levels(NamedTuple):
    """Bottlenecks that can follow a graph while cheaper edges are added to it.

    Each node hangs at some *level* below one of a higher number. For every c, the links of level c
    or less join the same nodes as the graph's edges of cost c or less. If the nodes are numbered at
    random, paths here are short, however long the graph's own are.
    """

    parent: list[int]
    level: list[float]  # infinite at a root


def shuffled(graph: Graph) -> Graph:
    """The same graph, with its nodes numbered from 0 at random."""
    nodes = list({node for ends in graph.values() for node in ends})
    random.Random(0).shuffle(nodes)
    number = {node: at for at, node in enumerate(nodes)}
    return {edge: (number[a], number[b]) for edge, (a, b) in graph.items()}


def levels_of(graph: Graph, cost: Costs) -> Levels:
    nodes = 1 + max(map(max, graph.values()), default=0)
    levels = Levels(list(range(nodes)), [inf] * nodes)
    for edge in in_time(mst(graph, cost)):
        connect(levels, *graph[edge], cost[edge])
    return levels


def level_between(levels: Levels, a: int, b: int) -> float:
    """The highest level on the path between two nodes of one component."""
    parent, level = levels
    highest = -inf
    while a != b:
        if a > b:
            a, b = b, a
        while level[parent[a]] <= level[a]:  # it may as well hang from its grandparent
            parent[a] = parent[parent[a]]
        if level[a] > highest:
            highest = level[a]
        a = parent[a]
    return highest


def connect(levels: Levels, a: int, b: int, cost: float) -> None:
    """Add an edge. The link that it displaces is added again, at its own level."""
    parent, level = levels
    while cost != inf:
        while level[a] <= cost:
            a = parent[a]
        while level[b] <= cost:
            b = parent[b]
        if a == b:
            return
        if a > b:
            a, b = b, a
        displaced, displaced_level = parent[a], level[a]
        parent[a], level[a] = b, cost
        a, cost = displaced, displaced_level


# ---- 7. Files, limits and the command line

# So that no proof can exhaust the memory. Each limit grows with the network's edges.
MOST_BYTES, BYTES_PER_EDGE = 2**29, 512  # in a whole proof, unpacked
LONGEST_LINE, LINE_PER_EDGE = 2**24, 128  # bytes
MOST_LISTS = 2**12  # in a line, and 2 more for each edge
MOST_HELD = 2**22  # edges in all open goals, or links in one step's tables, and some for each edge

Item = TypeVar("Item")
DEADLINE = ContextVar("deadline", default=inf)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    earlier = DEADLINE.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        DEADLINE.reset(earlier)


def in_time(items: Iterable[Item], every: int = 1024) -> Iterable[Item]:
    """The same items, with a look at the clock now and then."""

    def watched(deadline: float) -> Iterator[Item]:
        for count, item in enumerate(items):
            if count % every == 0 and time.monotonic() >= deadline:
                raise OutOfTime
            yield item

    return items if DEADLINE.get() == inf else watched(DEADLINE.get())


class Line(NamedTuple):
    """A word, and then lists of whole numbers with ";" between them."""

    number: int
    word: str
    lists: list[list[int]]


@contextmanager
def proof_lines(path: str, edges: int) -> Iterator[Iterator[Line]]:
    """The lines after the first. Nothing may follow those that are taken."""
    longest = LONGEST_LINE + LINE_PER_EDGE * edges

    def lines(file: BufferedIOBase) -> Iterator[Line]:
        for number, text in enumerate(iter(lambda: file.readline(longest + 1), b""), 2):
            with at_place(f"line {number}"):
                require(len(text) <= longest, "the line is too long")
                word, lists = parsed(text, edges)
            yield Line(number, word, lists)

    most_bytes = MOST_BYTES + BYTES_PER_EDGE * edges
    try:
        with rereadable(path, most_bytes) as raw:
            is_packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            file = gzip.GzipFile(fileobj=raw, mode="rb") if is_packed else raw
            with at_place("the file"):
                require_intact(file, most_bytes)
            file.seek(0)
            file.readline()
            yield lines(file)
            require(not file.read(100).strip(), "the proof goes on after its end")
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise Refusal(f"the file is damaged or cut short: {error}") from None


@contextmanager
def rereadable(path: str, most_bytes: float = inf) -> Iterator[BufferedIOBase]:
    """The file, or a copy of it if it is a pipe. The path ``-`` means standard input."""
    with ExitStack() as stack:
        file = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        if isinstance(file, BufferedIOBase) and file.seekable() and file.tell() == 0:
            yield file
            return
        copy = stack.enter_context(tempfile.TemporaryFile())
        for block in in_time(iter(lambda: file.read(2**20), b""), every=1):
            copy.write(block)
            require(copy.tell() <= most_bytes, f"the proof is over {most_bytes:,} bytes long")
        copy.seek(0)
        yield copy


def require_intact(file: BufferedIOBase, most_bytes: int) -> None:
    """Refuse a foreign, cut or oversized file before any long work. Gzip tests its checksum."""
    tail = file.readline(100)
    require(tail.startswith(b"rstp-proof "), "this file is no proof")
    require(tail.split()[1:] == [b"%d" % VERSION], f"this checker reads version {VERSION} only")
    for block in in_time(iter(lambda: file.read(2**20), b""), every=1):
        tail = tail[-100:] + block
        require(file.tell() <= most_bytes, f"the proof is over {most_bytes:,} bytes long")
    require(tail.rstrip().endswith(b"\nend"), "the proof is cut short: its last line must be 'end'")


def parsed(line: bytes, edges: int) -> tuple[str, list[list[int]]]:
    require(line.count(b";") <= MOST_LISTS + 2 * edges, "the line has too many lists")
    word, _, rest = line.strip().partition(b" ")
    require(word.isalpha() and len(word) < 20, "the line must start with a word")
    require(not rest.translate(None, b"0123456789-; "), "it may hold whole numbers only")
    try:
        lists = [list(map(int, part.split())) for part in in_time(rest.split(b";"), every=4)]
    except ValueError:
        raise Refusal("it may hold whole numbers only") from None
    require(all(min(own) > -(2**64) and max(own) < 2**64 for own in lists if own), "a huge number")
    return word.decode(), lists


def csv_rows(file: TextIO) -> Iterator[list[str]]:
    file.seek(0)
    rows = csv.reader(file)
    if next(rows, None) != ["source", "target", "lower", "upper"]:
        raise csv.Error("the network must start with source,target,lower,upper: use rstp export")
    for row in filter(None, rows):
        if len(row) != 4:
            raise csv.Error(f"line {rows.line_num} of the network must have four cells")
        yield row


def written(number: Fraction) -> str:
    """As Python writes a float, or with all its digits if no float has them."""
    with localcontext() as context:
        context.prec = number.numerator.bit_length() + number.denominator.bit_length() + 1
        decimal = Decimal(number.numerator) / number.denominator  # exact, as the costs are decimals
    short = repr(float(decimal))
    return short if Decimal(short) == decimal else format(decimal, "f")


def main(arguments: list[str]) -> None:
    if len(arguments) != 2:
        sys.exit("usage: python checker.py NETWORK.csv PROOF")
    network, proof = arguments
    try:
        with rereadable(network) as raw:
            text = TextIOWrapper(raw, "utf-8-sig", newline="")  # type: ignore[type-var]
            verdict = check(lambda: csv_rows(text), proof)
    except Refusal as refusal:
        sys.exit(f"refused: {refusal}")
    except (OSError, UnicodeError, csv.Error) as error:
        sys.exit(f"cannot read the input: {error}")
    print(f"regret {written(verdict.regret)}\nlower bound {written(verdict.lower_bound)}")
    if verdict.rounding:
        print(f"rounding has taken {written(verdict.rounding)} off the bound")
    for name, edges in ("required", verdict.required), ("forbidden", verdict.forbidden):
        if edges:
            print(f"this holds only if these edges are {name}:", *edges)
    print("optimal: they meet" if verdict.is_optimal else "partial: they do not meet")


if __name__ == "__main__":
    main(sys.argv[1:])
