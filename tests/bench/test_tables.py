import csv
import io
import math

import pandas as pd
import pytest

from rstp import bench
from rstp.bench import tables
from rstp.bench.answer import answer
from rstp.bench.checks import disagreements
from rstp.bench.design.experiment import load_experiment
from rstp.bench.records import against_best_known, best_known
from rstp.bench.render import Table
from rstp.bench.speedup import figure, speedup
from rstp.bench.traces import curves, primal_dual_integrals
from tests.oracles import ROOT


def runs(**methods):
    """Seconds for each instance; a negative time is a time-out, and None a crash."""
    return pd.DataFrame(
        {
            "instance": str(seed),
            "family": "class1",
            "nodes": 10,
            "edges": 45,
            "repeat": 1,
            "method": method,
            "seconds": abs(seconds or 0.001),
            "status": "crash" if seconds is None else "optimal" if seconds > 0 else "time_limit",
        }
        for method, times in methods.items()
        for seed, seconds in enumerate(times)
    )


def test_both_means_are_over_paired_runs():
    found = speedup(runs(mip=[2, 32, 999], csr=[1, 4]), "mip", "csr")
    assert found[:4] == (2, 2, 2, "")
    assert found[4:8] == pytest.approx((6.8, 4, 2, 8))


@pytest.mark.parametrize(
    ("mip", "csr", "relation"),
    [
        ([8, -60], [1, 2], ">"),
        ([8, 9], [1, -60], "<"),
        ([8, -60], [-60, 2], "?"),
        ([8, None], [1, 2], "?"),
    ],
)
def test_unfinished_runs_give_at_most_a_bound(mip, csr, relation):
    frame = runs(mip=mip, csr=csr)
    found = speedup(frame, "mip", "csr")
    assert found.relation == relation and math.isnan(found.geometric_mean) == (relation == "?")
    assert tables.brief_speedups(frame, "mip")[0].rows[0][2].startswith(relation)


def test_table_2_shows_solved_counts():
    [table] = tables.times(runs(mip=[8, -60], csr=[1, 2], csf=[1, None]))
    assert table.rows == [
        ["45(10)", "csr", "1.50"],
        ["45(10)", "csf", "? (1/2)"],
        ["45(10)", "mip", ">34.0 (1/2)"],
    ]


def test_figures_have_three_digits():
    assert [figure(x) for x in (0.0012345, 9.996, 134.7, 25173)] == [
        "0.00123",
        "10.0",
        "135",
        "25,200",
    ]


def test_a_bound_above_another_methods_tree_is_a_disagreement():
    same = {"instance": "i", "content_hash": "h", "status": "time_limit"}
    rows = [
        {**same, "method": "a", "regret": 9, "lower_bound": 8},
        {**same, "method": "b", "regret": 8, "lower_bound": 0},
    ]
    assert disagreements(rows) == []
    rows[1]["regret"] = 7.9
    assert "a claims the lower bound 8" in disagreements(rows)[0]


def test_names_stay_text_in_every_format():
    name = r"=<b>|\input{x}_50%"
    table = Table("t", name, name, [name], [[name]])
    assert "<b>" not in table.html() + table.markdown()
    assert table.markdown().count(r"\|") == 4
    assert table.latex().count(r"\textbackslash{}input\{x\}\_50\%") == 5
    assert list(csv.reader(io.StringIO(table.csv()))) == [[f"'{name}"]] * 2


def test_each_side_fields_its_fastest_method():
    table = answer(runs(csr=[8, 8], csf=[2, 2], mip=[20, 20], cuts=[1, 1], benders=[5, 5]))
    assert [row[2:5] for row in table.rows] == [["csf", "mip", "10.0"], ["cuts", "csf", "2.00"]]


@pytest.mark.parametrize(
    ("csr", "mip", "winner"),
    [
        ([-1, -1], [5, 5], "not decided"),
        ([5, 5], [-1, 2], "not decided"),
        ([1, 4, 1], [2, 2, 2], "not decided"),
        ([1, 1], [-60, 9], "csr"),
        ([-60, 9], [1, 1], "mip"),
    ],
)
def test_a_winner_needs_its_proofs_and_an_interval_above_1(csr, mip, winner):
    assert answer(runs(csr=csr, mip=mip)).rows[0][2] == winner


def test_repeats_count_as_one_instance_with_their_mean_and_any_time_out():
    frame = pd.concat([runs(mip=[2, 8], csr=[1, 1]), runs(mip=[-6, 8])])
    assert speedup(frame, "mip", "csr")[:5] == (2, 1, 2, ">", 6)


def test_the_two_branching_rules_have_a_contest_each():
    table = answer(runs(**{"csr": [8, 8], "csr-lower": [1, 1], "mip": [16, 16], "cuts": [2, 2]}))
    assert [("as printed" in row[0], *row[2:5]) for row in table.rows] == [
        (True, "csr", "mip", "2.00"),
        (False, "csr-lower", "mip", "16.0"),
        (True, "cuts", "csr", "4.00"),
        (False, "csr-lower", "cuts", "2.00"),
    ]


def test_the_integral_is_the_area_of_the_gap_up_to_the_limit():
    frame = runs(proving=[4], open=[-10], late=[-12], silent=[None]).assign(time_limit=10.0)
    points = [
        *(("proving", *point) for point in [(1, None, 2), (2, 8, 2), (4, 5, 5)]),
        ("open", 5, 10, 9),
        ("late", 12, 0, 0),
    ]
    traces = pd.DataFrame(points, columns=["method", "seconds", "regret", "lower_bound"])
    found = primal_dual_integrals(frame, traces.assign(instance="0", repeat=1))
    assert found.integral.tolist() == pytest.approx([2 + 2 * 0.75, 5 + 5 * 0.1, 10, 10])


def test_the_library_has_each_instance_of_the_frontier():
    for run in load_experiment("frontier").runs:
        assert best_known().set[run.case.build().content_hash()] in ("wide", "frontier")


def test_the_report_says_when_a_run_beats_the_best_known():
    runs = bench.load(ROOT / "data/frontier")
    run = runs[runs.instance == "equal/100/1"][:1]
    best = best_known().loc[run.content_hash.item()]
    for regret, bound, excess, news in [
        (1.5 * best.regret, 0, "50.00%", ""),
        (best.regret - 1, best.lower_bound + 1, f"{-1 / best.regret:.2%}", "tree and bound"),
    ]:
        [row] = against_best_known(run.assign(regret=regret, lower_bound=bound)).rows
        assert row[-2:] == [excess, news]
    assert "best-known" in [table.name for table in tables.overview(runs)]


def test_a_curve_is_the_median_share_of_each_instances_best_regret():
    frame = runs(m=[3, 3, 3]).assign(content_hash=[*"abc"], regret=[10.0, 100, 10])
    points = [("0", 1, 30, 0), ("1", 2, 150, 50), ("2", 3, 10, 8), ("0", 4, 10, 10)]
    traces = pd.DataFrame(points, columns=["instance", "seconds", "regret", "lower_bound"])
    curve = curves(frame, traces.assign(method="m", repeat=1)).set_index("seconds")
    assert curve.regret.fillna(0).tolist() == [0, 3, 1.5, 1]
    assert curve.lower_bound.tolist() == [0, 0, 0.5, 0.8]
