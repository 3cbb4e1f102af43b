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
from rstp.csp.csm.rules.prune import prune
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, plain_fingerprint, undecided, view
from rstp.graph.mst import kruskal
from rstp.method.monitor import Monitor
from rstp.planning.flips import ledger
from rstp.planning.pool import Pool
from rstp.planning.start import start
from rstp.planning.swaps import best_swaps, swapped
from rstp.preprocess.reduction import reduce_whole
from tests.csp.csm.subproblems import some_fate, values, whole
from tests.oracles import (
    forest,
    multigraphs,
    network,
    random_multigraph,
    rows_of,
    set_regret,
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


def one_swap_away(instance, tree):
    rows = rows_of(instance)
    others = ({*tree, e} - {f} for f in tree for e in range(len(rows)) if e not in tree)
    return sorted(set_regret(rows, t) for t in others if len(forest(rows, sorted(t))) == len(tree))


@pytest.mark.parametrize("seed", range(20))
def test_the_best_swaps_have_their_exact_regrets(seed):
    rng = random.Random(seed)
    instance = random_multigraph(rng, most_nodes=14, most_extra=20)
    problem, count = reduce_whole(instance), rng.choice([1, 3, 10, 999])
    tree = kruskal(problem.graph, np.random.default_rng(seed).permutation(len(problem.lower)))
    found = best_swaps(problem, tree, count) if len(tree) else []
    regrets = [problem.regret(swapped(tree, *edges)) for _, *edges in found]
    assert regrets == [problem.regret(tree) + rise for rise, _, _ in found]
    known = one_swap_away(instance, problem.edges[tree].tolist())
    assert [regret * problem.unit for regret in regrets] == known[:count]


@pytest.mark.parametrize(("family", "nodes"), [("alike", 12), ("alike-grid", 36), ("gk-1", 10)])
def test_without_any_time_there_are_k_trees_as_good_as_single_swaps(family, nodes):
    instance = rstp.generate(family, nodes)
    first, *others = rstp.alternatives(instance, 9, time_limit=0)
    assert len({tuple(result.edges) for result in (first, *others)}) == 9
    assert all(
        a.regret <= b for a, b in zip(others, one_swap_away(instance, first.edges), strict=False)
    )
    assert others[0].regret <= rstp.explain(instance, time_limit=0).flipped_regret.min()


def test_tied_trees_stay_near_the_first():
    grid, rng = rstp.generate("roads", 900), np.random.default_rng(0)
    lengths = rng.integers(2, 5, grid.num_edges)
    instance = rstp.Instance.from_arrays(grid.source, grid.target, 3 * lengths, 5 * lengths)
    first, *others = rstp.alternatives(instance, 4)
    assert [(r.status, r.regret, len({*r.edges} - {*first.edges})) for r in others] == [
        ("optimal", first.regret, 1)
    ] * 3

    problem = reduce_whole(instance)
    pool, far = Pool(problem, np.array(first.edges), 2), np.array(first.edges)
    pool._regrets.clear()
    for _ in range(6):  # ties, each among edges that the earlier ones left alone
        movable = np.isin(np.arange(grid.num_edges), np.setxor1d(far, first.edges), invert=True)
        far = swapped(far, *best_swaps(problem, far, 1, movable)[0][1:])
    pool.add(far)
    assert (
        len(np.setdiff1d(far, first.edges)) == 6
        and len(np.setdiff1d(pool.best(bool)[0], first.edges)) == 1
    )


@pytest.mark.parametrize("dense", [0, 99])
@settings(max_examples=120)
@given(multigraphs(most_nodes=6, most_extra=6))
def test_some_best_flipped_tree_makes_each_rows_swap(dense, instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ledger, "_DENSE", dense)
        found, known, rows = rstp.explain(instance), regrets(instance), rows_of(instance)
    tree = {*found.result.edges}
    for row in found:
        assert row["added_regret"] == row["flipped_regret"] - found.result.regret
        assert (row["swap"] is None) == (row["flipped_regret"] == math.inf)
        if row["swap"] is not None:
            pair = {row["index"], row["swap"]}
            assert len(forest(rows, sorted(tree ^ pair))) == len(tree ^ pair) == len(tree)
            assert row["flipped_regret"] == min(v for t, v in known.items() if pair <= t ^ tree)


def test_chosen_links_get_the_rows_that_they_have_among_all():
    full = rstp.explain(instance := rstp.generate("grid", 64, seed=1))
    for links, edges in ("tree", full.result.edges), ([40, 3], [3, 40]):
        found = rstp.explain(instance, links=links, threads=2)
        assert found.status == "optimal" and found.to_pandas().index.tolist() == edges
        assert found.flipped_regret.tolist() == full.flipped_regret[edges].tolist()
        assert found[-1]["index"] == edges[-1]


def test_the_widest_bounds_are_settled_first():
    flips = start(rstp.generate("alike-grid", 16), None, (), ()).flips
    widths = (flips.high - flips.low)[flips.is_open]
    edge = flips.next_open(flips.is_open, is_hurried=True)
    assert flips.high[edge] - flips.low[edge] == widths.max() > widths.min()


def test_a_gap_ends_hard_planning_with_valid_bounds():
    instance = rstp.generate("alike-grid", 25, seed=1)
    exact, rough = rstp.alternatives(instance, 3), rstp.alternatives(instance, 3, gap=0.3)
    assert all(b.lower_bound <= a.regret <= b.regret for a, b in zip(exact, rough, strict=True))
    found = rstp.explain(rstp.generate("alike-grid", 144), links=[0, 1], gap=0.3)
    assert found.status == "heuristic" and (found.flipped_bound > 0.4 * found.flipped_regret).all()


def test_a_plain_fingerprint_ignores_names_but_no_value():
    seen = {}
    for seed in range(300):
        rng = random.Random(seed)
        packed = whole(random_multigraph(random.Random(seed % 5)))
        packed = prune(packed, some_fate(rng, packed), False, False)[0]
        assert seen.setdefault(key := plain_fingerprint(packed), values(packed)) == values(packed)
        for graph in view(packed)[:2]:
            names = np.array(rng.sample(range(graph.nodes), graph.nodes))
            graph.source[:], graph.target[:] = names[graph.source], names[graph.target]
        assert plain_fingerprint(packed) == key
        if len(ends := view(packed).adversary.source):
            ends[:] = rng.sample(ends.tolist(), len(ends))
            assert seen.setdefault(plain_fingerprint(packed), values(packed)) == values(packed)


@pytest.mark.parametrize("seed", range(12))
def test_a_dense_network_gives_the_same_rows_and_trees_from_its_contenders_alone(seed, monkeypatch):
    rng = random.Random(seed)
    family, options = [("class1", {"whole": True}), ("euclidean", {}), ("gk-u", {})][seed % 3]
    instance = rstp.generate(family, 22, seed, **options)
    asked, given = rng.sample(range(instance.num_edges), 6), {"forbidden": range(seed % 4)}

    def answers():
        rows = (
            rstp.explain(instance, links=own, **given).flipped_regret for own in ("tree", asked)
        )
        trees = rstp.alternatives(instance, 4, **given)
        return [*map(list, rows), [tree.regret for tree in trees]]

    assert len(start(instance, None, (), (), 2).problem.edges) < instance.num_edges * 0.75
    sparse = answers()
    monkeypatch.setattr("rstp.preprocess.reduction._DENSE", 10**6)
    assert sparse == answers()


def test_after_the_limit_a_large_network_gets_valid_rows_from_single_swaps(monkeypatch):
    instance = rstp.generate("class1", 14, seed=2)
    exact = rstp.explain(instance).flipped_regret
    monkeypatch.setattr("rstp.planning.start._QUICK", 0)
    monkeypatch.setattr("rstp.planning.flips.ledger.Parts", None)
    late = rstp.explain(instance, time_limit=0)
    assert (late.flipped_bound <= exact).all() and (exact <= late.flipped_regret).all()
    assert (
        np.isfinite(late.flipped_regret).all()
        and len(rstp.alternatives(instance, 3, time_limit=0)) == 3
    )
