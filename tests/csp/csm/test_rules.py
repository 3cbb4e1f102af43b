"""Each rule of CSM alone, against enumeration."""

import itertools
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rstp
from rstp.csp.csm.helpers.central import CentralSearch
from rstp.csp.csm.helpers.helper import Job
from rstp.csp.csm.rules.bound import fix_by_reduced_cost, papers_bound, play
from rstp.csp.csm.rules.prune import prune, prune_once
from rstp.csp.csm.rules.split import join, label_parts, split
from rstp.csp.csm.rules.subproblem import (
    REJECT,
    SELECT,
    fingerprint,
    free_edges,
    has_one_interval,
    new_subproblem,
    restrict,
    undecided,
    view,
)
from rstp.csp.csm.rules.twins import prune_twins
from rstp.graph.arithmetic import UNBOUNDED
from rstp.preprocess.unpacking import unpack
from tests.csp.csm.subproblems import (
    new_search,
    randoms,
    sides,
    some_fate,
    subproblem,
    subproblems,
    values,
    whole,
)
from tests.oracles import (
    forest,
    multigraphs,
    random_multigraph,
    rows_of,
    set_regret,
)

BITS = 20


@given(multigraphs(), randoms)
def test_the_regret_is_submodular(instance, rng):
    rows = rows_of(instance)
    edge, *others = rng.sample(range(len(rows)), len(rows))
    gains = [
        set_regret(rows, {edge, *others[:size]}) - set_regret(rows, others[:size])
        for size in range(len(rows))
    ]
    assert gains == sorted(gains, reverse=True)


@given(subproblems)
def test_the_marginal_formula_gives_both_ends_of_each_range(packed):
    prune_once(packed, True)
    problem, adversary = view(packed), sides(packed)[1]
    free = set(range(len(problem.edges)))
    for edge in free:
        assert problem.most[edge] == set_regret(adversary, {edge}) - set_regret(adversary, ())
        assert problem.least[edge] == set_regret(adversary, free) - set_regret(
            adversary, free - {edge}
        )


@settings(max_examples=500)
@given(subproblems, st.booleans())
@pytest.mark.interpreted
def test_pruning_keeps_an_optimal_tree_and_every_value(packed, by_marginals):
    before = values(packed)
    rest, settled, selected, left, _ = prune(packed, undecided(packed), by_marginals, False)
    after = {tree | set(selected.tolist()): settled + value for tree, value in values(rest).items()}
    assert not len(left) and after.items() <= before.items()
    assert min(after.values()) == min(before.values())
    assert by_marginals or after == before


def test_twins_alone_keep_an_optimal_tree():
    decided = Counter()
    for seed in range(1500):
        packed = subproblem(random.Random(seed))
        packed = prune(packed, undecided(packed), False, False)[
            0
        ]  # the marginals, and no loop or bridge
        prune_twins(packed, fate := undecided(packed))
        rest, settled = restrict(packed, fate)
        assert settled + min(values(rest).values()) == min(values(packed).values())
        decided.update(set(fate.tolist()))
    assert decided[SELECT] > 100 < decided[REJECT]


@settings(max_examples=300)
@given(subproblems, st.integers(1, 40))
@pytest.mark.interpreted
def test_the_prices_underestimate_every_tree(packed, steps):
    known, names = values(packed), free_edges(packed).tolist()
    for _ in range(2):  # cold, then from where the first play ended
        bound, base, _, prices, value, tree, _ = play(packed, steps, UNBOUNDED, BITS, False)
        for edges, exact in known.items():
            assert sum(prices[names.index(edge)] for edge in edges) <= (exact - base) << BITS
        assert bound <= min(known.values()) <= value == known[frozenset(names[at] for at in tree)]
    assert papers_bound(packed).bound <= min(known.values())


@given(subproblems, st.integers(0, 3))
@pytest.mark.interpreted
def test_reduced_cost_fixing_keeps_every_tree_up_to_the_limit(packed, slack):
    known, names = values(packed), free_edges(packed)
    limit = min(known.values()) + slack
    _, base, cheapest, prices, *_ = play(packed, 20, UNBOUNDED, BITS, False)
    fate = fix_by_reduced_cost(packed, prices, ((limit - base) << BITS) - cheapest)[0][: len(names)]
    for tree in (tree for tree, value in known.items() if value <= limit):
        assert set(names[fate == SELECT]) <= tree <= set(names[fate != REJECT])


