"""The regional bound against enumeration, for any order, homes, agreement and penalties."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import rstp
from rstp.csp.csm.helpers.helper import Job
from rstp.csp.csm.helpers.regional import Regional
from rstp.csp.csm.regions.adversary import Answer, fall
from rstp.csp.csm.regions.certificate import Certificate, decouple
from rstp.csp.csm.regions.choosing import choose_rules
from rstp.csp.csm.regions.detours import Scenario, new_local_bottlenecks
from rstp.csp.csm.regions.layout import CUT, CYCLE, LARGEST, Rule, new_regions
from rstp.csp.csm.regions.unit import Unit
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, free_edges, view
from rstp.graph import falling
from rstp.graph.multigraph import INFINITY, NONE
from rstp.method.monitor import Monitor
from tests.csp.csm.forcing import forced_regions, forced_tables
from tests.csp.csm.subproblems import new_search, randoms, sides, subproblem, values, whole
from tests.oracles import (
    forest,
    least_regret,
    network,
    random_multigraph,
    set_regret,
    spanning_trees,
    with_costs,
)


def some_part(rng):
    """Its two graphs differ by decisions, or by more: the adversary's may be any on these edges."""
    while len(free_edges(packed := subproblem(rng))) < 3:
        pass
    if rng.random() < 0.3:
        graph = view(packed).adversary
        order = rng.sample(range(len(graph.source)), len(graph.source))
        graph.source[:], graph.target[:] = graph.source[order], graph.target[order]
    return packed


def is_rule(designer, kind, edges):
    if kind == CYCLE:
        return len(forest(designer, edges)) < len(edges)
    others = [edge for edge in range(len(designer)) if edge not in edges]
    return len(forest(designer, others)) < len(forest(designer, range(len(designer))))


def some_regions(rng, designer):
    """Cuts and cycles, parted at random into seats and further edges.

    There is often just one, and it is mostly minimal, since slack would hide a wrong term.
    """
    rules, wanted = [], rng.choice([1, 1, 2, 6])
    while len(rules) < wanted:
        edges = rng.sample(range(len(designer)), rng.randint(2, len(designer)))
        if is_rule(designer, kind := rng.choice([CUT, CYCLE]), edges):
            for edge in edges if rng.random() < 0.8 else ():
                rest = [other for other in edges if other != edge]
                edges = rest if len(rest) > 1 and is_rule(designer, kind, rest) else edges
            seats = min(rng.choice([2, rng.randint(2, len(edges)), len(edges)]), LARGEST)
            rules.append(Rule(kind, tuple(edges[:seats]), edges[seats:]))
    return new_regions(rules, len(designer))


def some_answer(rng, packed, regions):
    problem, free = view(packed), len(free_edges(packed))
    nodes = problem.adversary.nodes
    levels = falling.Levels(np.arange(nodes), np.full(nodes, INFINITY))
    falling.connect_all(levels, problem.adversary, problem.upper)
    scenario = Scenario(
        problem.adversary, problem.lower, problem.upper, levels, np.zeros(free, bool)
    )
    answer = Answer(np.zeros(free, np.int64), np.zeros(regions.first_entry[-1], np.int64))
    local = new_local_bottlenecks(nodes)
    for edge in rng.sample(range(free), free):
        homes = np.flatnonzero(regions.edge == edge).tolist()
        fall(scenario, regions, local, edge, rng.choice(homes or [NONE]), answer)
    return answer


def promised(regions, answer, chosen):
    total = sum(answer.marginals[list(chosen)].tolist())
    for (first, last), entry in zip(
        itertools.pairwise(regions.first_seat), regions.first_entry, strict=False
    ):
        seats = enumerate(regions.edge[first:last].tolist())
        total += int(answer.gains[entry + sum(1 << seat for seat, edge in seats if edge in chosen)])
    return total


@given(randoms)
@pytest.mark.interpreted
def test_falling_edges_keep_every_bottleneck(rng):
    nodes, graph = rng.randint(2, 25), nx.MultiGraph()
    levels = falling.Levels(np.arange(nodes), np.full(nodes, INFINITY))
    links = [(node - 1, node) for node in range(1, nodes)]
    for a, b in links + [rng.choices(range(nodes), k=2) for _ in range(2 * nodes)]:
        graph.add_edge(a, b, weight=(weight := rng.randint(0, rng.choice([3, 99]))))
        falling.connect(levels, a, b, weight)
    tree = nx.Graph(nx.minimum_spanning_tree(graph))
    for b, path in nx.shortest_path(tree, a).items():
        steps = [tree.edges[link]["weight"] for link in itertools.pairwise(path)]
        assert falling.bottleneck_between(levels, a, b) == max(steps, default=-1)


