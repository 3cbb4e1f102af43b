"""CSM as a whole, against the other methods."""

import itertools
import random
import subprocess
import sys
import textwrap

import numpy as np
import pytest

import rstp
from rstp.csp.csm.helpers import central
from rstp.csp.csm.search import context
from rstp.method.monitor import Monitor
from tests.oracles import CLASSES, ROOT, network, networkx_regret, random_multigraph, with_costs

SWITCHES = [
    dict(zip(("pruning", "bounding", "splitting"), flags, strict=True))
    for flags in itertools.product([True, False], repeat=3)
]


def varied(seed):
    rng = random.Random(seed)
    if seed % 2:
        return random_multigraph(rng, most_nodes=16, most_extra=14)
    family, nodes = rng.choice(
        [*((c, 8) for c in CLASSES), ("class8", 11), ("grid", 16), ("equal", 6)]
    )
    return rstp.generate(
        family, nodes, seed, **({} if family == "equal" else {"whole": seed % 4 == 0})
    )


@pytest.mark.parametrize("switches", SWITCHES, ids=str)
def test_every_combination_of_switches_agrees_with_csf(switches):
    for instance in map(varied, range(160)):
        result = rstp.solve(instance, **switches)
        assert (result.status, result.regret) == ("optimal", rstp.solve(instance, "csf").regret)


@pytest.mark.parametrize("seed", range(24))
def test_every_combination_of_switches_agrees_with_the_mip(seed):
    instance = random_multigraph(random.Random(seed), most_nodes=10, most_extra=12)
    least = rstp.solve(instance, "mip").regret
    assert [rstp.solve(instance, **switches).regret for switches in SWITCHES] == [least] * 8


@pytest.mark.parametrize("seed", range(12))
def test_deep_searches_agree_whatever_their_order_and_threads(seed, monkeypatch):
    instance = rstp.generate("grid", 225, seed, whole=seed % 2)
    runs = [
        rstp.solve(instance, tables=False, **options)
        for options in ({}, {"threads": 3}, {"splitting": False})
    ]
    monkeypatch.setattr(context, "_MEMORY", 0)
    runs.append(rstp.solve(instance))
    assert {(run.status, run.regret) for run in runs} == {("optimal", runs[0].regret)}
    assert runs[0].regret == pytest.approx(networkx_regret(instance, runs[0].edges))


@pytest.mark.parametrize("seed", range(8))
def test_the_dolls_agree_with_the_general_search(seed, monkeypatch):
    instance = rstp.generate("equal", 17, seed, degree=3 + seed / 2)
    with_dolls = [rstp.solve(instance, threads=threads).regret for threads in (1, 2)]
    monkeypatch.setattr(central, "has_one_interval", lambda _: False)
    assert with_dolls == [rstp.solve(instance).regret] * 2


@pytest.mark.parametrize(
    ("family", "nodes"), [("grid", 256), ("grid", 2500), ("roads", 256), ("class8", 256)]
)
def test_stopping_at_any_moment_leaves_a_tree_and_a_valid_bound(family, nodes, monkeypatch):
    instance = rstp.generate(family, nodes, seed=2)
    least = rstp.solve(instance).regret
    for patience in [0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987]:
        checks = itertools.count()
        monkeypatch.setattr(Monitor, "seconds", lambda _, checks=checks: next(checks))
        result = rstp.solve(instance, time_limit=patience)
        assert result.lower_bound <= least <= result.regret <= result.midpoint_regret
        assert result.status != "optimal" or result.regret == least


def test_a_huge_network_that_is_stopped_at_once_gets_the_midpoint_trees_bound(monkeypatch):
    monkeypatch.setattr("rstp.csp.csm.methods._HUGE", 1)
    instance = rstp.generate("grid", 100, seed=1)
    result, least = rstp.solve(instance, time_limit=0), rstp.solve(instance).regret
    assert (result.status, result.search_nodes) == ("time_limit", 0)
    assert result.regret == pytest.approx(networkx_regret(instance, result.edges))
    assert result.regret / 2 - 1e-6 <= result.lower_bound <= least


def test_the_same_input_gives_the_same_tree():
    instance = rstp.generate("grid", 900, seed=1, whole=True)
    first, second = rstp.solve(instance), rstp.solve(instance)
    assert first.search_nodes > 20
    assert (first.edges, first.search_nodes) == (second.edges, second.search_nodes)


@pytest.mark.parametrize("factor", [np.pi, 1e-9 / 3, 1e9])
def test_large_float_instances_are_proved_too(factor):
    instance = rstp.generate("class7", 200, seed=1)
    result = rstp.solve(with_costs(instance, lambda costs: costs * factor))
    assert result.status == "optimal"
    assert rstp.regret(instance, result.edges) == rstp.solve(instance).regret


def test_depth_is_no_limit():
    chain = network(*[(node, node + 1, 0, upper) for node in range(1200) for upper in (2, 3)])
    result = rstp.solve(chain, pruning=False, bounding=False, splitting=False, tables=False)
    assert (result.status, result.regret) == ("optimal", 2 * 1200)
    assert result.search_nodes > 1200


@pytest.mark.parametrize("tables", [False, True])
def test_local_search_beats_the_midpoint_tree_and_claims_no_proof(tables):
    instance = rstp.generate("equal", 30, seed=1)
    result, least = rstp.solve(instance, "local", tables=tables), rstp.solve(instance).regret
    assert result.status == "heuristic"
    assert result.lower_bound < least <= result.regret < result.midpoint_regret


def test_an_error_in_the_callback_ends_all_threads():
    def fail_later(progress):
        if progress.search_nodes:
            raise KeyError(progress)

    instance = rstp.generate("equal", 100)
    with pytest.raises(KeyError):
        rstp.solve(instance, threads=2, callback=fail_later)


def test_tables_load_only_when_needed_and_off_the_clock():
    code = """
        import sys, time, rstp
        from rstp.graph import jit
        rstp.solve(rstp.read("data/offices.csv"))
        assert "rstp.csp.csm.tables.passes" not in sys.modules
        load, clock = jit.import_module, time.perf_counter
        def an_hour_later(name):
            time.perf_counter = lambda: clock() + 3600
            return load(name)
        jit.import_module = an_hour_later
        result = rstp.solve(rstp.generate("grid", 2500), time_limit=600)
        assert "rstp.csp.csm.tables.passes" in sys.modules
        assert result.status == "optimal" and result.seconds < 600
        assert "rstp.csp.csm.helpers.metropolis" not in sys.modules
        assert "rstp.csp.csm.regions.game" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", textwrap.dedent(code)], check=True, cwd=ROOT)
