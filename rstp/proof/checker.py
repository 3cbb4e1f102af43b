"""Check a proof of least regret: ``python checker.py NETWORK.csv PROOF``.

This file needs only Python's standard library, and all its arithmetic is exact. The page on proofs
in rstp's manual gives the format, and the reason for each step at more length.

Each edge costs between ``lower`` and ``upper``. A tree's *regret* is its upper cost, less the
weight of the minimum spanning tree (MST) when its own edges are at upper and all others at lower.
In a graph of several components, a "tree" is one spanning tree for each.

A proof names a tree and a target, and then takes steps. The checker keeps a stack of *goals*, of
which the first says that no tree's regret is below the target. A step replaces the top goal by
goals that imply it. The proof holds if no goal is left.
"""

import csv
import gzip
import inspect
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import inf, lcm
from typing import Any, NamedTuple

VERSION = 1
TOLERANCE = Fraction(1, 10**9)  # of the regret: how near a bound on rounded costs has to come

# Limits, so that no proof can exhaust the memory. The last three grow with the network.
MOST_BYTES = 2**29  # in a whole proof, unpacked
LONGEST_LINE = 2**24  # bytes, and 32 more for each edge
MOST_LISTS = 2**12  # in a line, and 2 more for each edge
MOST_HELD = 2**22  # edges in all open goals, or links in one step's tables; 32 more for each edge

Edges = list[int]  # an edge is its row in the network, counted from 0
Graph = dict[int, tuple[int, int]]  # each edge's two ends
Costs = Mapping[int, Any]  # by edge: whole numbers, or at first the network's own decimals
Rows = Callable[[], Iterable[Sequence[Any]]]  # reads the network: source, target, lower, upper


class Refusal(Exception):
    """The proof does not hold, or cannot be read."""


def require(holds: object, reason: str) -> None:
    if not holds:
        raise Refusal(reason)


# ---- Graphs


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


def mst(graph: Graph, cost: Costs, first: Iterable[int] = ()) -> Edges:
    """Kruskal's algorithm. It takes the edges ``first`` before the rest, and they win all ties."""
    leader: dict[int, int] = {}
    order = [*first, *sorted(graph, key=cost.__getitem__)]
    return [edge for edge in order if unite(leader, *graph[edge])]


def mst_weight(graph: Graph, cost: Costs) -> int:
    return sum(cost[edge] for edge in mst(graph, cost))


def without(graph: Graph, edges: Iterable[int]) -> Graph:
    gone = set(edges)
    return {edge: ends for edge, ends in graph.items() if edge not in gone}


def contracted(graph: Graph, edges: Edges) -> Graph:
    """Merge the two ends of each of ``edges``, and drop them."""
    leader: dict[int, int] = {}
    for edge in edges:
        unite(leader, *graph[edge])
    return {e: (find(leader, a), find(leader, b)) for e, (a, b) in without(graph, edges).items()}


def hang(graph: Graph, tree: Edges) -> tuple[dict[int, tuple[int, int]], dict[int, int]]:
    """Root a tree. Gives each node's parent and the edge to it; and its depth, in preorder."""
    neighbours = defaultdict(list)
    for edge in tree:
        a, b = graph[edge]
        neighbours[a].append((b, edge))
        neighbours[b].append((a, edge))
    up: dict[int, tuple[int, int]] = {}
    depth: dict[int, int] = {}
    for root in neighbours:
        stack = [] if root in depth else [(root, 0)]
        while stack:
            node, depth[node] = stack.pop()
            for child, edge in neighbours[node]:
                if child not in depth:
                    up[child] = node, edge
                    stack.append((child, depth[node] + 1))
    return up, depth


