"""Every method against enumeration, against the others, and against known optima."""

import itertools
import json
import math
import random
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rstp
from rstp.method.monitor import Monitor
from rstp.routes.sweeps import method, states
from tests.routes.oracle import checked_regret, least_regret, random_trip, route, rows_of

EXACT = ["sweeps", "search", "mip", "benders"]


@contextmanager
def forced(rng):
    """Random slabs, tiny corridors, shallow hubs and coarse labels. Counts what has run."""
    seen, sweep, real_slabs = Counter(), method._Sweeper._sweep, method.slabs_of

    def counted(self, *arguments):
        seen.update({"sweeps": 1, "exact": arguments[-1] >= method._LEVELS})
        seen["widened"] += self._margin > method._MARGIN
        return sweep(self, *arguments)

    def slabs(standing):
        slab, trip = real_slabs(standing), standing.trip
        if rng.random() < 0.5:  # any slabs are sound
            slab[:] = [rng.randint(0, 6) for _ in slab]
            slab[trip.origin], slab[trip.destination] = 0, 7
        return slab

    def unroll(*arguments):
        seen["deepened"] += arguments[4] > method._DEPTH
        return states.unroll(*arguments)

    choices = {
        "_MARGIN": [0, 1, 9],
        "_DEPTH": [0, 1, 12],
        "_SLACK": [0, 0.1, 3],
        "_LEVELS": [0, 2, 6],
        "_SMALLEST": [2, 10_000],
        "_AFFORDABLE": [4, 300_000],
    }
    changes = {name: rng.choice(values) for name, values in choices.items()}
    with ExitStack() as stack:
        stack.enter_context(patch.multiple(method, slabs_of=slabs, unroll=unroll, **changes))
        stack.enter_context(patch.object(method._Sweeper, "_sweep", counted))
        stack.enter_context(patch.object(states, "_SLICE", rng.choice([1, 200_000])))
        yield seen


@pytest.mark.interpreted
@pytest.mark.parametrize("name", EXACT)
@given(seed=st.integers(0, 10**6), preprocess=st.booleans())
def test_each_method_agrees_with_enumeration(name, seed, preprocess):
    rows, *ends = random_trip(seed)
    found = route(rows, *ends, name, preprocess=preprocess)
    assert found.status == "optimal"
    assert found.regret == checked_regret(rows, found) == least_regret(rows, *ends)


def test_forced_sweeps_agree_with_enumeration():
    seen = Counter()
    for seed in range(700):
        rows, *ends = random_trip(seed, 11)
        with forced(random.Random(seed)) as own:
            found = route(rows, *ends, preprocess=seed % 4 == 0)
        assert (found.status, found.regret) == ("optimal", least_regret(rows, *ends)), seed
        seen += own
    assert seen["sweeps"] > 1000 and min(seen[key] for key in ("exact", "widened", "deepened")) > 5


@pytest.mark.parametrize("family", ["layered", "directed-grid"])
def test_forced_sweeps_agree_with_the_search_beyond_enumeration(family):
    beaten = 0
    for seed in range(60):
        network = rstp.generate(family, 48, seed, width=2 + seed % 3)
        expected = rstp.route(network, method="search")
        with forced(random.Random(seed)):
            found = rstp.route(network, preprocess=seed % 2 == 0)
        assert (found.status, found.regret) == ("optimal", expected.regret), seed
        beaten += found.regret < found.midpoint_regret
    assert beaten > 10


@pytest.mark.parametrize("name", ["mip", "benders"])
@pytest.mark.parametrize("family", ["layered", "directed-grid"])
def test_the_mips_agree_with_the_sweeps(name, family):
    for seed in range(3):
        network = rstp.generate(family, 80, seed)
        found = rstp.route(network, method=name)
        assert (found.status, found.regret) == ("optimal", rstp.route(network).regret)


@given(st.integers(0, 10**6))
def test_the_midpoint_route_is_within_twice_the_optimum(seed):
    rows, *ends = random_trip(seed)
    found = route(rows, *ends, "midpoint")
    assert found.status == "heuristic" and found.regret == checked_regret(rows, found)
    assert found.regret / 2 <= found.lower_bound <= least_regret(rows, *ends) <= found.regret


