"""Interpreting, compiling and the cache, each in a fresh process."""

import os
import shutil
import subprocess
import sys
import textwrap

import pytest

from rstp.graph import cache
from tests.oracles import ROOT

SORT = "import numpy; from rstp.graph.sorting import ascending as f\n"
LARGE = SORT + "print(f(-numpy.arange(10**5))[0])"


def start(code, folder, cwd=ROOT, **variables):
    return subprocess.Popen(
        [sys.executable, "-c", textwrap.dedent(code)],
        env={**os.environ, "NUMBA_CACHE_DIR": str(folder), **variables},
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def run(*arguments, **options):
    return start(*arguments, **options).communicate()


def test_a_small_network_compiles_nothing_and_gets_the_same_answer(tmp_path):
    code = "import rstp; r = rstp.solve(rstp.read('data/offices.csv')); print(r.edges, r.regret)"
    assert run(code, tmp_path) == (run(code, cache.root())[0], "")
    assert not list(tmp_path.iterdir())


def test_interpreted_kernels_search_exactly_as_compiled_ones():
    code = """
        import rstp
        rows = [(a, b, 1e-3 * low, high * 3.14159 / 7) for a, b, low, high in
                rstp.generate("grid", 9, 1).to_pandas().to_numpy().tolist()]
        print(rstp.explain(rows).flipped_regret)
        for method, *made in [("csm", "grid", 225), ("csm", "equal", 9), ("csm", "alike", 7),
                              ("local", "alike-grid", 16), ("csf", "class1", 7)]:
            result = rstp.solve(rstp.generate(*made, 1), method)
            print(result.edges, result.regret, result.search_nodes)
    """
    out, errors = run(code, cache.root(), NUMBA_DISABLE_JIT="1")
    assert (out, errors) == (run(code, cache.root())[0], "") and out.count("\n") > 5


def test_long_work_is_compiled_off_the_clock_unless_ctrl_c_comes(tmp_path):
    code = SORT + textwrap.dedent("""
        import time
        from rstp.graph import clock, jit
        clock.interrupted.set()
        jit._patience = 0
        assert f(-numpy.arange(3)).tolist() == [2, 1, 0] and not f.compiled
        clock.interrupted.clear()
        jit._patience, began, wall = 0.05, clock.now(), time.perf_counter()
        while not f.compiled:
            assert f(-numpy.arange(30))[0] == 29
        assert 2 * (clock.now() - began) < time.perf_counter() - wall
        print("done")
    """)
    assert run(code, tmp_path)[0] == "done\n"


@pytest.mark.parametrize("writable", [True, False])
def test_processes_share_a_cold_cache_or_do_without_one(tmp_path, writable):
    (tmp_path / "file").touch()
    folder = tmp_path / ("" if writable else "file") / "cache"
    outputs = [one.communicate() for one in [start(LARGE, folder) for _ in range(1 + writable)]]
    assert {out for out, _ in outputs} == {"99999\n"}
    assert any("compiling" in err and ("No cache folder" in err) != writable for _, err in outputs)
    if writable:
        assert run(LARGE, folder) == ("99999\n", "")


def test_a_damaged_cache_is_repaired_and_our_unused_folders_go(tmp_path):
    for name in ("sorting", "multigraph"):
        own = cache.folder(ROOT / f"rstp/graph/{name}.py")
        folder = shutil.copytree(own, tmp_path / own.name)
    for name in ("kernels-" + "0" * 16, "theirs", folder.name):
        (tmp_path / name).mkdir(exist_ok=True)
        os.utime(tmp_path / name, (0, 0))
    for damaged in folder.glob("*identity*.nbc"):
        damaged.write_bytes(damaged.read_bytes()[:100])
    assert "compiling" in run(LARGE, tmp_path)[1] and run(LARGE, tmp_path) == ("99999\n", "")
    assert not list(tmp_path.glob("kernels-0000*")) and (tmp_path / "theirs").exists()


def test_the_cache_survives_a_copy_of_the_sources_but_no_edit_to_a_callee(tmp_path):
    shutil.copytree(ROOT / "rstp", tmp_path / "rstp", copy_function=shutil.copyfile)
    code = "from rstp.csp.csm.tables.traversal import join_small as j; print(type(j).__name__)"
    assert run(code, cache.root(), cwd=tmp_path)[0] == "CPUDispatcher\n"
    with (tmp_path / "rstp/graph/sorting.py").open("a") as file:
        file.write("# edited\n")
    code = "from rstp.graph.cache import _PACKAGE as p, folder; print(folder(p / 'graph/mst.py'))"
    assert run(code, cache.root(), cwd=tmp_path)[0] != run(code, cache.root())[0]


def test_after_rstp_compile_no_module_has_a_kernel_left_to_compile():
    command = [sys.executable, "-m", "rstp", "compile"]
    assert str(cache.root()) in subprocess.check_output(command, text=True)
    code = """
        import pkgutil, contextlib, rstp.graph.jit
        for module in pkgutil.walk_packages(rstp.__path__, "rstp."):
            with contextlib.suppress(ImportError, rstp.InputError):  # extras
                module.name.endswith("__main__") or __import__(module.name)
        print(len(rstp.graph.jit._waiting))
    """
    assert run(code, cache.root())[0] == "0\n"


PROBE = """
from rstp.graph.jit import kernel
from rstp.graph.limit import N
@kernel
def f() -> int:
    return N
"""
UPGRADE = "pathlib.Path(f := 'rstp/graph/limit.py').write_text('N = 5'); os.utime(f, (0, 0))"


@pytest.mark.parametrize(
    ("steps", "answer"),
    [
        (["import rstp.graph.probe as probe", UPGRADE], "1"),
        (["import rstp.graph.limit", UPGRADE, "import rstp.graph.probe as probe"], "1"),
        (
            [
                "import rstp.graph.probe as probe, rstp.graph.jit as jit; jit.compile_waiting()",
                UPGRADE,
                "importlib.reload(sys.modules['rstp.graph.limit']); importlib.reload(probe)",
            ],
            "5",
        ),
    ],
    ids=["before compiling", "between two imports", "before a reload"],
)
def test_an_upgrade_under_a_running_process_leaves_no_stale_kernel(tmp_path, steps, answer):
    shutil.copytree(ROOT / "rstp", tmp_path / "rstp", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "rstp/graph/limit.py").write_text("N = 1")
    (tmp_path / "rstp/graph/probe.py").write_text(PROBE)

    def kernel_after(*steps):
        last = "import rstp.graph.jit as jit; jit.compile_waiting(); print(probe.f())"
        code = "\n".join(["import importlib, os, pathlib, sys", *steps, last])
        return run(code, tmp_path / "cache", cwd=tmp_path, PYTHONDONTWRITEBYTECODE="1")[0].strip()

    assert kernel_after(*steps) == answer
    assert kernel_after("import rstp.graph.probe as probe") == "5"


def test_each_kind_of_processor_has_folders_of_its_own(monkeypatch):
    ours = cache._target()
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    assert cache._target.__wrapped__() != ours


@pytest.mark.parametrize("name", ["_CacheLocator", "CompileResultCacheImpl"])
def test_a_class_that_numba_renames_costs_the_cache_at_most(tmp_path, name):
    code = f"""
        import numba.core.caching, numba.core.ccallback; del numba.core.caching.{name}
        from rstp.graph import jit, multigraph
        del jit._waiting[-1]; jit.compile_waiting(); print(multigraph.identity(3))
    """
    assert run(code, tmp_path)[0] == "[0 1 2]\n"
