"""Branching on blocks, against enumeration at random levels."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

import rstp
from rstp.csp.csm.helpers import blocks
from rstp.csp.csm.helpers.blocks import Blocks, choose_level
from rstp.csp.csm.helpers.helper import Job
from rstp.csp.csm.rules.subproblem import free_edges, view
from rstp.method.monitor import Monitor
from tests.csp.csm.forcing import forced_blocks
from tests.csp.csm.subproblems import new_search, subproblem, values, whole
from tests.oracles import random_multigraph, with_costs
from tests.planning.test_planning import flipped, regrets, some_constraints


def test_blocks_alone_prove_the_optimum_with_a_valid_bound_at_every_step(monkeypatch):
    monkeypatch.setattr(blocks, "_DECISIONS", 5)
    seen = Counter()
    for seed in range(1200):
        rng = random.Random(seed)
        packed = subproblem(rng) if seed % 3 else whole(rstp.generate("alike", 5, seed))
        if not len(free_edges(packed)):
            continue
        problem, known, search = view(packed), values(packed), new_search(packed)
        level = int(rng.choice([*problem.lower, *problem.upper])) if seed % 2 else 10
        helper, least = Blocks(Job(search, packed), level), min(known.values())
        while not helper.is_over:
            helper.step()
            assert search.bound() <= least
        assert search.bound() == search.best == known[frozenset(search.tree.tolist())] == least
        seen[helper.visited > 2] += 1
    assert min(seen.values()) > 100


@pytest.mark.parametrize("factor", [1, np.pi])
def test_given_links_flips_and_alternatives_are_right_through_blocks(factor):
    used = 0
    for seed in range(60):
        rng = random.Random(seed)
        plain = random_multigraph(rng, 5, 6) if seed % 2 else rstp.generate("alike", 5, seed)
        limits, instance = some_constraints(plain, rng), with_costs(plain, lambda c: c * factor)
        known = regrets(plain, **limits)
        with forced_blocks(rng) as hired:
            found = rstp.explain(instance, **limits)
            ranked = [result.regret / factor for result in rstp.alternatives(instance, 5, **limits)]
        assert ranked == pytest.approx(sorted(known.values())[:5], abs=1e-9)
        assert found.flipped_regret / factor == pytest.approx(
            flipped(plain, found, known), abs=1e-9
        )
        used += any(helper.visited for helper in hired)
    assert used > 10


@pytest.mark.parametrize(("family", "seed"), list(itertools.product(["alike", "gk-1"], range(4))))
def test_blocks_agree_with_the_search_alone(family, seed, monkeypatch):
    instance = rstp.generate(family, 11 if family == "alike" else 13, seed)
    with_blocks = [rstp.solve(instance, threads=threads).regret for threads in (1, 2)]
    monkeypatch.setattr(blocks, "choose_level", lambda _: None)
    assert with_blocks == [rstp.solve(instance).regret] * 2


@pytest.mark.parametrize("family", ["alike", "gk-1"])
def test_dense_networks_are_proved_in_few_nodes_and_can_be_stopped(family, monkeypatch):
    best = rstp.solve(instance := rstp.generate(family, 40, seed=1), time_limit=60)
    assert best.status == "optimal" and best.search_nodes < 200
    for patience in range(0, 120, 7):
        monkeypatch.setattr(Monitor, "seconds", lambda _, checks=itertools.count(): next(checks))  # noqa: B008
        result = rstp.solve(instance, time_limit=patience)
        assert result.lower_bound <= best.regret <= result.regret


def test_a_level_is_chosen_only_below_a_wide_gap_on_a_dense_graph():
    levels = [choose_level(whole(rstp.generate(f, 36))) for f in ("alike", "alike-grid", "gk-u")]
    assert levels == [10, None, None]


def test_too_many_partitions_leave_the_proof_to_the_search(monkeypatch):
    least = rstp.solve(instance := rstp.generate("alike", 10, seed=1)).regret
    monkeypatch.setattr(blocks, "_MOST_PARTITIONS", 3)
    result = rstp.solve(instance)
    assert (result.status, result.regret) == ("optimal", least)
