import errno
import json
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest

import rstp
from rstp import bench
from rstp.bench import machine
from rstp.bench.design.experiment import load_experiment
from rstp.bench.running.supervisor import Worker
from rstp.bench.store import locked
from tests.oracles import ROOT

PLUGINS = Path(__file__).with_name("methods.py")
SMALL = {"families": ["class1"], "sizes": [6], "seeds": 3, "methods": ["csr", "midpoint"]}
BENCH = [sys.executable, "-m", "rstp", "bench", "--quiet"]


def using(*names, **settings):
    own = {name: {"function": f"{PLUGINS}:{name}"} for name in names}
    return {**SMALL, "seeds": 1, "methods": ["csr", *names], "method": own, **settings}


def slow_experiment(folder, seeds):
    (path := folder / "slow.toml").write_text(
        f'families = ["class1"]\nsizes = [6]\nseeds = {seeds}\nmethods = ["slow"]\n'
        f"[method.slow]\nfunction = '{PLUGINS}:slow'\n"
    )
    return path


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_rows(folder, count):
    return lambda: (folder / "runs.csv").exists() and len(bench.load(folder)) >= count


@contextmanager
def running(*command):
    with subprocess.Popen(list(map(str, command))) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    bench.run(SMALL, folder := tmp_path_factory.mktemp("finished"))
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return Path(shutil.copytree(finished, tmp_path / "copy"))


def test_a_row_holds_what_was_measured_and_on_what(folder):
    runs = bench.load(folder)
    assert (runs.groupby("instance").content_hash.nunique() == 1).all() and len(runs) == 6
    row = runs.set_index(["instance", "method"]).loc["class1/6/2", "csr"]
    result = rstp.solve(rstp.generate("class1", 6, 2), "csr")
    assert (row.regret, row.search_nodes) == (result.regret, result.search_nodes)
    assert row.content_hash == result.instance.content_hash()
    assert (
        row.seconds > row.preprocess_seconds > 0 and row.cpu_seconds > 0 and row.peak_memory_mb > 10
    )
    assert "highspy" in row.versions and "cores" in row.hardware


def test_each_kind_of_failure_is_a_row(tmp_path):
    experiment = using(
        "sleeper", "crasher", "raiser", "glutton", "honest", time_limit=2, memory_limit=600
    )
    runs = bench.run(experiment, tmp_path, jobs=2).set_index("method")
    assert runs.status.to_dict() == {
        "csr": "optimal",
        "sleeper": "time_limit",
        "crasher": "crash",
        "raiser": "error",
        "glutton": "memory_limit",
        "honest": "heuristic",
    }
    assert "ZeroDivisionError" in runs.error["raiser"] and "code 9" in runs.error["crasher"]
    assert runs.regret["honest"] == rstp.solve(rstp.generate("class1", 6, 1), "midpoint").regret


def test_false_claims_fail_loudly_but_are_kept(tmp_path):
    with pytest.raises(bench.DisagreementError) as error:
        bench.run(using("cyclist", "flatterer", "boaster", sizes=[14]), tmp_path)
    for words in (
        "cyclist is wrong: not a spanning",
        "claims the regret 0",
        "boaster claims the optimum",
    ):
        assert words in str(error.value)
    assert len(bench.load(tmp_path)) == 4


def test_the_worker_imports_from_the_callers_module_path(tmp_path, monkeypatch):
    (tmp_path / "probe.py").write_text(
        "import sys\ndef path(*_, **__): raise Exception(sys.path[0])"
    )
    monkeypatch.syspath_prepend(tmp_path)
    runs = bench.run(
        {**using(), "methods": ["p"], "method": {"p": {"function": "probe:path"}}}, tmp_path / "out"
    )
    assert runs.error[0] == f"Exception: {tmp_path}"


