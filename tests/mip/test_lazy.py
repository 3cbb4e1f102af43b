"""Separation and blocks against enumeration, and both methods on larger networks."""

import itertools
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rstp
from rstp.graph.multigraph import NONE
from rstp.mip.lazy.blocks import blocks
from rstp.mip.lazy.separation import kruskal_subtours, subtours
from rstp.preprocess import reduce
from tests.oracles import least_regret, mst_cost, multigraphs, network, set_regret, spanning_trees

pytest.importorskip("pyscipopt")
from rstp.mip.lazy.branch_and_cut import cheapest_rival, greedy_marginals

randoms = st.randoms(use_true_random=True)
problems = multigraphs().map(lambda one: reduce(one, False)).filter(lambda one: len(one.lower))


def rows_of(problem):
    columns = problem.graph.source, problem.graph.target, problem.lower, problem.upper
    return list(zip(*(column.tolist() for column in columns), strict=True))


def adversary(rows, chosen):
    return mst_cost(rows, [row[3] if edge in chosen else row[2] for edge, row in enumerate(rows)])


def point(rng, size):
    return np.array([rng.choice([0, 1, 0.5, rng.random()]) for _ in range(size)], float)


@pytest.mark.parametrize("separate", [cheapest_rival, greedy_marginals])
@given(problems, randoms)
def test_a_cut_holds_for_every_tree_and_is_tight_at_its_own(separate, problem, rng):
    rows = rows_of(problem)
    trees = spanning_trees(rows)
    base, gain = separate(problem, point(rng, len(rows)))
    assert all(adversary(rows, tree) <= base + gain[list(tree)].sum() for tree in trees)
    x = np.isin(np.arange(len(rows)), tree := rng.choice(trees)) * 1.0
    base, gain = separate(problem, x)
    assert base + gain @ x == adversary(rows, tree)


@given(problems, randoms)
def test_each_cut_is_the_most_violated_of_its_kind(problem, rng):
    rows, x = rows_of(problem), point(rng, len(problem.lower))
    costs = problem.lower + (problem.upper - problem.lower) * x
    base, gain = cheapest_rival(problem, x)
    assert base + gain @ x == pytest.approx(min(costs[list(t)].sum() for t in spanning_trees(rows)))
    base, gain = greedy_marginals(problem, x)
    levels = sorted({0, 1, *x})  # the mean over t of the MST with the edges above t chosen
    extension = sum(
        (b - a) * adversary(rows, {*np.flatnonzero(x > a)}) for a, b in itertools.pairwise(levels)
    )
    assert base + gain @ x == pytest.approx(extension)


@given(problems, randoms)
def test_subtours_are_found_just_if_there_are_any(problem, rng):
    graph, x = problem.graph, point(rng, len(problem.lower)) * rng.choice([0.4, 0.7, 1])

    def surplus(nodes):
        return x[np.isin(graph.source, nodes) & np.isin(graph.target, nodes)].sum() - len(nodes) + 1

    def sets(found):
        return [list(nodes) for is_set, nodes in itertools.groupby(found, NONE.__ne__) if is_set]

    sizes = range(2, graph.nodes + 1)
    worst = max(
        surplus(nodes)
        for size in sizes
        for nodes in itertools.combinations(range(graph.nodes), size)
    )
    exact = sets(subtours(graph, x, 1e-7, 99).tolist())
    nested = sets(kruskal_subtours(graph, np.argsort(-x), x, 1e-7, 99).tolist())
    assert bool(exact) == (worst > 1e-7)
    assert all(surplus(nodes) > 0 for nodes in exact + nested)


@given(problems)
def test_the_blocks_optima_add_up(problem):
    def optimum(rows):
        return min(set_regret(rows, tree) for tree in spanning_trees(rows))

    parts = blocks(problem)
    assert sum(optimum(rows_of(part)) for part in parts) == optimum(rows_of(problem))
    assert sorted(e for part in parts for e in part.edges[part.fallback]) == sorted(
        problem.fallback
    )


@pytest.mark.parametrize(
    ("method", "family", "nodes"),
    [
        *(("cuts", family, 60) for family in ("class1", "class4", "class7", "euclidean", "gk-u")),
        ("cuts", "grid", 100),
        ("benders", "class1", 15),
        ("benders", "class8", 60),
    ],
)
def test_they_agree_with_csm_on_larger_networks(method, family, nodes):
    instance = rstp.generate(family, nodes, seed=1)
    result = rstp.solve(instance, method)
    assert (result.status, result.regret) == ("optimal", rstp.solve(instance).regret)


def test_a_block_of_tiny_regret_does_not_void_the_proof_of_the_whole():
    rows = [(0, 1, 0, 10.000001), (0, 1, 0.000003, 10), (1, 2, 0, 9.000001), (1, 2, 8.999, 9.1)]
    instance = network(*rows)
    assert len(blocks(reduce(instance))) == 2
    for method in ("benders", "cuts"):
        result = rstp.solve(instance, method)
        assert (result.status, result.regret) == ("optimal", pytest.approx(least_regret(instance)))


def test_an_error_in_the_callback_is_not_swallowed():
    def fail_later(progress):
        if progress.lower_bound:
            raise KeyError(progress)

    with pytest.raises(KeyError):
        rstp.solve(rstp.generate("class1", 60), "benders", callback=fail_later)


def test_an_error_while_separating_gives_scip_an_answer_that_it_allows(monkeypatch, capfd):
    from rstp.mip.lazy.scip import _Constraints

    def fail(self, slack, least, is_whole):
        raise KeyError(is_whole)

    monkeypatch.setattr(_Constraints, "_cut", fail)
    with pytest.raises(KeyError):
        rstp.solve(rstp.generate("equal", 20, 1), "cuts")
    assert "ERROR" not in "".join(capfd.readouterr())


def test_without_scip_the_error_says_what_to_install():
    code = "import sys, rstp; sys.modules['pyscipopt'] = None; rstp.solve([(0, 1, 1, 2)], 'cuts')"
    assert b"rstp[scip]" in subprocess.run([sys.executable, "-c", code], capture_output=True).stderr