def bottlenecks(graph: Graph, cost: Costs) -> Callable[[int, int], Any]:
    """A function of two nodes: the least cost c such that edges of cost c or less join them."""
    merged: dict[int, tuple[int, Any]] = {}  # Kruskal's union-find, with the cost of each merge
    size: dict[int, int] = {}
    for edge in sorted(graph, key=cost.__getitem__):
        a, b = graph[edge]
        while a in merged:
            a = merged[a][0]
        while b in merged:
            b = merged[b][0]
        if a != b:
            a, b = (a, b) if size.get(a, 1) < size.get(b, 1) else (b, a)
            merged[a], size[b] = (b, cost[edge]), size.get(a, 1) + size.get(b, 1)

    def between(a: int, b: int) -> Any:
        level: Any = -inf
        while a != b:  # replay the merges above both nodes, the cheaper one first
            if a not in merged or (b in merged and merged[b][1] < merged[a][1]):
                a, b = b, a
            if a not in merged:
                return inf
            a, level = merged[a]
        return level

    return between


def replacements(graph: Graph, tree: Edges, cost: Costs) -> dict[int, Any]:
    """For each edge of the tree, the cost of the cheapest other edge that could take its place."""
    up, depth = hang(graph, tree)
    cheapest: dict[int, Any] = dict.fromkeys(tree, inf)
    done: dict[int, int] = {}  # a union-find that skips the tree edges which have their answer
    for edge in sorted(without(graph, tree), key=cost.__getitem__):
        a, b = find(done, graph[edge][0]), find(done, graph[edge][1])
        while a != b:
            a, b = (a, b) if depth[a] > depth[b] else (b, a)
            done[a], on_path = up[a]
            cheapest[on_path] = cost[edge]
            a = find(done, a)
    return cheapest


def require_exchanges(graph: Graph, take: Edges, drop: Edges, low: Costs, high: Costs) -> None:
    """Whatever the costs from ``low`` to ``high``, any tree can lose ``drop`` and then gain
    ``take`` by swaps, and no swap makes it dearer."""
    rest = without(graph, drop)
    if drop:  # a path of the rest joins the edge's ends, and one of its edges can stand in
        between = bottlenecks(rest, high)
        for edge in drop:
            require(between(*graph[edge]) <= low[edge], f"edge {edge} may be needed")
    if take:  # a tree that lacks the edge has one of its replacements, which can go
        cheapest = replacements(rest, mst(rest, low, first=take), low)
        for edge in take:
            require(cheapest.get(edge, -inf) >= high[edge], f"edge {edge} may be beaten")


def require_among(edges: Edges, allowed: Iterable[int], kind: str) -> None:
    require(len(set(edges)) == len(edges), "an edge is listed twice")
    if strangers := set(edges).difference(allowed):
        raise Refusal(f"{min(strangers)} is not {kind}")


# ---- Goals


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


def marginal(lower: int, upper: int, bottleneck: Any) -> int:
    """What choosing an edge adds to the value, if the adversary's others join its ends so."""
    return upper if bottleneck <= lower else lower + max(upper - bottleneck, 0)


def marginal_ranges(goal: Goal) -> tuple[Costs, Costs]:
    """Marginals fall as more is chosen: they are least with all edges chosen, most with none."""
    _, graph, lower, upper, _ = goal
    at_upper = bottlenecks(graph, upper)
    at_lower = replacements(graph, mst(graph, lower), lower)
    least = {e: marginal(lower[e], upper[e], at_upper(*graph[e])) for e in goal.designer}
    most = {e: marginal(lower[e], upper[e], at_lower.get(e, -inf)) for e in goal.designer}
    return least, most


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


# ---- Steps. Each takes the top goal and its line's lists, and returns the goals to prove next.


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
    for ends in rest.values():
        unite(leader, *ends)
    require(not any(unite(leader, *goal.adversary[edge]) for edge in delete), "it cuts the graph")
    adversary = contracted(rest, contract)
    target = goal.target + sum(goal.upper[edge] for edge in contract)
    return [narrowed(goal, goal.designer, adversary, target)]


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