def test_own_families_and_files(tmp_path):
    family = {"=ring": {"function": f"{PLUGINS}:ring", "width": 2.5}}
    files = [str(ROOT / "data/off*.csv")]
    runs = bench.run({**using(), "families": ["=ring"], "family": family, "files": files}, tmp_path)
    assert runs[["family", "edges"]].to_numpy().tolist() == [
        ["=ring", 6],
        [str(ROOT / "data/offices.csv"), 13],
    ]
    assert runs.regret[0] == 2.5
    assert "\n=" not in (tmp_path / "runs.csv").read_text()


@pytest.mark.parametrize(("cut", "kept"), [(1, 6), (5, 5), (100, 5)])
def test_only_a_torn_row_is_run_again(folder, cut, kept):
    data = (folder / "runs.csv").read_bytes()
    (folder / "runs.csv").write_bytes(data[:-cut])
    assert len(bench.load(folder)) == kept
    assert len(bench.run(SMALL, folder)) == 6
    assert (folder / "runs.csv").read_bytes().splitlines()[: kept + 1] == data.splitlines()[
        : kept + 1
    ]


def test_an_experiment_may_grow_but_not_change(folder):
    before = (folder / "runs.csv").read_bytes()
    other_method = {"method": {"csr": {"warm_start": True}}}
    other_family = {"family": {"class1": {"whole": True}}}
    for change in ({"time_limit": 5}, {"seeds": [4]}, other_method, other_family):
        with pytest.raises(rstp.InputError, match="other settings"):
            bench.run({**SMALL, **change}, folder)
    assert (folder / "runs.csv").read_bytes() == before
    assert len(bench.run({**SMALL, "seeds": 4}, folder)) == 8
    assert (folder / "runs.csv").read_bytes().startswith(before)


def test_another_solvers_rows_open_but_are_never_mixed_in_silence(folder, monkeypatch, caplog):
    path, ours = folder / "runs.csv", machine.code()
    with monkeypatch.context() as patch:
        patch.setattr(machine, "describe", lambda: {"versions": "rstp 9; python 4"})
        with pytest.raises(rstp.InputError, match="a worker runs rstp 9"):
            bench.run({**SMALL, "seeds": 4}, folder)
    path.write_text(path.read_text().replace(ours, "rstp 0.2.0+0", 1))
    with pytest.raises(rstp.InputError, match=r"results of rstp 0\.2\.0\+0, and this is"):
        bench.run(SMALL, folder)
    assert len(bench.load(folder)) == 6 and "mixes the runs" in caplog.text


def test_any_edit_to_a_solver_changes_the_name_of_the_code(tmp_path, monkeypatch):
    ours, copy = machine.code(), shutil.copytree(ROOT / "rstp", tmp_path / "rstp")
    monkeypatch.setattr(rstp, "__file__", str(copy / "__init__.py"))
    assert machine.code.__wrapped__() == ours
    (copy / "csp" / "__init__.py").write_text("")
    assert machine.code.__wrapped__() != ours


def test_a_dead_pipe_on_windows_is_left_to_the_listener():
    worker, pipe = Worker(), Mock(write=Mock(side_effect=OSError(errno.EINVAL, "Invalid argument")))
    worker._process = Mock(stdin=pipe)
    worker._send("job")
    assert pipe.write.called


def test_second_writers_later_formats_and_foreign_files_are_refused(folder):
    with locked(folder), pytest.raises(rstp.InputError, match="another benchmark is writing"):
        bench.run(SMALL, folder)
    (folder / "experiment.json").write_text(json.dumps({"format_version": 4}))
    with pytest.raises(rstp.InputError, match="format version 4"):
        bench.load(folder)
    (folder / "experiment.json").unlink()
    with pytest.raises(rstp.InputError, match="not a result folder"):
        bench.run(SMALL, folder)


def test_after_kill_9_nothing_is_left_running_lost_or_done_twice(tmp_path):
    path, out = slow_experiment(tmp_path, 4), tmp_path / "out"
    with running(*BENCH, path, "--out", out) as process:
        wait_until(has_rows(out, 2))
        children = psutil.Process(process.pid).children(recursive=True)
    before = (out / "runs.csv").read_bytes()
    left = psutil.wait_procs(children, timeout=3)[1]
    assert children and all(child.status() == "zombie" for child in left)
    assert sorted(bench.run(path, out).seed) == [1, 2, 3, 4]
    assert (out / "runs.csv").read_bytes().startswith(before)


