"""Each claim of docs/tables.md, against enumeration."""

import itertools
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import rstp
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, free_edges, new_subproblem, view
from rstp.csp.csm.search import context
from rstp.csp.csm.tables import passes
from rstp.csp.csm.tables.budget import Budget
from rstp.csp.csm.tables.dominance import excess
from rstp.csp.csm.tables.passes import Pass
from rstp.csp.csm.tables.plan import WIDEST
from rstp.csp.csm.tables.summary import END, FRAME, new_link, project
from rstp.preprocess.unpacking import unpack
from tests.csp.csm.forcing import forced_tables, tiny_joins
from tests.csp.csm.subproblems import randoms, sides, subproblem, values, whole
from tests.oracles import (
    least_regret,
    mst_cost,
    random_multigraph,
    set_regret,
)

RANKS = np.arange(100)  # each rank weighs itself


def with_marginals(rng):
    """A subproblem with free edges. In a third of them, a tree can cost nearly 2**60."""
    while not len(free_edges(packed := subproblem(rng))) or len(view(packed).lower) < 2:
        pass
    problem = view(packed)
    if rng.random() < 1 / 3:
        factor = 2**60 // problem.adversary.nodes // (int(problem.upper.max()) + 1)
        jitter = np.array([rng.randint(0, 2) for _ in problem.lower])
        problem.lower[:], problem.upper[:] = (
            problem.lower * factor + jitter,
            problem.upper * factor + jitter,
        )
    prune_once(packed, True)
    return packed


def finish(packed, size, rng, memory=2**30):
    with tiny_joins(rng):
        run = Pass(packed, Budget(memory), rng.randrange(99), size)
        while not run.is_over:
            run.step()
    return run


@settings(max_examples=100)
@given(randoms)
def test_the_minimisers_of_f_are_the_optimal_trees(rng):
    packed = with_marginals(rng)
    problem, (designer, adversary), known = view(packed), sides(packed), values(packed)
    free, scale = range(len(designer)), rng.choice([1, 1000])
    least, most = problem.least.tolist(), problem.most.tolist()
    f = {}
    for chosen in itertools.chain(
        *(itertools.combinations(free, size) for size in range(len(free) + 1))
    ):
        cost = [scale * least[e] - 1 if e in chosen else scale * most[e] + 1 for e in free]
        value = scale * set_regret(adversary, chosen) - sum(cost[e] for e in chosen)
        f[frozenset(problem.edges[list(chosen)].tolist())] = value + mst_cost(designer, cost)
    optimum = min(known.values())
    assert min(f.values()) == scale * optimum
    assert {s for s in f if f[s] == scale * optimum} == {t for t in known if known[t] == optimum}


def random_links(rng, nodes, count):
    return [(rng.randrange(nodes), rng.randrange(nodes), rng.randrange(12)) for _ in range(count)]


def weight(links):
    return mst_cost(links, [link[2] for link in links])


def packed_links(links):
    return np.array([*sorted(new_link(w, a, b) for a, b, w in links), END])


def unpacked_links(words):
    words = itertools.takewhile(lambda word: word != END, words.tolist())
    return [(word & 255, word >> 8 & 255, word >> 32) for word in words]


@given(randoms)
@pytest.mark.interpreted
def test_a_summary_stands_for_its_cluster_beside_any_outside(rng):
    kept, out = rng.randint(1, 5), np.zeros(FRAME, np.int64)
    halves = [random_links(rng, 8, rng.randint(0, 7)) for _ in range(2)]
    settled = project(*map(packed_links, halves), np.zeros(8, np.int64), kept, RANKS, out)
    summary = unpacked_links(out)
    assert len(summary) < kept and all(max(link[:2]) < kept for link in summary)
    for size in range(6):
        outside = random_links(rng, kept, size)
        assert weight(halves[0] + halves[1] + outside) == settled + weight(summary + outside)


@given(randoms)
@pytest.mark.interpreted
def test_the_excess_bounds_every_outside_above_the_floor(rng):
    nodes = rng.randint(2, 4)
    p, q, floor = (
        [(rng.randrange(b), b, rng.randrange(9)) for b in range(1, nodes)] for _ in "pqf"
    )
    words = [packed_links(links)[:-1] for links in (p, q, floor)]
    bound = excess(*words, RANKS, weight(p) - weight(q + floor), np.zeros(3 * FRAME, np.int64))
    tree = nx.Graph([(a, b, {"weight": w}) for a, b, w in floor])
    options = []
    for a, b in itertools.combinations(range(nodes), 2):
        path = itertools.pairwise(nx.shortest_path(tree, a, b))
        lowest = max(tree.edges[edge]["weight"] for edge in path)
        options.append([(a, b, lowest + extra) for extra in (0, rng.randint(1, 4), 99)])
    gaps = [weight(p + list(x)) - weight(q + list(x)) for x in itertools.product(*options)]
    assert max(gaps) <= bound
    assert nodes > 2 or max(gaps) == bound


