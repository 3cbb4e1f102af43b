"""What the harness makes of a method's answers, with no process in between."""

import math

import numpy as np
import pytest
from hypothesis import given

import rstp
from rstp.bench.checks import disagreements, tolerance
from rstp.bench.running.referee import Referee
from tests.oracles import least_regret, multigraphs, network, networkx_regret, with_costs

TRIANGLE = network((0, 1, 1, 3), (1, 2, 2, 2), (0, 2, 0, 9))
BEST, WORSE = [0, 1], [0, 2]  # of regret 3 and 7


def judged(*answers, instance=TRIANGLE, is_reduced=False, until=math.inf, **measured):
    referee = Referee(instance, is_reduced, until)
    for seconds, answer in enumerate(answers, 1):
        referee.take(seconds, answer)
    return referee.verdict(measured)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_rounding_passes_and_a_false_bound_does_not_at_any_scale(scale):
    certain = with_costs(network((0, 1, 1, 2), (0, 1, 3, 4)), lambda costs: costs * scale)
    for excess, status in ((1e-8, "optimal"), (1e-4, "wrong")):
        answer = {"edges": [0], "status": "optimal", "lower_bound": excess * scale}
        assert judged(answer, instance=certain)["status"] == status


def test_neither_a_huge_cost_nor_an_offset_widens_the_tolerance_enough_to_hide_a_unit():
    no_links = [(0, 1, 1e12, 1e12)] * 9
    assert tolerance(network((0, 1, 1, 3), (0, 1, 2, 4), *no_links)) < 1e-3
    assert tolerance(with_costs(TRIANGLE, lambda costs: costs + 1e9)) < 1e-3


@pytest.mark.parametrize("tree", [{}, {"edges": []}])
def test_a_time_out_without_a_tree_keeps_its_bound_which_is_held_to_other_trees(tree):
    row = judged({**tree, "status": "time_limit", "lower_bound": 4})
    assert (row["status"], row["lower_bound"], row.get("regret")) == ("time_limit", 4, None)
    same = {"instance": "i", "content_hash": "h"}
    rows = [{**same, **row, "method": "a"}, {**same, **judged({"edges": BEST}), "method": "b"}]
    assert "a claims the lower bound 4" in disagreements(rows)[0]


@pytest.mark.parametrize("bound", [-math.inf, math.nan, -5])
def test_a_solver_that_has_no_bound_yet_has_the_bound_0(bound):
    assert judged({"edges": BEST, "lower_bound": bound})["lower_bound"] == 0


@pytest.mark.parametrize(
    ("answers", "status", "cause"),
    [
        ([{"edges": BEST, "status": "Optimal"}], "error", "optimal, time_limit"),
        ([], "error", "no answer"),
        ([{"status": "optimal"}], "wrong", "no tree"),
        ([{"edges": [], "status": "optimal"}], "wrong", "not a spanning tree"),
        ([{"edges": [0, 0]}, {"edges": BEST}], "wrong", "twice"),
        ([{"edges": [0, -1]}], "wrong", "no edge -1"),
        ([{"lower_bound": 5}, {"edges": BEST}], "wrong", "above its own regret"),
        ([{"edges": WORSE, "status": "optimal"}, {"edges": BEST}], "wrong", "above its own"),
        ([{"lower_bound": math.inf}], "wrong", "lower bound inf"),
        ([{"edges": BEST, "regret": math.nan}], "wrong", "claims the regret"),
        ([{"edges": BEST, "lower_bound": "low"}], "wrong", "low"),
    ],
)
def test_faulty_answers(answers, status, cause):
    row = judged(*answers)
    assert row["status"] == status and cause in row["error"]


def test_answers_add_up_and_a_killed_run_keeps_them():
    answers = {"lower_bound": 1}, {"edges": WORSE}, {"edges": BEST}, {"lower_bound": 2}
    row = judged(*answers, status="time_limit")
    assert (row["status"], row["regret"], row["tree"]) == ("time_limit", 3, BEST)
    assert row["trace"] == [[1, None, 1], [2, 7, 1], [3, 3, 1], [4, 3, 2]]


@pytest.mark.parametrize("most_waiting", [50, 10**9])
def test_no_tree_is_lost_or_unchecked_among_thousands(most_waiting, monkeypatch):
    monkeypatch.setattr("rstp.bench.running.referee._MOST_WAITING", most_waiting)
    many = [{"edges": WORSE}] * 2000
    assert judged(*many, {"edges": BEST}, *many)["tree"] == BEST
    assert judged(*many, {"edges": [0, 0]}, *many)["status"] == "wrong"


@pytest.mark.parametrize("after", [{"edges": BEST}, {"edges": WORSE}, {"status": "time_limit"}])
def test_a_proof_stands_whatever_is_said_after_it(after):
    assert judged({"edges": BEST, "status": "optimal"}, after)["status"] == "optimal"


@pytest.mark.parametrize(
    ("answers", "outcome"),
    [
        ([{"edges": WORSE}, {"edges": BEST, "status": "optimal"}], ("time_limit", 7, 0)),
        ([{"regret": 3, "lower_bound": 1}, {"edges": BEST}], ("time_limit", None, 1)),
        ([{"edges": BEST}, {"lower_bound": 3}], ("time_limit", 3, 0)),
        ([{"edges": BEST, "status": "optimal"}, {"edges": BEST}], ("optimal", 3, 3)),
    ],
)
def test_only_what_a_method_had_at_the_limit_counts(answers, outcome):
    row = judged(*answers, until=1.5, seconds=2)
    assert (row["status"], row.get("regret"), row["lower_bound"]) == outcome


def test_a_regret_without_a_tree_counts_only_as_far_as_a_later_tree_bears_it_out():
    assert judged({"regret": 0}, {"edges": WORSE})["trace"] == [[1, 7, 0], [2, 7, 0]]
    assert judged({"regret": 0})["trace"] == [[1, None, 0]]


def test_a_long_trace_is_thinned_but_keeps_its_start_and_its_end():
    bounds = np.linspace(0, 3, 5000).tolist()
    trace = judged({"edges": BEST}, *({"lower_bound": bound} for bound in bounds))["trace"]
    assert 50 < len(trace) <= 200 and (trace[0], trace[-1]) == ([1, 3, 0], [5001, 3, 3])


@given(multigraphs())
def test_the_best_tree_of_the_reduced_network_lifts_to_a_best_tree(instance):
    result = rstp.solve(rstp.reduce(instance).instance, "csr", preprocess=False)
    answer = {"edges": result.edges, "status": "optimal", "regret": result.regret}
    row = judged(answer, instance=instance, is_reduced=True)
    assert row["status"] == "optimal" and row["regret"] == least_regret(instance)
    assert instance.num_nodes == 1 or networkx_regret(instance, row["tree"]) == row["regret"]
