"""The first tree from whole stars."""

import random

import networkx as nx
import numpy as np
import pytest

import rstp
from rstp.csp.csm.helpers.annealing import Stars
from rstp.csp.csm.helpers.greedy_stars import star_forest
from rstp.csp.csm.helpers.helper import Job
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.subproblem import restrict, view
from tests.csp.csm.subproblems import new_search, sides, some_fate, whole
from tests.oracles import networkx_regret, random_multigraph


@pytest.mark.interpreted
def test_the_stars_make_a_forest_of_any_subproblem():
    edges = 0
    for seed in range(300):
        rng = random.Random(seed)
        packed = whole(random_multigraph(rng, most_nodes=25, most_extra=30))
        prune_once(packed := restrict(packed, some_fate(rng, packed))[0], True)
        if designer := sides(packed)[0]:
            forest = nx.MultiGraph(
                [designer[e][:2] for e in np.flatnonzero(star_forest(view(packed)))]
            )
            assert not forest or nx.is_forest(forest)
            edges += forest.size()
    assert edges > 100


@pytest.mark.parametrize(
    ("family", "most"),
    [("lattice", 0.72), ("alike-grid", 0.82), ("streets", 0.85), ("equal", 0.85)],
)
def test_one_short_run_is_far_below_the_midpoint_tree(family, most):
    prune_once(packed := whole(instance := rstp.generate(family, 900, seed=1)), True)
    helper = Stars(job := Job(search := new_search(packed), packed))
    while not helper.is_over:
        helper.step()
    midpoint = rstp.solve(instance, "midpoint").regret
    assert networkx_regret(instance, search.tree) < most * midpoint
    piece = Stars(Job(search, packed, job.notes.copy()))
    assert piece.step() and piece.is_over and not piece.work  # so it does not run again
