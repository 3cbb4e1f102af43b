"""Reports compare like with like, and hold claims to the records."""

import pandas as pd
import pytest
from click.testing import CliRunner

import rstp
from rstp import bench, library
from rstp.bench import heuristics, numbers, tables
from rstp.bench.checks import disagreements
from rstp.bench.design.experiment import load_experiment
from rstp.cli import main
from rstp.plot.facets import Looks
from rstp.plot.profiles import proved_within
from rstp.plot.progress import regret_and_bound
from rstp.plot.results import mean_times
from tests.oracles import ROOT


@pytest.fixture(scope="module")
def twins():
    runs = bench.load(ROOT / "data/paper").query(
        "method == 'csr' & nodes == 10 & family == 'class1'"
    )
    return runs, runs.assign(method="twin")


def test_means_are_over_the_same_instances_or_marked(twins):
    runs = pd.concat([twins[0], twins[1][:2]], ignore_index=True)
    [table] = tables.search_nodes(runs)
    assert table.rows[0][2] == table.rows[1][2] and "8 runs are left out" in table.note
    assert mean_times(runs, ["class1"], Looks(runs.method)).data.seconds.nunique() == 1
    assert numbers.means(runs).mean_seconds.tolist() == [twins[0].seconds[:2].mean()] * 2
    [table] = tables.times(pd.concat([twins[0][2:], twins[1][:2]], ignore_index=True))
    assert all(row[2].endswith("*") for row in table.rows)


@pytest.mark.parametrize("name", ["class1-20", "equal-100", "layered-52"])
def test_a_claim_that_a_record_contradicts_is_caught(name):
    [record] = library.records(name)

    def claims(regret, bound):
        row = {"instance": name, "method": "m", "status": "optimal", "regret": regret}
        return disagreements([row | {"lower_bound": bound, "content_hash": record.file_hash}])

    assert not claims(record.regret, record.regret)
    assert "claims the optimum" in claims(record.regret + 1, record.regret + 1)[0]
    assert "below the lower bound" in claims(record.lower_bound - 1, 0)[0]


@pytest.mark.parametrize(("wins", "ties"), [([1, 2, 3, 4, 5], 9), ([2] * 5, 40), ([1], 30)])
def test_ties_add_no_significance(wins, ties):
    gaps = [*wins, *[0] * ties]
    rows = [(str(at), "a", 0) for at in range(len(gaps))]
    rows += [(str(at), "b", gap / 100) for at, gap in enumerate(gaps)]
    runs = pd.DataFrame(rows, columns=["instance", "method", "excess"]).assign(status="heuristic")
    [row] = heuristics.wilcoxon_tests(runs).rows
    assert row[2] == "neither" and float(row[4]) == pytest.approx(2 / 2 ** len(wins), abs=0.001)


def test_a_bound_of_zero_is_drawn_and_no_line_passes_the_limit(twins):
    curve = {"family": "f", "nodes": 5, "method": "m", "regret": 1, "lower_bound": 0}
    chart = regret_and_bound(pd.DataFrame({**curve, "seconds": [1, 2]}), Looks("m"))
    assert chart.figure.axes[0].get_ylim()[0] <= 0
    runs = twins[0].assign(seconds=9.0, time_limit=10.0)
    [line] = proved_within([runs], Looks(runs.method)).figure.axes[0].lines
    assert max(line.get_xdata()) == 10


def test_a_report_of_some_methods_and_sizes(tmp_path):
    words = ["report", str(ROOT / "data/routes"), "--out", str(tmp_path), "--sizes", "52,100"]
    CliRunner().invoke(main, [*words, "--methods", "sweeps,mip", "--families", "layered"])
    found = pd.read_csv(tmp_path / "numbers.csv")
    assert found[["method", "nodes", "runs"]].values.tolist() == [["mip", 52, 5], ["sweeps", 52, 5]]
    assert pd.read_csv(tmp_path / "numbers-speedups.csv").geometric_mean.item() > 0
    assert "unknown method 'csm'" in CliRunner().invoke(main, [*words, "--methods", "csm"]).stderr


def test_a_sweep_over_a_family_with_root_bounds_and_reduced_sizes(tmp_path):
    thin = {"family": "class4", "sweep": {"density": [0, 0.5]}}
    experiment = {"families": ["thin"], "sizes": [14], "methods": ["csm"], "family": {"thin": thin}}
    runs = bench.run(experiment, tmp_path)
    assert runs.family.tolist() == ["thin(density=0)", "thin(density=0.5)"]
    assert runs.edges[0] == 13 < runs.edges[1] < 70
    reduced = [rstp.reduce(run.case.build()).instance for run in load_experiment(experiment).runs]
    assert runs.reduced_edges.tolist() == [own.num_edges for own in reduced]
    assert 0 < runs.root_bound[1] <= runs.regret[1]
    assert "root_bound" in numbers.extras(runs).header
