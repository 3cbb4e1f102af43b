"""Try random steps on false goals. A sound step that is accepted must leave a false goal."""

import itertools
import random
from functools import partial

from tests.oracles import forest, mst_cost


def least_value(goal):
    """By enumeration, with no code of the checker's."""
    free, edges = list(goal.designer), list(goal.adversary)
    ours, theirs = [goal.designer[e] for e in free], [goal.adversary[e] for e in edges]
    size, values = len(forest(ours, range(len(free)))), []
    for places in itertools.combinations(range(len(free)), size):
        if len(forest(ours, places)) == size:
            tree = {free[at] for at in places}
            costs = [goal.upper[e] if e in tree else goal.lower[e] for e in edges]
            values.append(sum(goal.upper[e] for e in tree) - mst_cost(theirs, costs))
    return min(values)


def false_goal(checker, rng):
    """Its target is one too high. It has ties, loops, components, and some decided edges.

    As after a split, its two graphs may be quite different.
    """
    nodes, size = rng.randint(2, 5), rng.randint(3, 7)
    ends = [rng.sample(range(nodes), 2) if rng.random() < 0.95 else (0, 0) for _ in range(size)]
    graph, span = dict(enumerate(map(tuple, ends))), rng.choice([2, 5, 20])
    lower = {edge: rng.randint(-1, span) for edge in graph}
    upper = {edge: lower[edge] + rng.randint(0, span) for edge in graph}
    other = {edge: tuple(rng.sample(range(3), 2)) for edge in graph}
    mixed = {edge: rng.choice([graph, other])[edge] for edge in graph}
    doubled_path = {edge: (edge // 2, edge // 2 + 1) for edge in graph}
    graphs = rng.choice([(graph, graph), (graph, mixed), (doubled_path, other)])
    goal = checker.Goal(*graphs, lower, upper, 0)
    goal = checker.decided(goal, *decisions(rng, goal.designer, rng.choice([0, 0, 1, 2])))
    return goal._replace(target=least_value(goal) + 1)


def decisions(rng, edges, count=None):
    some = rng.sample(
        list(edges), min(len(edges), rng.choice([1, 1, 2]) if count is None else count)
    )
    cut = rng.randint(0, len(some))
    return some[:cut], some[cut:]


def plain(checker, rng, goal):
    """Now and then the lists overlap, or name an edge of the wrong kind."""
    for _ in range(8):
        first, second = decisions(rng, goal.adversary)
        yield first, second + first[: rng.random() < 0.1]


def branches(checker, rng, goal):
    yield from (
        [rng.sample(list(goal.designer), min(count, len(goal.designer)))] for count in (1, 2)
    )


def splits(checker, rng, goal):
    """Each part but the last gets its true least value, if the split is accepted."""
    for _ in range(12):
        members = rng.sample(list(goal.adversary), rng.randint(1, min(4, len(goal.adversary))))
        try:
            parts = checker.split(goal, members, [0] * (len(members) - 1))
        except checker.Refusal:
            continue
        yield members, [least_value(part) for part in parts[:-1]]


def bounds(checker, rng, goal):
    free = list(goal.designer)
    for _ in range(8):
        orders = [rng.sample(free, len(free)) for _ in range(rng.randint(1, 3))]
        orders[0] += orders[0][: rng.random() < 0.2]
        weights = [rng.choice([1, 1, 2, 3, -1]) for _ in orders]
        yield (*decisions(rng, free, rng.choice([0, 1, 1])), weights, *orders)


def tables(checker, rng, goal):
    """A random plan, with every row dropped that the checker will let go."""
    tops, joins = list(range(len(goal.adversary))), []
    while len(tops) > 1:
        rng.shuffle(tops)
        joins.append([tops.pop(), tops.pop()])
        tops.append(len(goal.adversary) + len(joins) - 1)
    scale, thinned, found = [rng.choice([1, 1, 10, 1000, -1])], checker.thinned, []
    checker.thinned = partial(_thin_greedily, checker, thinned, rng, found)
    try:
        checker.tables(goal, [], [], scale, *([*join, 0] for join in joins))
    except checker.Refusal:
        return
    finally:
        checker.thinned = thinned
    made = rng.choice([len(joins), rng.randint(0, len(joins))])
    plan = [join + (found[at] if at < made else []) for at, join in enumerate(joins)]
    for edge in goal.designer:
        yield [edge], [], scale, *plan
        yield [], [edge], scale, *plan


def _thin_greedily(checker, thinned, rng, found, left, right, _, *rules):
    pairs = range(len(left) * len(right))
    winner = list(pairs)

    def witnesses():
        kept = [pair for pair in pairs if winner[pair] == pair]
        return [0 if winner[pair] == pair else kept.index(winner[pair]) + 1 for pair in pairs]

    for pair, other in rng.sample(
        [*itertools.permutations(pairs, 2)], min(24, len(pairs) ** 2 - len(pairs))
    ):
        if winner[other] == other and winner.count(pair) == 1:
            winner[pair] = other
            try:
                thinned(left, right, witnesses(), *rules)
            except checker.Refusal:
                winner[pair] = pair
    found.append(witnesses())
    return thinned(left, right, found[-1], *rules)


ATTEMPTS = {
    "branch": branches,
    "prune": plain,
    "tidy": plain,
    "twins": plain,
    "split": splits,
    "bound": bounds,
    "tables": tables,
}


def outcomes(checker, step, goals):
    """For each accepted attempt, whether it was sound."""
    rng = random.Random(1)
    for _ in range(goals):
        goal = false_goal(checker, rng)
        for lists in ATTEMPTS[step](checker, rng, goal):
            try:
                after = checker.STEPS[step](goal, *lists)
            except checker.Refusal:
                continue
            yield any(least_value(own) < own.target for own in after)
