"""Constraints, explanations and alternatives, against enumeration."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rstp
from rstp.api.solve import METHODS
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, undecided
from rstp.method.monitor import Monitor
from rstp.planning.flips import ledger
from rstp.planning.start import start
from tests.oracles import (
    forest,
    multigraphs,
    network,
    random_multigraph,
    rows_of,
    spanning_trees,
    with_costs,
)

randoms = st.randoms(use_true_random=True)
SQUARE = network(
    ("a", "b", 1, 4), ("b", "c", 2, 3), ("a", "c", 1, 5), ("c", "d", 0, 2), ("b", "d", 1, 9)
)


def regrets(instance, required=(), forbidden=()):
    """Every allowed tree's regret, by the definition: against every allowed rival."""
    rows, needed = rows_of(instance), set(required)
    basis = set(forest(rows, sorted(needed)))
    trees = {
        frozenset(needed | {*t})
        for t in spanning_trees(rows)
        if basis <= {*t} and not {*t} & {*forbidden}
    }
    return {
        tree: max(
            sum(rows[e][3] for e in tree - rival) - sum(rows[e][2] for e in rival - tree)
            for rival in trees
        )
        for tree in trees
    }


def some_constraints(instance, rng):
    edges = rng.sample(range(instance.num_edges), instance.num_edges)
    spare = set(edges) - set(forest(rows_of(instance), edges))
    forbidden = [edge for edge in spare if rng.random() < 0.2]
    return {
        "required": [e for e in edges if e not in forbidden and rng.random() < 0.2],
        "forbidden": forbidden,
    }


def flipped(instance, explanation, known):
    return [
        min((value for tree, value in known.items() if (edge in tree) != chosen), default=math.inf)
        for edge, chosen in enumerate(explanation.in_tree)
    ]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=30)
@given(multigraphs(most_nodes=5, most_extra=5), randoms)
def test_constraints_bind_the_tree_and_its_rival(method, instance, rng):
    limits = some_constraints(instance, rng)
    known, result = regrets(instance, **limits), rstp.solve(instance, method, **limits)
    assert (
        result.lower_bound <= min(known.values()) <= result.regret == known[frozenset(result.edges)]
    )
    assert result.status == "optimal" or method in ("midpoint", "local")
    tree = rng.choice(sorted(map(sorted, known)))
    case = rstp.worst_case(instance, tree, **limits)
    assert case.regret == rstp.regret(instance, tree, **limits) == known[frozenset(tree)]
    assert frozenset(case.rival) in known and case.tree_cost - case.rival_cost == case.regret


def test_a_loop_of_required_links_is_kept_and_mentioned():
    result = rstp.solve(SQUARE, required=[0, 1, 2])
    assert result.edges == [0, 1, 2, 3] and "form 1 loop, and all are kept" in result.summary()


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"required": [1], "forbidden": [1]}, r"both required and forbidden: edge 1 \(b - c\)"),
        ({"forbidden": [0, 3, 4]}, r"disconnect.*of edge 3 \(c - d\), edge 4 \(b - d\)$"),
        ({"required": [9]}, "no edge 9"),
        ({"required": [("a", "b")]}, "whole numbers"),
        ({"required": [2]}, r"lacks required links: edge 2"),
        ({"forbidden": [0]}, r"has forbidden links: edge 0"),
    ],
)
def test_impossible_constraints_name_their_links(limits, message):
    with pytest.raises(rstp.InputError, match=message):
        rstp.regret(SQUARE, [0, 1, 3], **limits)


@pytest.mark.parametrize("dense", [0, 99])
@settings(max_examples=250)
@given(multigraphs(most_nodes=6, most_extra=5), randoms)
def test_flipped_regrets_agree_with_enumeration(dense, instance, rng):
    limits = some_constraints(instance, rng) if rng.random() < 0.3 else {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ledger, "_DENSE", dense)
        found = rstp.explain(instance, **limits)
    assert found.status == "optimal"
    assert np.flatnonzero(found.in_tree).tolist() == rstp.solve(instance, **limits).edges
    assert [row["flipped_regret"] for row in found] == flipped(
        instance, found, regrets(instance, **limits)
    )


