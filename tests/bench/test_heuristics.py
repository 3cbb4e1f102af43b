"""Repeats, sweeps, joined folders, and the report on heuristics."""

import json
import random
import re
import shutil
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from scipy.stats import wilcoxon

import rstp
from rstp import bench, plot
from rstp.bench import heuristics, tables
from rstp.bench.design.experiment import load_experiment
from rstp.bench.roles import heuristics as unproved
from tests.oracles import ROOT, forest, rows_of

ONE = {"families": ["class1"], "sizes": [10], "time_limit": 10}


def noisy(instance, time_limit, seed, noise=0.0):
    rng, rows = random.Random(seed), rows_of(instance)
    order = sorted(range(len(rows)), key=lambda e: sum(rows[e][2:]) + noise * rng.random())
    return {"edges": forest(rows, order), "extra": {"given": seed, "seconds": 7, "word": "x"}}


def planned(method, **more):
    runs = load_experiment({**ONE, "methods": ["m"], "method": {"m": method}, **more}).runs
    return [(run.method.name, dict(run.seeded_method.options)) for run in runs]


def test_only_a_seed_that_is_left_open_is_repeated():
    def defaulted(instance, time_limit, seed=9):
        pass

    command = [sys.executable, "{instance}", "{seed}"]
    for method in {"function": noisy}, {"function": defaulted}, {"command": command}:
        assert planned(method, repeats=2) == [("m", {"seed": 1}), ("m", {"seed": 2})]
        assert planned({**method, "seed": 5}, repeats=2) == [("m", {"seed": 5})]
    assert planned({"function": defaulted}) == planned({"method": "csm"}, repeats=3) == [("m", {})]
    assert planned({"function": noisy}) == [("m", {"seed": 1})]


def test_a_sweep_makes_a_method_of_each_combination_unless_it_is_a_keyword():
    def sweeping(instance, time_limit, sweep):
        pass

    sweep = {"branching": ["paper", "lower"], "warm_start": [True]}
    assert [name for name, _ in planned({"method": "csr", "sweep": sweep})] == [
        "m(branching=paper,warm_start=true)",
        "m(branching=lower,warm_start=true)",
    ]
    assert planned({"function": sweeping, "sweep": sweep}) == [("m", {"sweep": sweep})]


@pytest.mark.parametrize(
    ("method", "more", "cause"),
    [
        ({"function": noisy, "sweep": {"noise": 3}}, {}, "lists of values"),
        ({"function": noisy, "sweep": {"noise": [1, 1]}}, {}, "twice"),
        ({"function": noisy, "noise": 1, "sweep": {"noise": [2]}}, {}, "both as an option"),
        ({"method": "csr", "sweep": {"depth": [2]}}, {}, "unknown csr option"),
        ({"function": noisy}, {"repeats": 0}, "repeats must be"),
        ({"function": noisy}, {"label": "mine"}, "needs files"),
    ],
)
def test_a_faulty_plan_is_refused(method, more, cause):
    with pytest.raises(rstp.InputError, match=cause):
        planned(method, **more)


def test_repeats_grow_resume_and_join_the_stored_runs(tmp_path):
    method = {"mine": {"function": noisy, "sweep": {"noise": [0, 50]}}}
    experiment = {**ONE, "seeds": 2, "methods": ["mine"], "method": method, "repeats": 2}
    first = bench.run(experiment, tmp_path)
    runs = bench.run({**experiment, "repeats": 3}, tmp_path)
    assert runs[: len(first)].equals(first) and len(runs) == 12
    assert (runs.given == runs["repeat"]).all() and set(runs.extra_seconds) == {7}
    assert "'word' is left out" in (tmp_path / runs.log[0]).read_text()
    for run in runs.itertuples():
        tree = bench.load_trees(tmp_path, run.repeat)[run.instance, run.method]
        assert rstp.regret(rstp.generate("class1", 10, run.seed), tree) == run.regret

    optimum = runs.seed.map(lambda seed: rstp.solve(rstp.generate("class1", 10, seed)).regret)
    excess = (runs.regret / optimum - 1)[runs.method == "mine(noise=50)"].groupby(runs.seed)
    expected = [f"{excess.agg(how).mean():.2%}" for how in ("mean", "min", "max")]
    found = {table.name: table for table in plot.write_report(tmp_path)}
    assert found["excess"].rows[1] == ["class1", "10", "mine(noise=50)", "2/2", "6", *expected]
    assert {"primal", "wilcoxon", "limits"} <= found.keys() and "times" not in found
    assert {path.stem for path in tmp_path.glob("report/*.pdf")} == {"convergence", "targets"}

    both = bench.load([ROOT / "data/paper", tmp_path])
    assert both.instance.nunique() == bench.load(ROOT / "data/paper").instance.nunique()
    table = heuristics.excess(heuristics.contest(both))
    assert {row[4] for row in table.rows if row[2] == "csm"} == {
        "2"
    } and "limits differ" in table.note