def test_a_full_disk_stops_with_a_message_and_resumes(tmp_path):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1100, 1100))

    path, out = slow_experiment(tmp_path, 4), tmp_path / "out"
    rstp.solve(rstp.generate("class1", 3), "midpoint")  # so that the kernels are on disk
    full = subprocess.run(
        [*BENCH, path, "--out", out], preexec_fn=small_disk, capture_output=True, text=True
    )
    assert full.returncode == 1 and "the same command resumes" in full.stderr
    assert 0 < len(bench.load(out)) < 4
    assert sorted(bench.run(path, out).seed) == [1, 2, 3, 4]


def test_dask_finishes_although_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    path, out = slow_experiment(tmp_path, 8), tmp_path / "out"
    with distributed.LocalCluster(
        0, host="127.0.0.1", dashboard_address=None, scheduler_port=0
    ) as cluster:
        address = cluster.scheduler_address
        worker = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
        ]
        worker += ["--no-nanny", "--no-dashboard", "--nthreads", 1, "--local-directory", tmp_path]
        with (
            running(*worker) as doomed,
            running(*BENCH, path, "--out", out, "--scheduler", address) as process,
        ):
            wait_until(has_rows(out, 1))
            with running(*worker):
                wait_until(has_rows(out, 2))
                doomed.kill()
                assert len(bench.load(out)) < 8
                assert process.wait(120) == 0
                cell = {"own": {"function": lambda instance, time_limit: rstp.solve(instance)}}
                experiment = {**SMALL, "seeds": 1, "methods": ["own"], "method": cell}
                from_a_cell = bench.run(experiment, tmp_path / "cell", scheduler=address)
    runs = bench.load(out)
    assert sorted(runs.seed) == list(range(1, 9)) and set(runs.status) == {"heuristic"}
    assert from_a_cell.status.item() == "optimal"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method_": 1}, "unknown key 'method_'"),
        ({"methods": ["cplex"]}, "unknown method 'cplex'"),
        ({"method": {"csr": {"depth": 1}}}, "unknown csr option 'depth'"),
        ({"method": {"mine": {"function": "absent.py:f"}}}, "cannot load absent.py:f"),
        ({"sizes": ["ten"]}, "sizes must be a list of whole numbers"),
        ({"sizes": []}, "families and sizes"),
        ({"time_limit": 0}, "positive"),
        ({"files": ["absent*.csv"]}, "no file matches"),
        ({"group": [{}, {"time_limit": 1}]}, "twice"),
    ],
)
def test_a_bad_experiment_is_refused_before_anything_is_written(tmp_path, change, message):
    with pytest.raises(rstp.InputError, match=message):
        bench.run({**SMALL, **change}, tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["paper", "scale", "frontier"])
def test_the_stored_results_open_whole_and_fit_their_presets(name):
    stored = bench.load(ROOT / "data" / name)
    stored = stored[stored.method != "cp-sat"].set_index(["instance", "method"])
    runs = load_experiment(name).runs
    assert len(stored) == len(runs)
    for run in runs[::25]:
        assert stored.settings[run.key[:2]] == run.settings(run.case.build().content_hash())


def test_the_stored_contest_gives_cp_sat_the_instances_of_the_mip():
    runs = bench.load(ROOT / "data/paper")
    given = runs[runs.nodes <= 15].groupby("method").content_hash.apply(set)
    assert given["cp-sat"] == given["mip"]
    assert len(given["cp-sat"]) == 160


def test_a_folder_of_the_first_release_opens_whole_with_its_hashes():
    folder = ROOT / "tests/bench/format1"
    stored = bench.load(folder)
    assert len(stored) == len((folder / "runs.csv").read_text().splitlines()) - 1 == 96
    for row in stored[::7].itertuples():
        assert rstp.generate(row.family, row.nodes, row.seed).content_hash() == row.content_hash