def test_an_answer_holds_for_every_edge_set_and_its_detours_are_worth_something():
    seen = Counter()
    for seed in range(400):
        rng = random.Random(seed)
        designer, adversary = sides(packed := some_part(rng))
        answer = some_answer(rng, packed, regions := some_regions(rng, designer))
        base, edges = set_regret(adversary, ()), range(len(designer))
        sets = [{edge for edge in edges if rng.random() < 0.5} for _ in range(40)]
        for chosen in (*sets, set(edges)):
            slack = set_regret(adversary, chosen) - base - promised(regions, answer, chosen)
            assert slack >= 0
            seen["tight by a gain"] += not slack and promised(regions, answer, chosen) > sum(
                answer.marginals[list(chosen)]
            )
        assert slack == 0
    assert seen["tight by a gain"] > 500


def test_any_tolls_and_fines_leave_a_bound_for_every_tree_and_for_each_flip():
    for seed in range(400):
        rng = random.Random(seed)
        designer = sides(packed := some_part(rng))[0]
        answer = some_answer(rng, packed, regions := some_regions(rng, designer))
        size = rng.choice([0, 1, 5, 50])
        agreement = np.array([rng.randint(-size, size) for _ in regions.edge])
        penalties = np.array([rng.randint(0, rng.choice([size, 99])) for _ in regions.holds])
        constant, prices, if_chosen, if_left = decouple(regions, answer, agreement, penalties)
        for tree in spanning_trees(designer):
            extra = np.where(np.isin(np.arange(len(designer)), tree), if_chosen, if_left).max()
            assert constant + prices[list(tree)].sum() + extra <= promised(regions, answer, tree)


@pytest.mark.parametrize(("factor", "shift"), [(1, 0), (3, 2**55), (2**49 + 1, 0)])
@pytest.mark.interpreted
def test_a_certificate_and_its_fate_hold_at_any_scale(factor, shift):
    decided = 0
    for seed in range(300):
        rng = random.Random(seed)
        problem = view(packed := some_part(rng))
        for costs in (problem.lower, problem.upper):
            costs[:] = costs * factor + shift
        regions, unit, known = some_regions(rng, sides(packed)[0]), Unit.of(packed), values(packed)
        answers = [some_answer(rng, packed, regions) for _ in range(2)]
        scaled = [Answer(unit.prices(one.marginals), unit.scaled(one.gains)) for one in answers]
        size = rng.choice([0, 1e8, 1e9, 1e9, 1e30])
        agreement, penalties = (
            np.array([rng.uniform(-size, size) for _ in own])
            for own in (regions.edge, regions.holds)
        )
        proof = Certificate(
            packed, regions, unit, unit.mixed(*scaled, rng.random()), agreement, penalties
        )
        assert proof.bound <= min(known.values())
        cutoff, names = rng.choice([*known.values(), min(known.values())]) + 1, free_edges(packed)
        fate = proof.fate(cutoff)[: len(names)]
        for tree in (tree for tree, value in known.items() if value < cutoff):
            assert {*names[fate == SELECT]} <= tree and not {*names[fate == REJECT]} & tree
        decided += np.count_nonzero(fate)
    assert decided > 200


def test_a_toll_moves_a_reduced_cost_to_the_region_and_no_further():
    """Three parallel edges of certain costs 1, 2 and 4, whose trees have the values 0, 1 and 3."""
    packed = whole(network((0, 1, 1, 1), (0, 1, 2, 2), (0, 1, 4, 4)))
    regions, unit = new_regions([Rule(CUT, (0, 2), [1])], 3), Unit.of(packed)
    answer = Answer(unit.prices(view(packed).upper), np.zeros(4, np.int64))
    for agreement, penalty in [((0, 0), 0), ((0, -1), 0), ((0, -2), 0), ((0, 0), -5)]:
        multipliers = (np.array(own) * 2.0**unit.shift for own in (agreement, (penalty, 0)))
        proof = Certificate(packed, regions, unit, answer, *multipliers)
        assert proof.bound == 0
        assert [proof.fate(cutoff)[2] == REJECT for cutoff in (3, 4)] == [True, False]