def twins(goal: Goal, select: Edges, reject: Edges) -> list[Goal]:
    """Of two edges in series in both graphs, or parallel in both, one with no greater lower cost
    and no greater ``most`` has no greater marginal. So it can always stand in for the other."""
    require_among(select + reject, goal.designer, "a free edge")
    _, most = marginal_ranges(goal)
    ours, theirs = chains(goal.designer), chains(goal.adversary)

    def series(edge: int) -> Hashable:
        return "series", ours[edge], theirs[edge]

    def parallel(edge: int) -> Hashable:
        return "parallel", frozenset(goal.designer[edge]), frozenset(goal.adversary[edge])

    def beats(edge: int, other: int) -> bool:
        return goal.lower[edge] <= goal.lower[other] and most[edge] <= most[other]

    staying = defaultdict(list)
    for edge in without(goal.designer, select + reject):
        staying[series(edge)].append(edge)
        staying[parallel(edge)].append(edge)
    for edge in select:
        require(any(beats(edge, twin) for twin in staying[series(edge)]), f"{edge} beats no twin")
    for edge in reject:
        require(any(beats(twin, edge) for twin in staying[parallel(edge)]), f"no twin beats {edge}")
    return [decided(goal, select, reject)]


def link(graph: Graph, tree: Edges, low: Costs, high: Costs, leader: dict[int, int]) -> None:
    """Unite each edge outside the tree with those on its path that it could ever replace."""
    up, depth = hang(graph, tree)
    for edge, (a, b) in without(graph, tree).items():
        while a != b:
            a, b = (a, b) if depth[a] > depth[b] else (b, a)
            a, on_path = up[a]
            if high[on_path] > low[edge]:
                unite(leader, on_path, edge)


def minors(graph: Graph, tree: Edges, part: dict[int, int]) -> dict[int, Graph]:
    """For each part, its edges with the tree edges of all other parts contracted.

    There a node takes the name of the nearest of the part's own tree edges above it, or else -1.
    """
    up, depth = hang(graph, tree)
    edges_at, ends = defaultdict(list), defaultdict(list)
    for edge, (a, b) in graph.items():
        edges_at[a].append(edge)
        edges_at[b].append(edge)
    path: Edges = []  # the tree edges from the root down to the node in hand
    own_path: dict[int, Edges] = defaultdict(lambda: [-1])  # the same, for each part
    for node in depth:
        while path and len(path) >= depth[node]:
            own_path[part[path.pop()]].pop()
        if node in up:
            path.append(up[node][1])
            own_path[part[path[-1]]].append(path[-1])
        for edge in edges_at[node]:
            ends[edge].append(own_path[part[edge]][-1])
    graphs: dict[int, Graph] = defaultdict(dict)
    for edge in graph:
        a, b = ends[edge] or (-1, -1)  # a loop at a node that has no tree edge
        graphs[part[edge]][edge] = a, b
    return graphs


def split(goal: Goal, members: Edges, targets: list[int]) -> list[Goal]:
    """Parts that no replacement links, in either graph, have least values that add up.

    ``members`` has an edge of each part. The last part gets what the others' ``targets`` leave.
    """
    least, most = marginal_ranges(goal)
    free_first = {**dict.fromkeys(goal.designer, (0, 0)), **goal.adversary}  # for the ties
    ours, theirs = mst(goal.designer, most), mst(free_first, goal.upper)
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


def make_root(up: dict[int, tuple[int, int]], node: int) -> None:
    """Turn round the path from the node to its root."""
    step = up.pop(node, None)
    while step:
        parent, edge = step
        step, up[parent] = up.get(parent), (node, edge)
        node = parent


def marginals(goal: Goal, order: Edges, up: dict[int, tuple[int, int]]) -> Iterator[int]:
    """Each edge's marginal, with the edges after it chosen.

    ``up`` is the adversary's MST with all edges chosen. It follows as each falls to its lower cost.
    """
    cost = dict(goal.upper)
    for edge in order:
        a, b = goal.adversary[edge]
        make_root(up, a)
        node, below, bottleneck = b, b, -inf
        while node != a:  # find the dearest edge between the ends. One of the MST finds itself
            parent, on_path = up[node]
            if cost[on_path] > bottleneck:
                below, bottleneck = node, cost[on_path]
            node = parent
        cost[edge] = goal.lower[edge]
        if cost[edge] < bottleneck:  # it takes that edge's place
            del up[below]
            up[a] = b, edge
        yield marginal(goal.lower[edge], goal.upper[edge], bottleneck)