def test_folders_join_by_content_and_keep_rival_runs_apart(tmp_path):
    for seed in (1, 2):
        rstp.write(rstp.generate("class1", 10, seed), tmp_path / f"n{seed}.csv")
    files = {"files": [str(tmp_path / "n*.csv")], "label": "ours", "methods": ["csm", "csr"]}
    other = {"family": {"class1": {"family": "class2"}}, "methods": ["csm"]}
    a, b, c = (tmp_path / name for name in "abc")
    bench.run({**ONE, "methods": ["csm"]}, a)
    assert set(bench.run(files, b).family) == {"ours"}
    bench.run({**ONE, **other}, c)
    (b / "runs.csv").write_text((b / "runs.csv").read_text().replace(" cores;", " other cores;"))
    runs = bench.load([a, b, c])
    assert runs.groupby("content_hash").instance.nunique().tolist() == [1, 1, 1]
    assert runs.instance.nunique() == 3 and not runs.duplicated(["instance", "method"]).any()
    assert set(runs.method[runs.instance == "class1/10/1"]) == {"csm", "csm [b]", "csr"}
    assert len(bench.load_trees([a, b, c])) == len(runs) == 6
    timed = [t for t in plot.write_report([a, b]) if t.name.startswith(("times", "speedups"))]
    assert timed and all("different hardware" in table.note for table in timed)
    page = (b / "joint-report/report.html").read_text()
    assert re.findall('href="#(.*?)"', page) == re.findall('<section id="(.*?)"', page)
    assert "different hardware" in re.search("<figcaption>(.*?)<", page)[1]


def frame(**regrets):
    """One regret an instance, whose best is 100. None is a crash."""
    return pd.DataFrame(
        {
            **{
                "instance": str(at),
                "content_hash": str(at),
                "family": "f",
                "nodes": 9,
                "repeat": 1,
            },
            **{"method": method, "regret": regret, "lower_bound": 0.0, "search_nodes": None},
            **{"status": "heuristic" if regret else "crash", "time_limit": 10.0},
        }
        for method, own in regrets.items()
        for at, regret in enumerate(own)
    )


def test_neither_failing_nor_skipping_hard_instances_looks_better():
    runs = frame(best=[100, 100], fair=[101, 150], failing=[102, None], skipping=[103])
    assert [row[4] for row in tables.quality(runs).rows] == ["0.00%", "2.00%", "1.00%", "3.00%"]
    runs = runs[runs.method != "skipping"]
    assert [row[4] for row in tables.quality(runs).rows] == ["0.00%", "?", "25.50%"]
    assert [row[5] for row in heuristics.excess(heuristics.contest(runs)).rows] == [
        "0.00%",
        "? (1/2)",
        "25.50%",
    ]


def test_wilcoxon_with_holms_correction():
    assert heuristics.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    rng = np.random.default_rng(1)
    near, alike = 100 + rng.random((2, 12))
    runs = frame(a=near, b=alike, best=[100] * 12, failing=[None] * 11 + [100])
    rows = {
        tuple(row[:2]): row[2:] for row in heuristics.wilcoxon_tests(heuristics.contest(runs)).rows
    }
    assert rows["a", "b"][::2] == ["neither", f"{wilcoxon(near, alike).pvalue:.2g}"]
    assert rows["a", "best"] == ["best", "0/0/12", f"{2 / 2**12:.2g}", f"{12 / 2**12:.2g}"]
    assert rows["b", "failing"][0] == "b"


