"""What researchers build on: a first tree, the reduction, and the search with their own rules."""

import random
import runpy

import pytest
from hypothesis import given, settings

import rstp
from rstp.api.solve import METHODS
from tests.oracles import (
    CLASSES,
    ROOT,
    forest,
    least_regret,
    mst_cost,
    multigraphs,
    rows_of,
    set_regret,
    spanning_trees,
    with_costs,
)


@pytest.mark.parametrize("method", METHODS)
def test_a_start_is_never_lost(method):
    instance = rstp.generate("alike-grid", 25, 1)
    best = rstp.solve(instance)
    started = rstp.solve(instance, method, start=best.edges, time_limit=0)
    assert started.regret == best.regret < started.midpoint_regret


@pytest.mark.parametrize("method", ["csm", "csr", "cuts", "midpoint"])
@settings(max_examples=60)
@given(instance=multigraphs())
def test_any_tree_may_be_the_start(instance, method):
    rows = rows_of(instance)
    start = random.Random(len(rows)).choice(spanning_trees(rows))
    assert rstp.solve(instance, method, start=start, time_limit=0).regret <= set_regret(rows, start)
    assert method == "midpoint" or rstp.solve(instance, method, start=start).regret == least_regret(
        instance
    )


def test_a_start_on_sites_and_with_given_links():
    rng = random.Random(1)
    sites = rstp.read([(rng.random(), rng.random()) for _ in range(150)], distance=True, spread=0.3)
    best = rstp.solve(sites, forbidden=[5], required=[0])
    limits = {"forbidden": [5], "required": [0], "time_limit": 0}
    assert rstp.solve(sites, start=best.edges, **limits).regret == best.regret
    assert rstp.solve(sites, start=range(149), time_limit=0).regret < rstp.regret(sites, range(149))
    for start, cause in (range(149), "forbidden links"), (best.edges[:-1], "not a spanning tree"):
        with pytest.raises(rstp.InputError, match=cause):
            rstp.solve(sites, start=start, **limits)


def test_a_tree_as_warm_start_is_a_start():
    instance = rstp.generate("class1", 14, 1)
    tree = rstp.solve(instance).edges
    nodes = [
        rstp.solve(instance, "csr", **options).search_nodes
        for options in ({"warm_start": tree}, {"start": tree}, {"warm_start": True})
    ]
    assert nodes[0] == nodes[1] < nodes[2]


@given(multigraphs())
def test_the_reduction_keeps_the_least_regret(instance):
    small = rstp.reduce(instance)
    best = min(
        spanning_trees(rows_of(small.instance)), key=lambda t: rstp.regret(small.instance, t)
    )
    assert set_regret(rows_of(instance), small.lift(best)) == least_regret(instance)
    with pytest.raises(rstp.InputError):
        small.lift([*best, 0])


@pytest.mark.interpreted
@given(multigraphs())
def test_with_no_rules_it_visits_what_csr_visits_even_on_ties(instance):
    ours, theirs = rstp.search(instance), rstp.solve(instance, "csr")
    assert (ours.status, ours.regret) == ("optimal", least_regret(instance))
    assert (ours.search_nodes, ours.edges) == (theirs.search_nodes, theirs.edges)


@pytest.mark.parametrize("family", CLASSES)
def test_the_same_on_the_papers_classes_and_from_a_start(family):
    instance = rstp.generate(family, 9, 2, whole=family in CLASSES[::2])
    for start in None, rstp.solve(instance).edges:
        theirs = rstp.solve(instance, "csr", start=start)
        assert rstp.search(instance, start=start).search_nodes == theirs.search_nodes


@settings(max_examples=60)
@given(multigraphs())
def test_a_configuration_is_what_its_docstring_says(instance):
    rows = rows_of(instance)

    def bound(own):
        assert sorted([*own.selected, *own.rejected, *own.free]) == list(range(len(rows)))
        trees = [t for t in spanning_trees(rows) if own.selected <= {*t} <= own.selected | own.free]
        at_upper = [row[2 if edge in own.rejected else 3] for edge, row in enumerate(rows)]
        at_lower = [row[3 if edge in own.selected else 2] for edge, row in enumerate(rows)]
        for tree, costs in (own.upper_mst, at_upper), (own.lower_mst, at_lower):
            assert len(forest(rows, tree)) == instance.num_nodes - 1
            assert sum(costs[edge] for edge in tree) == mst_cost(rows, costs)
        cheapest = min(sum(rows[edge][3] for edge in tree) for tree in trees)
        assert sum(rows[edge][3] for edge in own.cheapest_tree) == cheapest
        assert own.papers_bound == cheapest - mst_cost(rows, at_upper)
        return min(set_regret(rows, tree) for tree in trees)  # the tightest valid bound

    assert rstp.search(instance, bound=bound).regret == least_regret(instance)


@pytest.mark.parametrize("scale", [1, 1 / 3, 1e-12 / 7])
def test_own_rules_change_the_search_but_not_the_answer(scale):
    instance = with_costs(rstp.generate("class1", 8, 1), lambda costs: costs * scale)
    plain = rstp.search(instance)
    same = rstp.search(instance, bound=lambda own: own.papers_bound)
    blind = rstp.search(instance, bound=lambda own: 0)
    spare = set(range(instance.num_edges)) - set(plain.edges)
    told = rstp.search(instance, prune=lambda own: own.free & spare)
    example = runpy.run_path(str(ROOT / "examples/branching.py"))["solve"](instance, 60)
    assert {(one.status, one.regret) for one in (same, blind, told, example)} == {
        ("optimal", plain.regret)
    }
    assert told.search_nodes < plain.search_nodes < blind.search_nodes
    assert same.search_nodes == pytest.approx(plain.search_nodes, rel=0.1)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"bound": lambda own: 1e6}, "bound is not valid"),
        ({"bound": lambda own: own.papers_bound * 1.5}, "not valid"),
        ({"bound": lambda own: float("nan")}, "must be a number"),
        ({"branch": lambda own: 999}, "branch gave 999"),
        ({"branch": lambda own: min(own.rejected)}, "no free edge"),
        ({"prune": lambda own: None}, "must give the free edges"),
        ({"prune": lambda own: own.free}, "cut off every tree"),
        ({"branch": "lower"}, "must be a function"),
    ],
)
def test_a_faulty_rule_is_an_error(rules, cause):
    with pytest.raises(rstp.InputError, match=cause):
        rstp.search(rstp.generate("class1", 8, 1), **rules)


def test_a_stopped_search_has_a_tree_and_a_true_bound():
    instance = rstp.generate("class1", 25, 1)
    result = rstp.search(instance, time_limit=0.2)
    assert (
        result.status == "time_limit"
        and result.lower_bound <= rstp.solve(instance).regret <= result.regret
    )