def bound(goal: Goal, select: Edges, reject: Edges, weights: Edges, *orders: Edges) -> list[Goal]:
    """A tree's value is at least that of no edges, plus its own edges' marginals in any one order.

    That holds for a weighted mean of orders too, so the MST of those *prices* gives a bound. Either
    it closes the goal, or every tree that disagrees with the decisions is priced above the target.
    """
    require_among(select + reject, goal.designer, "a free edge")
    require(len(weights) == len(orders) > 0, "it takes one or more orders, with a weight for each")
    up, _ = hang(goal.adversary, mst(goal.adversary, goal.upper))
    price, free = dict.fromkeys(goal.designer, 0), sorted(goal.designer)
    for weight, order in zip(weights, orders, strict=True):
        require(weight > 0, "a weight is not positive")
        require(sorted(order) == free, "an order must list each free edge once")
        for edge, gain in zip(order, marginals(goal, order, dict(up)), strict=True):
            price[edge] += weight * gain
    # Values are whole, so a tree that is below the target has a price of ``allowed`` at most.
    allowed = sum(weights) * (goal.target - 1 + mst_weight(goal.adversary, goal.lower))
    room = allowed - mst_weight(goal.designer, price)
    if not select and not reject:
        require(room < 0, "the bound is below the target")
        return []
    if room >= 0:  # each swap must save more than the room, which no such tree could
        raised = {edge: price[edge] + room + 1 for edge in price}
        require_exchanges(goal.designer, select, reject, price, raised)
    return [decided(goal, select, reject)]


# ---- Tables: the last step. A *cluster* is a set of edges, and its *rim* is its nodes that have
# other edges too. Its *summary* is a forest on the rim that any MST can take in its place.

Summary = tuple[tuple[int, int, int], ...]  # links: a cost and two ends
Row = tuple[int, Summary, Summary]  # a choice in a cluster: its value, and both graphs' summaries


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


