"""Annealing on F: its moves against the definition, and its trees against the optimum."""

import csv
import itertools
import random

import numpy as np
import pytest

import rstp
from rstp.csp.csm.helpers import metropolis, windows
from rstp.csp.csm.helpers.annealing import Annealing, StarMoves, Windows
from rstp.csp.csm.helpers.helper import Job
from rstp.csp.csm.helpers.roster import HELPERS
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.subproblem import restrict, view
from rstp.method.monitor import Monitor
from tests.csp.csm.subproblems import new_search, sides, some_fate, whole
from tests.oracles import ROOT, mst_cost, networkx_regret, random_multigraph, set_regret


def f(chosen, problem, designer, adversary):
    cost = np.where(chosen, problem.least, problem.most)
    own = set_regret(adversary, set(np.flatnonzero(chosen))) - cost[chosen > 0].sum()
    return own + mst_cost(designer, cost.tolist())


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

        land, chosen = (
            metropolis.new_landscape(problem),
            np.array([rng.randint(0, 1) for _ in designer]),
        )
        metropolis.choose(land, chosen)
        for edge in range(len(designer)):
            other = chosen.copy()
            other[edge] ^= 1
            change = f(other, problem, designer, adversary) - f(
                chosen, problem, designer, adversary
            )
            metropolis.sweep(land, np.array([edge]), 0.0, 10**6, seed)
            chosen = land.records[metropolis.CHOSEN :: metropolis.RECORD].copy()
            assert not change or (chosen[edge] == other[edge]) == (change < 0)
            moves += change != 0
    assert moves > 1000


@pytest.mark.interpreted
@pytest.mark.parametrize("move", ["window", "stars"])
def test_compound_moves_without_slack_never_raise_f(move):
    lowered = 0
    for seed in range(60):
        rng = random.Random(seed)
        packed = whole(random_multigraph(rng, most_nodes=25, most_extra=30))
        packed = restrict(packed, some_fate(rng, packed))[0]
        prune_once(packed, True)
        problem, (designer, adversary) = view(packed), sides(packed)
        if not designer:
            continue
        land = metropolis.new_landscape(problem)
        metropolis.choose(land, np.array([rng.randint(0, 1) for _ in designer]))
        values = []
        for turn in range(5):
            values.append(f(metropolis.chosen_edges(land), problem, designer, adversary))
            if move == "window":
                windows.reheat(land, windows.new_ladder(land), 6, 0.0, seed * 9 + turn)
            else:
                metropolis.sweep_stars(land, np.arange(problem.adversary.nodes), 0.0, turn)
        assert values == sorted(values, reverse=True)
        lowered += values[-1] < values[0]
    assert lowered > 25


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("kind", "family", "runs"),
    [(Annealing, "alike-grid", 7), (Windows, "alike-grid", 5), (StarMoves, "equal", 6)],
)
def test_each_annealer_alone_comes_near_the_optimum(kind, family, runs, seed):
    packed = whole(instance := rstp.generate(family, 36, seed))
    prune_once(packed, True)
    search, best = new_search(packed), rstp.solve(instance)
    search.offer_nearest(np.zeros(instance.num_edges, bool))
    helper = kind(job := Job(search, packed))
    while job.notes.get(kind.name, 0) < runs:
        helper.step()
    assert search.best == networkx_regret(instance, search.tree)
    assert search.best <= max(1.02 * best.regret, best.regret + 1) < best.midpoint_regret


def within(looks, instance, monkeypatch, **options):
    monkeypatch.setattr(Monitor, "seconds", lambda _, checks=itertools.count(): next(checks))  # noqa: B008
    return rstp.solve(instance, time_limit=looks, **options)


def test_it_betters_a_wide_grid_in_the_same_way_each_time_and_on_two_threads(monkeypatch):
    grid = rstp.generate("alike-grid", 900, seed=1)
    first, second, shared = (within(300, grid, monkeypatch, threads=n) for n in (1, 1, 2))
    assert first.edges == second.edges and shared.regret == networkx_regret(grid, shared.edges)
    for name in "stars", "annealing", "star moves", "windows":
        monkeypatch.delitem(HELPERS, name)
    assert max(first.regret, shared.regret) < 0.95 * within(60, grid, monkeypatch).regret


def test_local_search_anneals_too():
    result = rstp.solve(rstp.generate("alike-grid", 400, seed=1), "local")
    assert result.status == "heuristic" and result.regret < 0.82 * result.midpoint_regret


def test_the_best_known_trees_have_their_listed_regrets():
    rows = list(csv.DictReader((ROOT / "benchmarks/trees.csv").read_text().splitlines()))
    assert len(rows) == 55
    for row in rows:
        family, nodes, seed = row["instance"].split("/")
        instance, bits = rstp.generate(family, int(nodes), int(seed)), int(row["tree"], 16)
        tree = [edge for edge in range(instance.num_edges) if bits >> edge & 1]
        assert networkx_regret(instance, tree) == float(row["regret"])