def test_the_primal_integral_and_the_shares_against_time():
    runs = heuristics.contest(frame(m=[100, None], other=[100, 100]))
    points = [("0", "m", 1, 200), ("0", "m", 3, 100.5), ("0", "m", 5, 100)]
    traces = pd.DataFrame(points, columns=["instance", "method", "seconds", "regret"]).assign(
        repeat=1
    )
    [row] = heuristics.primal_integrals(runs, traces).rows
    assert row[-1] == f"{(1 + 2 * 0.5 + 2 * 0.5 / 100.5 + 10) / 2:.2f}"
    curves = heuristics.target_curves(runs, traces)
    reached = curves[curves.share > 0].groupby("target", sort=False)
    assert reached.seconds.min().tolist() == pytest.approx([3, 5], rel=0.03)
    assert reached.share.max().tolist() == [0.5, 0.5]


def test_a_heuristic_is_known_though_it_is_killed_or_preprocessing_solves_a_case():
    runs = frame(solved=[100, 100], killed=[100, 100], csr=[100, 100])
    runs.loc[0, ["status", "regret"]] = "optimal", 0
    runs.loc[2:, "status"] = "time_limit"
    assert unproved(runs) == {"solved", "killed"}


def test_a_method_may_use_its_whole_time_but_no_more(tmp_path):
    def patient(instance, time_limit, report, overrun):
        report(rstp.solve(instance, "midpoint").edges)
        time.sleep(time_limit + overrun * (instance.num_nodes > 7))
        return rstp.solve(instance)

    method = {"m": {"function": patient, "sweep": {"overrun": [0, 0.6]}}}
    limits = {"time_limit": 0.9, "warm_up_limit": 0.8, "sizes": [14]}
    runs = bench.run({**ONE, **limits, "methods": ["m"], "method": method}, tmp_path, jobs=2)
    runs, best = (
        runs.sort_values("method", ascending=False),
        rstp.solve(rstp.generate("class1", 14, 1)),
    )
    assert runs.status.tolist() == ["time_limit", "optimal"]
    assert runs.regret.tolist() == [best.midpoint_regret, best.regret]
    assert [len(table.rows) for table in tables.failures(runs)] == [0, 1]


def test_a_script_with_classes_of_its_own_resumes_until_they_change(tmp_path):
    script = """
import dataclasses, enum, rstp, rstp.bench
class Kind(enum.Enum):
    QUICK = "midpoint"
@dataclasses.dataclass
class Settings:
    kind: Kind = Kind.QUICK
def mine(instance, time_limit):
    return rstp.solve(instance, Settings().kind.value)
plan = {"families": ["class1"], "sizes": [4], "methods": ["mine"]}
rstp.bench.run({**plan, "method": {"mine": {"function": mine}}}, "runs")
"""
    texts = script, script, script.replace("midpoint", "csm")
    done = [
        subprocess.run([sys.executable, "-c", t], cwd=tmp_path, capture_output=True) for t in texts
    ]
    assert [one.returncode for one in done] == [0, 0, 1] and b"has changed" in done[2].stderr


def test_a_folder_of_format_2_opens_whole(tmp_path):
    folder = shutil.copytree(ROOT / "tests/bench/format2", tmp_path / "old")
    assert json.loads((folder / "experiment.json").read_text())["format_version"] == 2
    runs, stored = (
        bench.load(folder),
        pd.read_csv(folder / "runs.csv"),
    )
    assert np.allclose(runs.regret, stored.regret) and set(runs["repeat"]) == {1}
    assert (
        len(bench.load_trees(folder))
        == len(runs)
        == len(bench.load_traces(folder).groupby(["instance", "method"]))
    )
    assert {"times", "integrals", "excess"} <= {table.name for table in plot.write_report(folder)}


def test_the_tabu_example_betters_the_midpoint_tree(tmp_path):
    example = load_experiment(ROOT / "examples/tabu.toml").definition
    tabu = {**example["method"]["tabu"], "function": f"{ROOT}/examples/tabu.py:solve"}
    small = {"families": ["class1"], "sizes": [14], "seeds": 1, "repeats": 1}
    runs = bench.run({**example, **small, "method": {"tabu": tabu}}, tmp_path).set_index("method")
    assert (
        runs.regret["tabu(tenure=2)"] < runs.regret["midpoint"] and runs.steps["tabu(tenure=2)"] > 0
    )
