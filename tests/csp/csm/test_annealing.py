"""Annealing on F: its moves against the definition, and its trees against the optimum."""

import itertools
import random

import numpy as np
import pytest

import rstp
from rstp.csp.csm.helpers import metropolis
from rstp.csp.csm.helpers.annealing import Annealing
from rstp.csp.csm.helpers.helper import Job
from rstp.csp.csm.helpers.roster import HELPERS
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.subproblem import restrict, view
from rstp.method.monitor import Monitor
from tests.csp.csm.subproblems import new_search, sides, some_fate, whole
from tests.oracles import mst_cost, networkx_regret, random_multigraph, set_regret


@pytest.mark.interpreted
def test_a_cold_move_is_made_just_if_it_lowers_f():
    moves = 0
    for seed in range(150):
        rng = random.Random(seed)
        packed = whole(random_multigraph(rng, most_nodes=25, most_extra=30))
        packed = restrict(packed, some_fate(rng, packed))[0]
        prune_once(packed, True)
        problem, (designer, adversary) = view(packed), sides(packed)
        if not designer:
            continue

        def f(chosen, problem=problem, designer=designer, adversary=adversary):
            cost = np.where(chosen, problem.least, problem.most)
            own = set_regret(adversary, set(np.flatnonzero(chosen))) - cost[chosen > 0].sum()
            return own + mst_cost(designer, cost.tolist())

        land, chosen = (
            metropolis.new_landscape(problem),
            np.array([rng.randint(0, 1) for _ in designer]),
        )
        metropolis.choose(land, chosen)
        for edge in range(len(designer)):
            other = chosen.copy()
            other[edge] ^= 1
            change = f(other) - f(chosen)
            metropolis.sweep(land, np.array([edge]), 0.0, 10**6, seed)
            chosen = land.records[metropolis.CHOSEN :: metropolis.RECORD].copy()
            assert not change or (chosen[edge] == other[edge]) == (change < 0)
            moves += change != 0
    assert moves > 1000


@pytest.mark.parametrize("seed", range(3))
def test_annealing_alone_comes_near_the_optimum(seed):
    packed = whole(instance := rstp.generate("alike-grid", 36, seed))
    prune_once(packed, True)
    search, best = new_search(packed), rstp.solve(instance)
    search.offer_nearest(np.zeros(instance.num_edges, bool))
    helper = Annealing(job := Job(search, packed))
    while job.notes.get("annealing", 0) < 7:
        helper.step()
    assert search.best == networkx_regret(instance, search.tree)
    assert search.best <= 1.02 * best.regret < best.midpoint_regret


def within(looks, instance, monkeypatch, **options):
    monkeypatch.setattr(Monitor, "seconds", lambda _, checks=itertools.count(): next(checks))  # noqa: B008
    return rstp.solve(instance, time_limit=looks, **options)


def test_it_betters_a_wide_grid_in_the_same_way_each_time_and_on_two_threads(monkeypatch):
    grid = rstp.generate("alike-grid", 900, seed=1)
    monkeypatch.setattr("rstp.csp.csm.helpers.annealing._LANE", 200)
    first, second, shared = (within(300, grid, monkeypatch, threads=n) for n in (1, 1, 2))
    assert first.edges == second.edges and shared.regret == networkx_regret(grid, shared.edges)
    for name in "stars", "annealing":
        monkeypatch.delitem(HELPERS, name)
    assert max(first.regret, shared.regret) < 0.95 * within(60, grid, monkeypatch).regret


def test_local_search_anneals_too():
    result = rstp.solve(rstp.generate("alike-grid", 400, seed=1), "local")
    assert result.status == "heuristic" and result.regret < 0.82 * result.midpoint_regret
