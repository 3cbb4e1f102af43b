import itertools

import pytest
from hypothesis import given, settings

import rstp
from tests.oracles import mst_cost, multigraphs, network, rows_of, spanning_trees

SQUARE = network(*[(a, b, 0, 1) for a, b in ("ab", "bc", "ac", "cd")])


@settings(max_examples=40)
@given(multigraphs(most_nodes=4, most_extra=4))
def test_no_extreme_scenario_is_worse_than_the_worst_case(instance):
    rows = rows_of(instance)
    for tree in spanning_trees(rows)[:3]:
        scenarios = itertools.product(*(row[2:] for row in rows))
        worst = max(sum(costs[e] for e in tree) - mst_cost(rows, costs) for costs in scenarios)
        case = rstp.worst_case(instance, tree)
        assert rstp.regret(instance, tree) == case.regret == worst
        assert case.costs[case.rival].sum() == case.rival_cost == mst_cost(rows, case.costs)
        assert case.tree_cost - case.rival_cost == worst


def test_decimals_add_up_exactly():
    instance = network((0, 1, 0.1, 0.1), (1, 2, 0.2, 0.2), (0, 1, 0, 0), (1, 2, 0, 0))
    assert rstp.regret(instance, [0, 1]) == 0.3


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([0, 1], "need 3 edges, but it has 2"),
        ([0, 1, 2], r"edge 2 \(a - c\) closes a cycle"),
        ([0, 0, 3], "edge 0 .* is listed twice"),
        ([0, 1, -1], "no edge -1"),
        ([0, 1, 4], "no edge 4"),
        ([0, 1, 2.5], "whole numbers"),
        ([("a", "b")], "positions"),
    ],
)
def test_what_is_not_a_spanning_tree_is_refused(edges, message):
    with pytest.raises(rstp.InputError, match=message):
        rstp.regret(SQUARE, edges)