@pytest.mark.parametrize("factor", [7, 2**35 + 1, 0.01, math.pi, 1e-200 / 3, 1e200 / 3])
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_reversing_scaling_and_shuffling_keep_the_optimum(factor, seed):
    network = rstp.generate(["layered", "directed-grid"][seed % 2], 300, seed)
    rows = [
        (
            f"n{head}",
            f"n{tail}",
            *(round(c * factor, 2) if factor == 0.01 else c * factor for c in costs),
        )
        for tail, head, *costs in rows_of(network)
    ]
    random.Random(seed).shuffle(rows)
    found = route(rows, "n299", "n0")
    assert found.status == "optimal"
    assert found.regret == pytest.approx(rstp.route(network).regret * factor, rel=1e-12, abs=0)


@pytest.mark.parametrize("huge", [10**9, 2**53, 1e18, 1e99])
def test_a_huge_cost_leaves_the_rest_exact(huge):
    for seed in range(25):
        rows, *ends = random_trip(seed)
        rows += [(*ends, 0, huge), (ends[0], 1, huge, huge)]
        found = route(rows, *ends)
        assert (found.status, found.regret) == ("optimal", least_regret(rows, *ends))


@pytest.mark.parametrize("top", [10**14, 10**15, 2**53 - 9])
def test_whole_costs_with_huge_sums_are_exact_or_not_called_optimal(top):
    rng = random.Random(1)
    rows = [
        (at, at + 1, rng.randint(0, 3), top + rng.randint(0, 3)) for at in range(9) for _ in "ab"
    ]
    found = route(rows, 0, 9)
    assert found.status == ("optimal" if top == 10**14 else "heuristic")
    assert found.lower_bound <= float(least := least_regret(rows, 0, 9))
    assert found.status != "optimal" or checked_regret(rows, found) == least


@pytest.mark.parametrize("name", ["sweeps", "search"])
def test_a_run_that_is_stopped_anywhere_has_a_route_and_a_true_bound(name, monkeypatch):
    network = rstp.generate("directed-grid", 400, 1, width=5)
    least, statuses = rstp.route(network).regret, set()
    for looks in range(0, 60 if name == "sweeps" else 40, 3):
        monkeypatch.setattr(Monitor, "seconds", lambda _, clock=itertools.count(): next(clock))  # noqa: B008
        found = rstp.route(network, method=name, time_limit=looks)
        assert found.lower_bound <= least <= found.regret == checked_regret(rows_of(network), found)
        statuses.add(found.status)
    assert "time_limit" in statuses


@pytest.mark.parametrize("name", ["mip", "benders"])
def test_a_mip_that_is_stopped_has_a_route_and_a_true_bound(name):
    network = rstp.generate("directed-grid", 2000, 1, width=8)
    found, least = rstp.route(network, method=name, time_limit=1), rstp.route(network).regret
    assert found.status == "time_limit" and least / 2 < found.lower_bound < least <= found.regret


def test_at_the_memory_limit_there_is_a_route_and_a_true_bound():
    network, statuses = rstp.generate("directed-grid", 1500, 2, width=10), []
    least = rstp.route(network).regret
    for megabytes in (0.001, 2, 4, 8, 16, 500):
        found = rstp.route(network, memory_limit=megabytes)
        assert found.lower_bound <= least <= found.regret
        statuses.append(found.status)
    assert statuses[:2] == ["memory_limit"] * 2 and statuses[-1] == "optimal"


def test_a_gap_and_ctrl_c_stop_the_run():
    network = rstp.generate("directed-grid", 1500, 2, width=10)
    assert 0 < rstp.route(network, gap=0.45).gap <= 0.45

    def press(_):
        raise KeyboardInterrupt

    assert rstp.route(network, callback=press).status == "interrupted"


def test_the_optima_that_were_proved_apart_from_this_project():
    lines = Path(__file__).with_name("reference.jsonl").read_text().splitlines()
    assert len(lines) > 3
    for case in map(json.loads, lines):
        found = route([*map(tuple, case["arcs"])], case["origin"], case["destination"])
        assert (found.status, found.regret) == ("optimal", case["regret"]), case["name"]