class Clusters:
    """One graph's side of a plan: each cluster's rim, and what the edges outside it can offer."""

    def __init__(self, graph: Graph, low: Costs, high: Costs, edges: Edges, joins: list[Edges]):
        self.graph, self.edges, self.joins = graph, edges, joins
        degree = Counter(node for ends in graph.values() for node in ends)
        self.rims: list[Mapping[int, int]] = [Counter(graph.get(edge, ())) for edge in edges]
        held = 0
        for left, right, *_ in joins:  # a rim counts the cluster's own edges at each node
            a, b = self.rims[left], self.rims[right]
            counts = {node: a.get(node, 0) + b.get(node, 0) for node in a.keys() | b.keys()}
            self.rims.append({node: own for node, own in counts.items() if own < degree[node]})
            held += len(self.rims[-1])
            require(held <= MOST_HELD // 4 + 32 * len(edges), "its plan is too wide")
        self.floors, self.ceilings = self.outsides(low), self.outsides(high)

    def alone(self, edge: int, cost: Costs) -> Summary:
        return ((cost[edge], *self.graph[edge]),) if edge in self.graph else ()

    def outsides(self, cost: Costs) -> list[Summary]:
        """For each join, the summary of all the edges outside its cluster."""
        inside, first = [self.alone(edge, cost) for edge in self.edges], len(self.edges)
        for cluster, (left, right, *_) in enumerate(self.joins, first):
            inside.append(summarise(inside[left] + inside[right], self.rims[cluster])[1])
        outside: list[Summary] = [()] * len(inside)
        for cluster, (left, right, *_) in reversed(list(enumerate(self.joins, first))):
            for kid, other in (left, right), (right, left):
                if kid >= first:
                    outside[kid] = summarise(outside[cluster] + inside[other], self.rims[kid])[1]
        return outside

    def rules(self, cluster: int) -> tuple[Callable[..., tuple[int, Summary]], Callable[..., int]]:
        """How the cluster's summaries are made, and compared. The caches only save time."""
        rim, floor, ceiling = self.rims[cluster], self.floors[cluster], self.ceilings[cluster]
        remembered = lru_cache(MOST_HELD // 16 // (len(rim) + 1))

        @remembered
        def merge(p: Summary, q: Summary) -> tuple[int, Summary]:
            """The outside is never dearer than its ceiling, so adding that changes no MST."""
            return summarise(p + q + ceiling, rim)

        @remembered
        def floor_saves(p: Summary) -> int:
            return sum(link[0] for link in p) - sum(link[0] for link in merge(p, floor)[1])

        @remembered
        def excess(p: Summary, q: Summary) -> int:
            """The most by which an MST with p can pass one with q, whatever the outside."""
            if p == q:
                return 0
            apart = sum(link[0] for link in p) - sum(link[0] for link in q)
            return apart + floor_saves(q) - floor_saves(summarise(p + q, rim)[1])

        return merge, excess


def thinned(
    left: list[Row], right: list[Row], witnesses: list[int], ours: Any, theirs: Any
) -> dict[tuple[int, int], Row]:
    """The rows that a join keeps, by the pairs of rows that they are made from.

    A pair's witness is 0 if it is kept, and k if the k-th kept pair is never worse than it.
    """
    require(len(witnesses) == len(left) * len(right), "a join takes a witness for each pair")
    (merge_ours, excess_ours), (merge_theirs, excess_theirs) = ours, theirs

    def joined(pair: int) -> Row:
        p, q = left[pair // len(right)], right[pair % len(right)]
        (gain, designer), (loss, adversary) = merge_ours(p[1], q[1]), merge_theirs(p[2], q[2])
        return p[0] + q[0] + gain - loss, designer, adversary

    pairs = [pair for pair, witness in enumerate(witnesses) if witness == 0]
    kept = [joined(pair) for pair in pairs]
    for pair, witness in enumerate(witnesses):
        if witness != 0:
            require(0 < witness <= len(kept), "a witness is no kept row")
            good, row = kept[witness - 1], joined(pair)
            worst = good[0] - row[0] + excess_ours(good[1], row[1]) + excess_theirs(row[2], good[2])
            require(worst <= 0, "a dropped row may be better than its witness")
    return {divmod(pair, len(right)): row for pair, row in zip(pairs, kept, strict=True)}


def tables(goal: Goal, select: Edges, reject: Edges, scale: Edges, *plan: Edges) -> list[Goal]:
    """Some best tree survives in every table, so it agrees with whatever all the kept rows do.

    The edges, in rising order, are the first clusters. Each join of the plan makes the next one
    from two earlier ones, and has their numbers and then its witnesses, if it has a table.
    """
    require_among(select + reject, goal.designer, "a free edge")
    require(len(scale) == 1 and scale[0] > 0, "it takes one positive scale")
    edges, joins = sorted(goal.adversary), list(plan)
    kids = sorted(kid for join in joins for kid in join[:2])
    require(len(joins) == len(edges) - 1 and kids == list(range(2 * len(joins))), "no plan")
    require(all(max(join[:2]) < own for own, join in enumerate(joins, len(edges))), "no plan")

    # Any set of edges gets a value: the designer pays ``cheap`` for them, and ``dear`` for others.
    # The 1 makes a set that is no tree strictly worse than some tree.
    least, most = marginal_ranges(goal)
    cheap = {edge: scale[0] * least[edge] - 1 for edge in least}
    dear = {edge: scale[0] * most[edge] + 1 for edge in most}
    lower, upper = ({e: scale[0] * cost[e] for e in edges} for cost in (goal.lower, goal.upper))
    ours = Clusters(goal.designer, cheap, dear, edges, joins)
    theirs = Clusters(goal.adversary, lower, upper, edges, joins)
    rows: dict[int, list[Row]] = {}
    for cluster, edge in enumerate(edges):  # an edge's row 0 leaves it out, and row 1 chooses it
        rows[cluster] = [(0, ours.alone(edge, dear), theirs.alone(edge, lower))]
        if edge in goal.designer:
            value = upper[edge] - cheap[edge]
            rows[cluster].append((value, ours.alone(edge, cheap), theirs.alone(edge, upper)))

    origins, held = {}, 0
    for cluster, (left, right, *witnesses) in enumerate(joins, len(edges)):
        if witnesses:
            require(left in rows and right in rows, "a join lacks its kids' tables")
            held += witnesses.count(0) * (len(ours.rims[cluster]) + len(theirs.rims[cluster]) + 4)
            require(held <= MOST_HELD + 32 * len(edges), "its tables are too large")
            rules = ours.rules(cluster), theirs.rules(cluster)
            kept = thinned(rows.pop(left), rows.pop(right), witnesses, *rules)
            rows[cluster], origins[cluster] = list(kept.values()), list(kept)

    alive = {cluster: set(range(len(table))) for cluster, table in rows.items()}
    for cluster in reversed(origins):  # follow the topmost tables' rows down to the edges
        for side, kid in enumerate(joins[cluster - len(edges)][:2]):
            alive[kid] = {origins[cluster][row][side] for row in alive[cluster]}
    uses = {edge: alive[cluster] for cluster, edge in enumerate(edges)}
    for edge in select:
        require(uses[edge] == {1}, f"a kept row leaves out edge {edge}")
    for edge in reject:
        require(uses[edge] == {0}, f"a kept row chooses edge {edge}")
    return [decided(goal, select, reject)]


STEPS: dict[str, Callable[..., list[Goal]]] = {
    step.__name__: step for step in (branch, prune, tidy, twins, split, bound, tables)
}


# ---- From the network to the first goal


class Verdict(NamedTuple):
    """What a proof shows, for the trees that have the ``required`` edges and no ``forbidden``."""

    tree: Edges
    regret: Fraction
    lower_bound: Fraction
    rounding: Fraction  # what has been taken off the bound, because costs were rounded
    required: Edges
    forbidden: Edges

    @property
    def is_optimal(self) -> bool:
        return self.regret - self.lower_bound <= (TOLERANCE * self.regret if self.rounding else 0)


def exact(cost: Any) -> Decimal:
    """The number as it is written. A float counts as the shortest decimal that names it."""
    try:
        number = Decimal(str(cost))
    except ArithmeticError:
        number = Decimal("nan")
    if not number.is_finite() or abs(number.adjusted()) > 400:
        raise Refusal(f"the network has the cost {cost!r}, which is no number")
    return number


def as_whole(costs: Iterable[Decimal]) -> tuple[dict[Decimal, int], int]:
    """Each cost's numerator over one common denominator, and that denominator."""
    ratios = {cost: cost.as_integer_ratio() for cost in costs}
    common = lcm(*{below for _, below in ratios.values()})
    return {cost: above * (common // below) for cost, (above, below) in ratios.items()}, common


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


def kept_part(rows: Rows, required: Edges, forbidden: Edges, keep: Edges) -> tuple[Graph, Any, Any]:
    """The edges to ``keep``, with the required ones contracted, and their two costs.

    No tree and no MST needs another edge, if kept ones join its ends at its lower cost or less.
    The network is read twice, so that those others need not be held.
    """
    named, listed = {*required, *keep}, {*required, *forbidden, *keep}
    number: dict[Hashable, int] = defaultdict(lambda: len(number))
    graph, lower, upper = {}, {}, {}
    for edge, (a, b, low, high) in enumerate(rows()):
        if edge in named:
            graph[edge] = number[a], number[b]
            lower[edge], upper[edge] = exact(low), exact(high)
            require(lower[edge] <= upper[edge], f"edge {edge} has an empty interval")
    between = bottlenecks(graph, {**upper, **dict.fromkeys(required, Decimal("-inf"))})
    for edge, (a, b, low, high) in enumerate(rows()):
        if edge not in listed:
            if between(number[a], number[b]) > (cost := exact(low)):
                raise Refusal(f"edge {edge} may be needed, but the proof does not keep it")
            require(cost <= exact(high), f"edge {edge} has an empty interval")
    return contracted(graph, required), lower, upper


def first_goal(rows: Rows, edges: int, head: Mapping[str, Edges]) -> tuple[Goal, Verdict]:
    """The goal that the steps must close, and what is proved if they do."""
    required, forbidden, keep, fix = (head[key] for key in ("required", "forbidden", "keep", "fix"))
    require(head["edges"] == [edges], f"it is a proof for another network: this has {edges} edges")
    require_among(required + forbidden + keep, range(edges), "an edge of the network")
    require_among(head["tree"], keep, "a kept edge")
    require_among(fix, keep, "a kept edge")
    require(len(head["unit"]) == 2 and len(head["longest"]) == len(head["target"]) == 1, "bad head")
    (digits, exponent), [longest], [target] = head["unit"], head["longest"], head["target"]
    require(digits > 0 and abs(exponent) <= 400 and longest > 0, "the unit is out of range")
    unit = digits * Fraction(10) ** exponent

    graph, low, high = kept_part(rows, required, forbidden, keep)
    whole, denominator = as_whole([*low.values(), *high.values()])
    lower, upper = ({edge: whole[cost[edge]] for edge in graph} for cost in (low, high))
    tree = head["tree"]
    require(mst(graph, lower, first=tree) == tree, "its tree is no spanning tree")
    worst = {**lower, **{edge: upper[edge] for edge in tree}}
    regret = Fraction(sum(worst[edge] for edge in tree) - mst_weight(graph, worst), denominator)

    require_exchanges(graph, fix, [], lower, upper)  # so both the tree and the MST may have these
    graph = contracted(graph, fix)
    costs = sorted({cost[edge] for cost in (lower, upper) for edge in graph})
    units, spread = rounded(costs, unit * denominator, longest)
    in_units = dict(zip(costs, units, strict=True))
    lower, upper = ({edge: in_units[cost[edge]] for edge in graph} for cost in (lower, upper))
    # A regret adds one tree's costs and takes off another's, so each pair errs by the spread.
    rounding = (len(tree) - len(fix)) * spread / denominator
    lower_bound = max(Fraction(0), target * unit - rounding)
    verdict = Verdict(sorted(tree + required), regret, lower_bound, rounding, required, forbidden)
    return Goal(graph, graph, lower, upper, target), verdict


# ---- Reading a proof. A line is a word, and then lists of whole numbers with ";" between them.

HEAD = ("edges", "required", "forbidden", "keep", "fix", "tree", "unit", "longest", "target")


def opened(path: Any) -> Any:
    with open(path, "rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if is_packed else open(path, "rb")


def require_intact(path: Any) -> None:
    """Refuse a foreign, cut or oversized file before any long work. Gzip tests its checksum."""
    with opened(path) as file:
        tail = file.readline(100)
        require(tail.startswith(b"rstp-proof "), "this file is no proof")
        require(tail.split()[1:] == [b"%d" % VERSION], f"this checker reads version {VERSION} only")
        while block := file.read(2**20):
            tail = tail[-100:] + block
            require(file.tell() <= MOST_BYTES, f"the proof is over {MOST_BYTES:,} bytes long")
    require(tail.rstrip().endswith(b"\nend"), "the proof is cut short: its last line must be 'end'")


def parsed(line: bytes, edges: int) -> tuple[str, list[list[int]]]:
    require(len(line) <= LONGEST_LINE + 32 * edges, "the line is too long")
    require(line.count(b";") <= MOST_LISTS + 2 * edges, "the line has too many lists")
    word, _, rest = line.strip().partition(b" ")
    require(word.isalpha() and len(word) < 20, "the line must start with a word")
    require(not rest.translate(None, b"0123456789-; "), "it may hold whole numbers only")
    try:
        lists = [list(map(int, part.split())) for part in rest.split(b";")]
    except ValueError:
        raise Refusal("it may hold whole numbers only") from None
    require(all(min(own) > -(2**64) and max(own) < 2**64 for own in lists if own), "a huge number")
    return word.decode(), lists


def check(rows: Rows, path: Any, on_step: Callable[[], object] = lambda: None) -> Verdict:
    """What the proof at ``path`` shows about the network. Raises a Refusal if it does not hold."""
    signatures = {word: inspect.signature(step) for word, step in STEPS.items()}
    place, head = "the file", dict[str, Edges]()
    try:
        require_intact(path)
        edges = sum(1 for _ in rows())
        with opened(path) as file:
            file.readline()
            lines = enumerate(iter(lambda: file.readline(LONGEST_LINE + 32 * edges + 1), b""), 2)
            for key, (number, line) in zip(HEAD, lines, strict=False):
                place = f"line {number}"
                word, lists = parsed(line, edges)
                require(word == key and len(lists) == 1, f"expected '{key}' and one list")
                head[key] = lists[0]
            place = "the head"
            goal, verdict = first_goal(rows, edges, head)
            goals = [goal] if goal.target > 0 else []  # no regret is below 0
            held, most_held = len(goal.adversary) + 1, MOST_HELD + 4 * len(goal.adversary)
            for number, line in lines:
                place = f"line {number}"
                word, lists = parsed(line, edges)
                place = f"line {number} ({word})"
                if word == "end":
                    break
                require(word in STEPS, "there is no such step")
                require(goals, "no goal is left for it")
                try:
                    signatures[word].bind(goal, *lists)
                except TypeError:
                    raise Refusal("it has the wrong number of lists") from None
                goal = goals.pop()
                after = STEPS[word](goal, *lists)
                goals += reversed(after)
                held += sum(len(own.adversary) + 1 for own in after) - len(goal.adversary) - 1
                require(held <= most_held, "too many goals are open at once")
                on_step()
            require(not goals, "a goal is left open")
            require(not file.read(100).strip(), "the proof goes on after its end")
    except Refusal as refusal:
        raise Refusal(f"{place}: {refusal}") from None
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise Refusal(f"the file is damaged or cut short: {error}") from None
    return verdict


def csv_rows(path: str) -> Iterator[list[str]]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file)
        if next(rows, None) != ["source", "target", "lower", "upper"]:
            sys.exit(f"{path} must start with source,target,lower,upper: use rstp export")
        for row in filter(None, rows):
            if len(row) != 4:
                sys.exit(f"{path}, line {rows.line_num}: expected four cells")
            yield row


def main(arguments: list[str]) -> None:
    if len(arguments) != 2:
        sys.exit("usage: python checker.py NETWORK.csv PROOF")
    try:
        verdict = check(lambda: csv_rows(arguments[0]), arguments[1])
    except Refusal as refusal:
        sys.exit(f"refused: {refusal}")
    except (OSError, UnicodeError, csv.Error) as error:
        sys.exit(f"cannot read the input: {error}")
    print(f"regret {float(verdict.regret)!r}\nlower bound {float(verdict.lower_bound)!r}")
    if verdict.rounding:
        print(f"rounding has taken {float(verdict.rounding):.3g} off the bound")
    for name, edges in ("required", verdict.required), ("forbidden", verdict.forbidden):
        if edges:
            print(f"this holds only if these edges are {name}:", *edges)
    print("optimal: they meet" if verdict.is_optimal else "partial: they do not meet")


if __name__ == "__main__":
    main(sys.argv[1:])
