"""The search's own bookkeeping: cutoffs for parts, what it remembers, and its bound on the way."""

from collections import Counter

import pytest

import rstp
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import undecided
from rstp.csp.csm.search import branch_and_bound
from rstp.csp.csm.search.branch_and_bound import Search
from rstp.csp.csm.subsolver import Subsolver
from rstp.method.monitor import Monitor
from rstp.preprocess import reduce
from tests.csp.csm.subproblems import new_search, whole
from tests.oracles import least_regret, network, rows_of


def test_a_part_beaten_under_one_cutoff_is_solved_again_under_a_higher(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_WORTH_A_CUTOFF", 0)
    seen = Counter()
    for seed in range(60):
        first, second = (rstp.generate("alike", 5, seed + more) for more in (0, 100))
        packed = whole(network(*rows_of(first), *((-a, -b, *c) for a, b, *c in rows_of(second))))
        least, context = least_regret(first) + least_regret(second), new_search(packed).context
        monkeypatch.setattr("rstp.csp.csm.rules.switches.play_steps", lambda _: 1)
        for cutoff in (least - 300, least - 20, least, least + 1):
            search = Search(context, Node(packed, undecided(packed)), cutoff)
            assert search.run() and search.best == min(cutoff, least)
            seen.update(tree is None for _, tree in context.solved.values())
    assert seen[True] > 50 < seen[False]


@pytest.mark.parametrize("most_open", [0, 2])
def test_the_bound_holds_at_each_step_of_a_dive(most_open):
    for seed in range(20):
        instance = rstp.generate("alike", 7, seed)
        search, least = new_search(whole(instance), bounding=False), rstp.solve(instance).regret
        search.context.most_open = most_open
        while search.step() and search.visited < 200:
            assert search.bound() <= least


def test_a_part_that_was_cut_short_is_not_remembered_as_solved():
    problem, monitor = reduce(rstp.generate("alike", 8, seed=1)), Monitor(0)
    solver, packed = Subsolver(problem, monitor), whole(rstp.generate("alike", 8, seed=1))
    first, again = (solver.solve(packed, undecided(packed)) for _ in range(2))
    assert first.bound < first.value and again.bound < again.value