def test_a_pass_keeps_an_optimal_tree_at_any_cap_or_memory():
    outcomes = Counter()
    for seed in range(1200):
        rng = random.Random(seed)
        packed, cap = with_marginals(rng), rng.choice([1, 2, 4, 8, 16, 10**6])
        memory = rng.choice([2**30, 2**30, 2**30, rng.randrange(30_000)])
        names, known = free_edges(packed), values(packed)
        fate = finish(packed, cap, rng, memory).fate()[: len(names)]
        selected, allowed = set(names[fate == SELECT]), set(names[fate != REJECT])
        left = [value for tree, value in known.items() if selected <= tree <= allowed]
        assert min(left) == min(known.values())
        assert fate.all() or cap < 10**6 or memory < 2**30
        outcomes[bool(fate.any()), bool(fate.all())] += 1
    assert min(outcomes.values()) > 50 and len(outcomes) == 3


@pytest.mark.interpreted
def test_a_table_that_fills_up_decides_nothing(monkeypatch):
    verdicts, accepts = Counter(), Pass._accepts

    def counted(self, rows):
        verdicts[verdict := accepts(self, rows)] += 1
        return verdict

    monkeypatch.setattr(Pass, "_accepts", counted)
    monkeypatch.setattr(passes, "_SMALL", 1)
    for seed in range(400):
        rng = random.Random(seed)
        packed = with_marginals(rng)
        run, known = Pass(packed, Budget(2**30), seed, 10**6), values(packed)
        run._too_many = rng.randint(2, 5)
        while not run.is_over:
            run.step()
        names = free_edges(packed)
        fate = run.fate()[: len(names)]
        selected, allowed = set(names[fate == SELECT]), set(names[fate != REJECT])
        assert min(v for t, v in known.items() if selected <= t <= allowed) == min(known.values())
    assert verdicts[False] > 30 < verdicts[True]


@pytest.mark.interpreted
def test_sixty_bits_of_many_parallel_edges_do_not_overflow():
    rng, size = random.Random(1), 40
    graph = unpack(rstp.Instance.from_arrays([0] * size, [1] * size, [0] * size, [1] * size))[0]
    lower = np.array([rng.randrange(9) for _ in range(size)])
    packed = new_subproblem(graph, lower, np.array([2**59 - rng.randrange(9) for _ in lower]))
    prune_once(packed, True)
    [chosen] = np.flatnonzero(finish(packed, 10**6, rng).fate() == SELECT).tolist()
    known = values(packed)
    assert known[frozenset([chosen])] == min(known.values())


@pytest.mark.parametrize("threads", [1, 3])
def test_csm_agrees_with_enumeration_when_tables_go_first(threads):
    kinds = Counter()
    for seed in range(500):
        rng = random.Random(seed)
        instance = random_multigraph(rng, most_nodes=7, most_extra=7)
        switches = {rule: rng.random() < 0.6 for rule in ("pruning", "bounding", "splitting")}
        with forced_tables(rng) as ended:
            result = rstp.solve(instance, threads=threads, **switches)
        assert (result.status, result.regret) == ("optimal", least_regret(instance))
        kinds.update({type(run) for run in ended})
    assert kinds[Pass] > 100


@pytest.mark.parametrize("seed", range(12))
def test_tables_agree_with_the_search_alone_on_larger_networks(seed):
    family, nodes = [("grid", 196), ("euclidean", 60), ("class1", 40)][seed % 3]
    instance = rstp.generate(family, nodes, seed, **({"whole": True} if seed in (0, 2, 3) else {}))
    least = rstp.solve(instance, tables=False).regret
    with forced_tables(random.Random(seed)):
        result = rstp.solve(instance, threads=1 + seed % 2)
    assert (result.status, result.regret) == ("optimal", least)


def test_a_plan_stops_short_where_the_network_is_too_wide():
    packed = whole(rstp.generate("equal", 150, seed=1, degree=20))
    prune_once(packed, True)
    run = finish(packed, 2, random.Random(1))
    assert np.diff(run._layout.start[::2]).max() - 2 <= WIDEST < run.width
    assert len(run.fate()) == 1500


def test_without_memory_for_tables_the_search_still_proves(monkeypatch):
    instance = rstp.generate("grid", 400, seed=1)
    least = rstp.solve(instance).regret
    monkeypatch.setattr(context, "_MEMORY", 0)
    result = rstp.solve(instance)
    assert (result.status, result.regret) == ("optimal", least)


def test_tables_prove_a_grid_that_the_search_cannot_and_the_same_way_each_time():
    instance = rstp.generate("grid", 10_000, seed=1)
    first, second, shared = (rstp.solve(instance, threads=threads) for threads in (1, 1, 2))
    assert first.status == shared.status == "optimal" and first.regret == shared.regret
    assert (first.edges, first.search_nodes) == (second.edges, second.search_nodes)