def test_the_core_of_a_dense_network_keeps_every_flip(monkeypatch):
    exempt = 0
    for seed in range(150):
        instance = random_multigraph(random.Random(seed), most_nodes=7, most_extra=32)
        monkeypatch.setattr(ledger, "_DENSE", 0)
        own = start(instance, None, (), ()).flips
        exempt += bool(own and own._core.exempt.any())
        with_core = rstp.explain(instance).flipped_regret
        monkeypatch.setattr(ledger, "_DENSE", 99)
        assert with_core.tolist() == rstp.explain(instance).flipped_regret.tolist()
    assert exempt > 20


@settings(max_examples=40)
@given(multigraphs(most_nodes=5, most_extra=4), st.sampled_from([np.pi, 1e-7 / 3]))
def test_costs_that_are_no_decimals_are_explained_and_ranked(instance, factor):
    scaled, known = with_costs(instance, lambda costs: costs * factor), regrets(instance)
    found = rstp.explain(scaled)
    assert found.flipped_regret / factor == pytest.approx(flipped(instance, found, known), abs=1e-9)
    ranked = [result.regret / factor for result in rstp.alternatives(scaled, 6)]
    assert ranked == pytest.approx(sorted(known.values())[:6], abs=1e-9)


def test_a_flip_pays_a_long_gap_in_full():
    instance = network((0, 1, 1, 2), (0, 1, 1, 3), (0, 1, 1e9, 1e9 + 1))
    assert rstp.explain(instance).flipped_regret.tolist() == [2, 2, 1e9]
    assert [result.regret for result in rstp.alternatives(instance, 3)] == [1, 2, 1e9]


@pytest.mark.parametrize(
    ("family", "nodes"),
    [("grid", 49), ("roads", 100), ("euclidean", 18), ("class7", 20), ("gk-u", 14)],
)
def test_solving_few_parts_agrees_with_solving_the_whole(family, nodes):
    instance = rstp.generate(family, nodes, seed=1)
    found, begun = rstp.explain(instance), start(instance, None, (), ())
    for edge in np.flatnonzero(np.isfinite(found.flipped_regret)):
        fate = undecided(begun.flips.whole)
        fate[edge] = REJECT if found.in_tree[edge] else SELECT
        tree = begun.flips.solver.solve(begun.flips.whole, fate).tree()
        assert (edge in tree) != found.in_tree[edge]
        assert rstp.regret(instance, tree) == found.flipped_regret[edge]


@pytest.mark.parametrize(("family", "nodes"), [("grid", 64), ("class1", 14)])
def test_a_stop_at_any_moment_leaves_valid_bounds(family, nodes, monkeypatch):
    instance = rstp.generate(family, nodes, seed=2)
    exact, ranked = rstp.explain(instance), [r.regret for r in rstp.alternatives(instance, 8)]
    statuses = set()
    for patience in (0, 3, 20, 60, 150, 400):
        monkeypatch.setattr(Monitor, "seconds", lambda _, checks=itertools.count(): next(checks))  # noqa: B008
        found = rstp.explain(instance, time_limit=patience)
        same = found.in_tree == exact.in_tree
        truth = np.where(same, exact.flipped_regret, exact.result.regret)
        assert (found.flipped_bound <= truth).all() and (truth <= found.flipped_regret).all()
        statuses.add(found.status)
        monkeypatch.setattr(Monitor, "seconds", lambda _, checks=itertools.count(): next(checks))  # noqa: B008
        for result, least in zip(
            rstp.alternatives(instance, 8, time_limit=patience), ranked, strict=False
        ):
            assert result.lower_bound <= least <= result.regret
    assert "time_limit" in statuses


@settings(max_examples=200)
@given(multigraphs(most_nodes=5, most_extra=5), randoms)
def test_alternatives_are_the_best_distinct_trees_in_order(instance, rng):
    limits = some_constraints(instance, rng) if rng.random() < 0.3 else {}
    known, k = regrets(instance, **limits), rng.choice([1, 3, 10, 500])
    results = rstp.alternatives(instance, k, **limits)
    assert [result.regret for result in results] == sorted(known.values())[:k]
    assert len({frozenset(result.edges) for result in results}) == len(results)
    for rank, result in enumerate(results, 1):
        assert (result.rank, result.status, result.regret) == (
            rank,
            "optimal",
            known[frozenset(result.edges)],
        )