@given(randoms)
def test_every_rounding_of_the_unit_is_down(rng):
    unit = Unit(rng.randrange(2**40), rng.randint(-20, 20))
    scale, costs = Fraction(2) ** unit.shift, [rng.randrange(2**12) for _ in range(5)]
    scaled = unit.prices(np.array(costs) + unit.offset).tolist()
    assert all(0 <= cost * scale - own < 1 for cost, own in zip(costs, scaled, strict=True))
    total = rng.randint(-(2**30), 2**30)
    least = unit.least_cost(total, 3)
    assert 0 <= least - 3 * unit.offset - total / scale < 1
    assert unit.most_units(least - 1, 3) < total <= unit.most_units(least, 3)
    first, second = (Answer(np.array([one]), np.array([one])) for one in costs[:2])
    assert 0 <= (3 * costs[0] + costs[1]) / 4 - unit.mixed(first, second, 0.25).gains[0] < 1


@pytest.mark.parametrize("family", ["grid", "equal", "class1"])
def test_each_chosen_rule_is_a_cut_or_a_cycle(family):
    designer = sides(packed := whole(rstp.generate(family, 25 if family == "class1" else 120)))[0]
    kinds = set()
    for seed in range(4):
        rng = np.random.default_rng(seed)
        share = rng.choice([0, 0.3, 0.6, 1], len(designer), p=rng.dirichlet([3] * 4))
        rules = outcome(choose_rules(view(packed).designer, share))
        assert all(is_rule(designer, kind, [*edges, *further]) for kind, edges, further in rules)
        kinds.update(rule.kind for rule in rules)
    assert kinds == {CUT, CYCLE}


def outcome(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def test_it_closes_most_of_the_gap_on_small_wide_networks_and_never_passes_the_optimum():
    left = []
    for seed in range(12):
        instance = rstp.generate(
            *[("alike-grid", 16), ("equal", 14), ("streets", 25)][seed % 3], seed
        )
        instance = with_costs(instance, lambda costs: np.rint(4 * costs))
        search, least = (
            new_search(packed := whole(instance)),
            rstp.solve(instance, bounding=False).regret,
        )
        plain, helper = search.play_root().bound, Regional(Job(search, packed))
        for _ in range(300):
            helper.step()
        assert search.bound() <= least
        left += [(least - search.bound()) / (least - plain)] if plain < least else []
    assert len(left) > 6 and np.mean(left) < 0.5


@pytest.mark.parametrize("scale", [1, np.pi, 2**45])
def test_solving_through_regions_agrees_with_enumeration(scale):
    used = 0
    for seed in range(120):
        rng = random.Random(seed)
        plain = random_multigraph(rng, 7, 6) if seed % 2 else rstp.generate("alike-grid", 9, seed)
        with forced_regions(rng) as hired, forced_tables(rng):
            result = rstp.solve(with_costs(plain, lambda c: c * scale), pruning=seed % 3 == 0)
        assert result.status == "optimal"
        assert result.regret / scale == pytest.approx(least_regret(plain))
        used += any(helper._job.fate_below for helper in hired)
    assert used > 40


def test_it_starts_by_itself_on_a_wide_grid_unless_it_is_switched_off(monkeypatch):
    def gap(**switches):
        looks = itertools.count()
        monkeypatch.setattr(Monitor, "seconds", lambda _: next(looks))
        return rstp.solve(rstp.generate("alike-grid", 225, 1), time_limit=500, **switches).gap

    assert gap() < 0.12
    monkeypatch.setattr(Regional, "step", lambda _: pytest.fail("it is switched off"))
    assert gap(bounding=False) > 0.17


@pytest.mark.interpreted
@pytest.mark.parametrize("seed", range(3))
def test_a_whole_solve_goes_through_regions_and_tables(seed):
    rng, instance = random.Random(seed), rstp.generate("alike-grid", 9, seed)
    with forced_regions(rng) as hired, forced_tables(rng):
        assert rstp.solve(instance).regret == least_regret(instance)
    assert any(helper._job.fate_below for helper in hired)
