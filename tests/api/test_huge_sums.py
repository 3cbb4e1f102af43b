"""Whole and decimal costs whose sums pass what a float, or a machine word, can hold."""

import random
from fractions import Fraction

import pytest

import rstp
from rstp.preprocess.scaling import are_exact
from rstp.proof import checker
from tests.oracles import least_regret, network, random_multigraph, rows_of, set_regret, with_costs


def chain_of_pairs(pairs, top, step=1, scale=1):
    """A tree takes one edge of each pair, so its regret is a sum. Gives each edge's term too."""
    rng = random.Random(pairs)
    rows = [
        (at, at + 1, step * rng.randint(0, 3), top + step * rng.randint(0, 3))
        for at in range(pairs)
        for _ in "ab"
    ]
    terms = [rows[edge][3] - rows[edge ^ 1][2] for edge in range(len(rows))]
    return network(*((a, b, low / scale, high / scale) for a, b, low, high in rows)), terms


def excess(edges, terms):
    return sum(terms[edge] - min(terms[edge], terms[edge ^ 1]) for edge in edges)


@pytest.mark.parametrize(
    "shape",
    [
        (200, 2**53 - 9),
        (1500, 10**15 - 9),
        (1500, 10**15 - 9, 1, 100),
        (300, 10**16, 2),
        (40, 9 * 10**16, 16),
    ],
)
def test_a_tree_is_called_optimal_only_if_it_is(shape, tmp_path, caplog):
    instance, terms = chain_of_pairs(*shape)
    result = rstp.solve(instance)
    assert result.status == "heuristic" and "too many digits" in caplog.text
    assert "not proved" in result.summary() and "<0.01%" in result.summary()
    assert rstp.prove(result, tmp_path / "proof").status == "partial"
    assert rstp.verify(instance, tmp_path / "proof").status == "partial"
    assert excess(result.edges, terms) < 1e-12 * result.regret * (*shape, 1, 1)[3]
    assert {other.status for other in rstp.alternatives(instance, 2)} == {"heuristic"}


@pytest.mark.parametrize("shape", [(100, 2**53 - 9), (1000, 10**15 - 9), (50, 10**16, 2)])
def test_sums_past_a_float_are_exact_while_they_fit_a_word(shape):
    instance, terms = chain_of_pairs(*shape)
    result = rstp.solve(instance)
    if shape[1] <= 2**53:
        assert result.status == "optimal"
    assert result.status != "optimal" or excess(result.edges, terms) == 0


@pytest.mark.parametrize("method", ["mip", "cuts", "benders"])
def test_the_integer_programs_claim_no_proof_past_a_float(method, caplog):
    instance, terms = chain_of_pairs(12, 10**15 - 9)
    result = rstp.solve(instance, method)
    assert result.status == "heuristic" and "past 2^53" in caplog.text
    assert result.lower_bound <= sum(map(min, terms[::2], terms[1::2]))


@pytest.mark.parametrize("huge", [2**53, 2**63, 1e18, 1e99])
def test_a_huge_cost_for_a_missing_link_leaves_the_rest_exact(huge, tmp_path):
    for seed in range(20):
        rows = rows_of(random_multigraph(random.Random(seed)))
        instance = network(*rows, *((a, b, low, huge) for a, b, low, _ in rows[:2]))
        result = rstp.solve(instance)
        assert result.status == rstp.prove(result, tmp_path / "proof").status == "optimal"
        assert set_regret(rows_of(instance), result.edges) == least_regret(instance)


def test_whole_costs_that_are_huge_but_short_are_exact():
    for seed in range(20):
        small = random_multigraph(random.Random(seed))
        result = rstp.solve(with_costs(small, lambda costs: costs * 1e17))
        assert result.status == "optimal"
        assert set_regret(rows_of(small), result.edges) == least_regret(small)


def test_the_search_without_rules_does_not_blame_them():
    top = 2**53
    rows = [(2, 1, 1, top - 4), (0, 2, 1, top - 3), (0, 1, 2, top - 1), (1, 2, 2, top - 4)]
    instance = network(*rows, (0, 1, 1, top - 4), (1, 2, 2, top - 3), (0, 1, 2, top - 3))
    assert Fraction(rstp.search(instance).regret) == float(least_regret(instance))


@pytest.mark.parametrize(
    ("costs", "is_exact"),
    [
        ([0, 2**53, 2**56], True),
        ([3, 1e99], True),
        ([3, 2.0**70], False),
        ([0.25, 9999999999999.75], True),
        ([0.125, 9999999999999.0], False),
        ([1 / 3, 1], False),
        ([1e-20, 3e-20], True),
    ],
)
def test_the_solver_and_the_checker_allow_a_tolerance_for_the_same_costs(costs, is_exact):
    values = network(*((0, 1, cost, cost) for cost in costs)).lower
    assert are_exact(values) == is_exact
    assert checker.are_exact([checker.exact(cost) for cost in values.tolist()]) == is_exact


def test_no_summary_has_a_gap_of_zero_beside_not_proved():
    met = rstp.solve([(0, 1, 1, 2), (0, 1, 1, 2)], "midpoint")
    assert met.gap == 0 and "the lower bound meets the regret" in met.summary()
    assert "not proved" not in met.summary()