@settings(max_examples=500)
@given(subproblems, randoms)
@pytest.mark.interpreted
def test_parts_add_up_and_any_of_their_trees_join(packed, rng):
    prune_once(packed, True)  # only for the marginals, so that pruning hides no case
    known, parts = values(packed), [values(part) for part in split(packed)]
    assert sum(min(part.values()) for part in parts) == min(known.values())
    picks = [rng.choice(list(part.items())) for part in parts]
    joined = join(packed, np.array([edge for tree, _ in picks for edge in tree], np.int64))
    assert known[frozenset(joined.tolist())] <= sum(value for _, value in picks)


def test_the_split_tests_meet_real_splits():
    problems = [subproblem(random.Random(seed)) for seed in range(100)]
    for packed in problems:
        prune_once(packed, True)
    sizes = [[len(free_edges(part)) for part in split(packed)] for packed in problems]
    assert sum(len(parts) > 1 and parts[-2] > 1 for parts in sizes) > 10


@given(randoms)
def test_subproblems_with_one_fingerprint_have_the_same_values(rng):
    packed, seen = whole(random_multigraph(rng)), {}
    for _ in range(12):
        rest = prune(packed, some_fate(rng, packed), False, False)[0]
        assert seen.setdefault(fingerprint(rest), values(rest)) == values(rest)


@settings(max_examples=300)
@given(multigraphs(most_nodes=7, most_extra=7), randoms)
@pytest.mark.interpreted
def test_the_dolls_find_the_central_tree_even_if_the_two_graphs_differ(instance, rng):
    graph, size = unpack(instance)[0], instance.num_edges
    packed = new_subproblem(graph, np.full(size, 2), np.full(size, 5))
    if rng.random() < 0.5:
        adversary, order = view(packed).adversary, rng.sample(range(size), size)
        adversary.source[:], adversary.target[:] = adversary.source[order], adversary.target[order]
    if (tree := forest(sides(packed)[0], range(size)))[1:]:
        fate = undecided(packed)
        fate[tree[: rng.randint(0, len(tree) - 1)]] = SELECT
        packed = restrict(packed, fate)[0]
    assert has_one_interval(packed)
    search, known = new_search(packed), values(packed)
    dolls = CentralSearch(Job(search, packed), decisions=7)
    while not dolls.is_over:
        dolls.step()
    assert (
        search.bound()
        == search.best
        == known[frozenset(search.tree.tolist())]
        == min(known.values())
    )


@given(subproblems)
def test_a_central_part_has_one_interval_and_no_cheap_decided_edge(packed):
    designer, adversary = sides(packed)
    alike = len({row[2:] for row in designer}) == len({row[3] for row in adversary}) == 1
    assert has_one_interval(packed) == alike


def linked_by_walking(edges, low, high):
    """Each pair that the split must join, from NetworkX's paths in the tree of ``high``."""
    forest, tree = nx.utils.UnionFind(), nx.Graph()
    for edge in sorted(range(len(edges)), key=high.__getitem__):
        a, b = edges[edge][:2]
        if forest[a] != forest[b]:
            forest.union(a, b)
            tree.add_edge(a, b, name=edge)
    for edge, (a, b, *_) in enumerate(edges):
        for step in itertools.pairwise(nx.shortest_path(tree, a, b)):
            if high[other := tree.edges[step]["name"]] > low[edge]:
                yield edge, other


@pytest.mark.parametrize("seed", range(40))
def test_jumps_give_the_parts_that_walking_each_path_gives(seed):
    """On long thin trees, where a path takes jumps within jumps."""
    rng, nodes = random.Random(seed), 300
    rows = [
        (max(0, b - rng.choice([1, 1, 1, 4])), b, 0, rng.randrange(1000)) for b in range(1, nodes)
    ]
    for _ in range(rng.choice([5, 20, 60])):
        a, low = rng.randrange(nodes), rng.randrange(rng.choice([500, 900]), 1000)
        rows.append((a, (a + rng.randrange(1, rng.choice([9, nodes]))) % nodes, low, 1000))
    problem = view(packed := whole(rstp.Instance.from_arrays(*zip(*rows, strict=True))))
    expected = nx.empty_graph(len(rows))
    expected.add_edges_from(linked_by_walking(rows, problem.lower, problem.upper))
    part = label_parts(packed)[0]
    found = sorted(np.flatnonzero(part == own).tolist() for own in np.unique(part))
    assert found == sorted(map(sorted, nx.connected_components(expected))) and 1 < len(found) < len(
        rows
    )
