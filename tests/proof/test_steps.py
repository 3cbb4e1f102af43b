"""Each step against enumeration, and again with each of its conditions broken."""

import types
from pathlib import Path

import pytest

from rstp.proof import checker
from tests.proof.false_goals import ATTEMPTS, outcomes

SOURCE = Path(checker.__file__).read_text()

FAULTS = [
    ("branch", "len(edge) == 1", "True"),
    ("branch", "decided(goal, edge, []), decided(goal, [], edge)", "decided(goal, edge, [])"),
    ("prune", "between(*graph[edge]) <= low[edge]", "between(*graph[edge]) <= low[edge] + 1"),
    ("prune", "-inf) >= high[edge]", "-inf) >= high[edge] - 1"),
    ("prune", "bottlenecks(rest, high)", "bottlenecks(graph, high)"),
    ("prune", "cheapest.get(edge, -inf)", "cheapest.get(edge, inf)"),
    ("prune", "at_upper = bottlenecks(graph, upper)", "at_upper = bottlenecks(graph, lower)"),
    ("prune", "at_lower.get(e, -inf)", "at_lower.get(e, inf)"),
    ("tidy", "not any(unite(leader, *goal.adversary[edge]) for edge in delete)", "True"),
    ("tidy", "all(unite(leader, *rest[edge]) for edge in contract)", "True"),
    ("tidy", "goal.target + sum(goal.upper[edge] for edge in contract)", "goal.target"),
    ("twins", "bisect_right(firsts[group(edge)], first)", "len(firsts[group(edge)])"),
    ("twins", " and least_second[group(edge)][count - 1] <= second", ""),
    ("twins", "series, negated)", "series, as_it_is)"),
    ("twins", "ours[edge], theirs[edge]", "ours[edge]"),
    ("twins", "ours[edge], theirs[edge]", "theirs[edge]"),
    ("twins", "frozenset(goal.designer[edge]), ", ""),
    ("twins", ", frozenset(goal.adversary[edge])", ""),
    ("twins", "without(goal.designer, select + reject)", "goal.designer"),
    (
        "twins",
        "len(edges) == 2:\n            unite(leader, *edges)",
        "edges[1:]: unite(leader, *edges[:2])",
    ),
    ("split", "[-1]]] <= low[edge]", "[-1]]] <= low[edge] + 1"),
    ("split", "in graph[edge], graph[edge][::-1]:", "in [graph[edge]]:"),
    ("split", "link(goal.designer, ours, least, most, leader)", "pass"),
    ("split", "link(goal.adversary, theirs, goal.lower, goal.upper, leader)", "pass"),
    ("split", "sorted(parts) == sorted(set(part.values()))", "True"),
    ("bound", "weight > 0", "True"),
    ("bound", "sorted(order) == free", "True"),
    ("bound", "room < 0", "room <= 0"),
    ("bound", "room >= 0", "room > 0"),
    ("bound", "price[edge] + room + 1", "price[edge] + room"),
    ("bound", "if level[a] > highest:", "if highest == -inf:"),
    ("bound", "levels_of(graph, upper)", "levels_of(graph, lower)"),
    ("bound", "all_chosen.parent.copy(), all_chosen.level.copy()", "*all_chosen"),
    ("tables", "worst <= 0", "worst <= 1"),
    ("tables", " and scale[0] > 0", ""),
    ("tables", "factor * least[edge] - 1", "factor * least[edge] + 1"),
    ("tables", "factor * most[edge] + 1", "factor * most[edge] - 1"),
    ("tables", " + ours.excess(good.designer, row.designer)", ""),
    ("tables", "excess(row.adversary, good.adversary)", "excess(good.adversary, row.adversary)"),
    (
        "tables",
        "self.outsides(low), self.outsides(high)",
        "self.outsides(high), self.outsides(high)",
    ),
    ("tables", "self.outsides(low), self.outsides(high)", "self.outsides(low), self.outsides(low)"),
    ("tables", "uses[edge] == {1}", "1 in uses[edge]"),
    ("tables", "uses[edge] == {0}", "0 in uses[edge]"),
]


def test_every_step_is_tried():
    assert ATTEMPTS.keys() == checker.STEPS.keys() == {step for step, *_ in FAULTS}


@pytest.mark.parametrize("step", ATTEMPTS)
def test_an_accepted_step_leaves_a_false_goal_of_a_false_one(step):
    found = list(outcomes(checker, step, {"tables": 400, "split": 1000}.get(step, 3000)))
    assert len(found) > 300 and all(found)


@pytest.mark.parametrize(("step", "right", "wrong"), FAULTS)
def test_enumeration_catches_a_broken_condition(step, right, wrong):
    assert SOURCE.count(right) == 1
    broken = types.ModuleType("broken")
    exec(SOURCE.replace(right, wrong), vars(broken))
    assert not all(outcomes(broken, step, 10_000))
