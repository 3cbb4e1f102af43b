"""From a result to a checked proof."""

import csv
import gzip
import itertools
import json
import os
import random
import signal
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import rstp
from rstp.api.families import FAMILIES
from rstp.bench.design.experiment import load_experiment
from rstp.csp.csm.rules import switches
from rstp.proof import checker
from tests.cli.test_cli import OFFICES, run
from tests.csp.csm.forcing import forced_tables
from tests.oracles import (
    ROOT,
    least_regret,
    multigraphs,
    network,
    networkx_regret,
    random_multigraph,
    with_costs,
)

PROVED = {
    **{f"class{number}": 60 for number in range(1, 7)},
    **{"class7": 150, "class8": 150, "euclidean": 90, "grid": 900, "roads": 1500},
    **{"gk-u": 60, "gk-2": 60},
}
HARD = {
    "layers": 60,
    "equal": 120,
    "alike": 30,
    "alike-grid": 196,
    "streets": 196,
    "lattice": 196,
    "gk-1": 30,
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("proofs") / "tree.proof"


def checked(result, path, **options):
    claimed = rstp.prove(result, path, **options)
    assert rstp.verify(result.instance, path) == claimed
    assert claimed.edges == result.edges
    return claimed


@pytest.mark.interpreted
@given(instance=multigraphs())
def test_the_proved_bound_is_the_least_regret_whatever_the_tree(instance, path):
    for method in ("csm", "midpoint"):
        proof = checked(result := rstp.solve(instance, method), path)
        assert (proof.regret, proof.lower_bound) == (result.regret, least_regret(instance))
        assert (proof.status == "optimal") == (proof.regret == proof.lower_bound)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_checker_confirms_the_solver_beyond_enumeration(family, path):
    for seed in (1, 2) if family in PROVED else (1,):
        instance = rstp.generate(family, {**PROVED, **HARD}[family], seed)
        limit = None if family in PROVED else 0.5
        proof = checked(result := rstp.solve(instance, time_limit=limit), path, time_limit=limit)
        assert (
            proof.regret == result.regret == pytest.approx(networkx_regret(instance, proof.edges))
        )
        assert result.lower_bound <= proof.regret and 0.6 * proof.regret < proof.lower_bound
        assert proof.lower_bound == result.regret or family in HARD


def test_every_step_is_written_and_checked(path):
    words = set()
    for family, nodes in ("grid", 2500), ("alike-grid", 30), ("equal", 20):
        assert checked(rstp.solve(rstp.generate(family, nodes, 1)), path).status == "optimal"
        words |= {
            line.split()[0].decode() for line in gzip.decompress(path.read_bytes()).splitlines()
        }
    assert words >= checker.STEPS.keys()


@pytest.mark.parametrize("change", ["thirds", "cents", "outliers"])
def test_the_passes_own_witnesses_are_accepted(change, path):
    """Also those of joins that are made in blocks, or whose tables fill up."""
    with_tables = 0
    for seed in range(60):
        rng = random.Random(seed)
        instance = random_multigraph(rng, most_nodes=25, most_extra=16)
        result = rstp.solve(with_costs(instance, CHANGES[change]))
        with forced_tables(rng):
            assert checked(result, path).status == "optimal"
        with_tables += b"tables" in gzip.decompress(path.read_bytes())
    assert with_tables > 5


CHANGES = {
    "thirds": lambda costs: costs / 3,
    "tiny": lambda costs: costs * 1e-200 / 7,
    "huge": lambda costs: costs * 1e200 / 7,
    "shifted": lambda costs: costs / 7 - 1e5,
    "outliers": lambda costs: np.where(costs > 20, costs * 1e13, costs / 3),
    "cents": lambda costs: costs / 100,
}


@pytest.mark.parametrize("change", CHANGES)
@settings(max_examples=25)
@given(instance=multigraphs())
def test_any_floats_get_a_full_proof(instance, change, path):
    result = rstp.solve(instance := with_costs(instance, CHANGES[change]))
    proof = checked(result, path)
    assert proof.status == "optimal"
    assert proof.lower_bound == pytest.approx(float(least_regret(instance)), rel=2e-9, abs=0)


def test_rounded_costs_on_a_large_network_and_on_sites(path):
    points = np.random.default_rng(1).random((250, 2))
    for instance in (
        with_costs(rstp.generate("grid", 900, 1), lambda costs: costs * np.pi),
        rstp.read(points.tolist(), distance=True, spread=0.25),
    ):
        proof = checked(result := rstp.solve(instance), path)
        assert proof.status == "optimal" and 0 < proof.rounding < 1e-9 * proof.regret
        assert proof.lower_bound <= proof.regret == pytest.approx(result.regret, rel=1e-12)


def test_given_links_are_part_of_the_claim(path, caplog):
    instance = rstp.generate("class1", 12, 1)
    given = {"required": [0, 1, 11], "forbidden": rstp.solve(instance).edges[-3:]}  # with a loop
    proof = checked(result := rstp.solve(instance, **given), path)
    assert (proof.status, proof.regret) == ("optimal", result.regret)
    assert "only with its own required" in caplog.text and "3 forbidden" in proof.summary()
    assert rstp.verify(instance, path, **given) == proof
    for other in {"required": []}, {**given, "forbidden": []}:
        with pytest.raises(rstp.ProofError, match="has other"):
            rstp.verify(instance, path, **other)


@pytest.mark.parametrize("looks", [0, 3, 20, 100, 400])
def test_a_proof_that_is_stopped_anywhere_is_valid(looks, path, monkeypatch):
    result, calls = rstp.solve(rstp.generate("alike-grid", 36, 1)), itertools.count()
    monkeypatch.setattr("rstp.method.monitor.Monitor.should_stop", lambda _: next(calls) >= looks)
    proof = checked(result, path)
    assert 0 < proof.lower_bound <= proof.regret
    assert looks > 20 or "partial" in proof.summary()


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_leaves_a_valid_partial_proof_or_no_file(presses, tmp_path, monkeypatch):
    result, play = rstp.solve(rstp.generate("alike-grid", 36, 1)), switches.play
    left = [signal.SIGINT] * presses

    def pressing(*arguments):
        while left:
            signal.raise_signal(left.pop())
        return play(*arguments)

    monkeypatch.setattr(switches, "play", pressing)
    if presses == 2:
        with pytest.raises(KeyboardInterrupt):
            rstp.prove(result, tmp_path / "proof")
        assert not os.listdir(tmp_path)
    else:
        assert rstp.prove(result, tmp_path / "proof").interrupted
        assert rstp.verify(result.instance, tmp_path / "proof").status == "partial"


def test_two_commands_go_from_a_network_to_a_checked_proof(path):
    assert (
        "optimal: the bound meets"
        in run("solve", OFFICES, "--method", "mip", "--proof", path).stdout
    )
    shown = json.loads(run("verify", OFFICES, path, "--json").stdout)
    assert (shown["status"], shown["regret"], shown["lower_bound"]) == ("optimal", 12, 12)
    assert "another network" in run("verify", ROOT / "data/class7.csv", path, status=1).stderr
    assert "cannot read" in run("verify", OFFICES, f"{path}.none", status=2).stderr
    assert "also the input" in run("solve", OFFICES, "--proof", OFFICES, status=2).stderr


def test_components_and_given_links_from_the_command_line(path, tmp_path):
    pieces = [rstp.generate("grid", 100, 1), rstp.generate("class1", 9, 1), network((0, 1, 1, 2))]
    file, banned = tmp_path / "network.csv", tmp_path / "banned.csv"
    rows = [
        f"{number}.{row['source']}x,{number}.{row['target']}x,{row['lower']},{row['upper']}\n"
        for number, piece in enumerate(pieces)
        for row in piece.rows()
    ]
    file.write_text("source,target,lower,upper\n" + "".join(rows))
    banned.write_text("source,target\n1.0x,1.1x\n")
    flags = "--each-component", "--forbid", banned, "--json"
    solved = json.loads(run("solve", file, "--proof", path, *flags).stdout)
    shown = json.loads(run("verify", file, path, *flags).stdout)
    assert shown["status"] == solved["proof"]["status"] == "optimal"
    assert shown["lower_bound"] == pytest.approx(solved["regret"], rel=1e-12)


def test_too_many_sites_are_refused_before_the_solve(tmp_path):
    np.savetxt(
        file := tmp_path / "sites.csv",
        np.random.default_rng(1).random((6400, 2)) * 1e4,
        delimiter=",",
        header="x,y",
        comments="",
    )
    flags = "--distance", "--spread", "10%", "--proof", tmp_path / "proof"
    assert "over the limit" in run("solve", file, *flags, status=2).stderr


def test_a_proof_of_version_1_still_holds():
    here = ROOT / "tests/proof"
    proof = rstp.verify(rstp.read(here / "version1.csv"), here / "version1.proof")
    words = {
        line.split()[0].decode()
        for line in gzip.decompress((here / "version1.proof").read_bytes()).splitlines()
    }
    assert proof.status == "optimal" and words >= checker.STEPS.keys()


def test_the_shipped_optima_cover_the_presets_and_a_sample_is_right():
    known = {
        row["instance"]: row
        for row in csv.DictReader((ROOT / "data/optima.csv").read_text().splitlines())
    }
    presets = "quick", "paper", "scale"
    cases = {run.case.name: run.case for preset in presets for run in load_experiment(preset).runs}
    assert known.keys() == cases.keys()
    proved = [name for name, row in known.items() if row["checked"] == "true"]
    for name in [name for name in proved if cases[name].size <= 40][::25]:
        instance, row = cases[name].build(), known[name]
        assert instance.content_hash() == row["content_hash"]
        assert rstp.regret(instance, map(int, row["edges"].split())) == float(row["regret"])
        assert (
            rstp.solve(instance, "cuts").regret == float(row["regret"]) == float(row["lower_bound"])
        )


def test_a_check_that_runs_out_of_time_does_not_call_the_proof_false(path, monkeypatch):
    run("solve", OFFICES, "--proof", path)
    late = run("verify", OFFICES, path, "--time-limit", 0, "--json", status=3)
    assert json.loads(late.stdout)["status"] == "not checked" and "not checked" in late.stderr
    instance = rstp.generate("alike-grid", 25, 1)
    rstp.prove(rstp.solve(instance), path)
    monkeypatch.setattr(checker.time, "monotonic", (ticks := itertools.count()).__next__)
    assert rstp.verify(instance, path, time_limit=10**9).status == "optimal"
    looks = next(ticks)
    for limit in range(1, looks // 2, looks // 20):
        with pytest.raises(rstp.NotCheckedError):
            rstp.verify(instance, path, time_limit=limit)


@pytest.mark.parametrize("is_packed", [True, False])
def test_a_proof_may_come_from_a_pipe(is_packed, path):
    rstp.prove(rstp.solve(rstp.read(OFFICES)), path)
    done = subprocess.run(
        [sys.executable, "-m", "rstp", "verify", OFFICES, "-"],
        input=path.read_bytes() if is_packed else gzip.decompress(path.read_bytes()),
        capture_output=True,
    )
    assert b"optimal" in done.stdout


@pytest.mark.parametrize(
    "outputs",
    [
        "--alternatives 2 --out t.csv --proof t-alternatives.csv",
        "--out t.csv --proof ./T.CSV",
        "--plot t.png --proof t.png",
        "--out t.csv --proof link",
    ],
)
def test_no_output_overwrites_another(outputs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link").symlink_to("t.csv")
    assert "two outputs" in run("solve", OFFICES, *outputs.split(), status=2).stderr


def test_the_long_lines_of_a_dense_network_are_within_the_checkers_limit(path, monkeypatch):
    monkeypatch.setattr(checker, "LONGEST_LINE", 0)  # what is allowed for each edge must do
    monkeypatch.setattr(switches, "play_steps", lambda _: 10)  # as on half a million edges
    result = rstp.solve(rstp.generate("alike", 150, 1))
    assert checked(result, path, time_limit=0.2).lower_bound > 0
