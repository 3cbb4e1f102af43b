import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rstp
from rstp.arrays import sort_keys
from rstp.graph.bottleneck import bottlenecks
from rstp.graph.mst import minimum_spanning_tree
from rstp.graph.multigraph import INFINITY
from rstp.graph.sorting import ascending
from rstp.preprocess.unpacking import unpack
from tests.oracles import forest, multigraphs, rows_of


@given(st.integers(0, 2**32), st.integers(0, 3000), st.integers(0, 63), st.booleans())
def test_the_sort_is_stable_on_any_keys(seed, size, bits, skewed):
    rng = np.random.default_rng(seed)
    key = rng.integers(-(2**bits), 2**bits - 1, size, endpoint=True)
    if skewed:
        key >>= rng.integers(0, 63, size)
    assert ascending(key).tolist() == np.argsort(key, kind="stable").tolist()


@given(st.lists(st.floats(allow_nan=False), min_size=2, max_size=2))
def test_sort_keys_compare_as_their_floats(pair):
    a, b = sort_keys(np.array(pair)).tolist()
    assert (a < b, a == b) == (pair[0] < pair[1], pair[0] == pair[1])


@pytest.mark.parametrize("family", ["class1", "class7", "euclidean"])
def test_the_dense_mst_is_kruskals_tree_on_ties_too(family):
    instance = rstp.generate(family, 120)
    graph, lower, _ = unpack(instance)
    cost = lower.astype(np.int64)
    expected = forest(rows_of(instance), np.argsort(cost, kind="stable").tolist())
    assert minimum_spanning_tree(graph, cost).tolist() == expected


@given(multigraphs(most_nodes=12, most_extra=12))
def test_a_bottleneck_is_the_cost_at_which_other_edges_join_the_ends(instance):
    rows, (graph, lower, _) = rows_of(instance), unpack(instance)
    for edge, found in enumerate(bottlenecks(graph, lower.astype(np.int64))[1]):
        joining = [
            ceiling
            for ceiling in [-INFINITY, *(row[2] for row in rows)]
            for cheap in [[e for e, row in enumerate(rows) if e != edge and row[2] <= ceiling]]
            if edge not in forest(rows, [*cheap, edge])
        ]
        assert found == min(joining, default=INFINITY)
