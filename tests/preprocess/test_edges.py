from hypothesis import given

import rstp
from rstp.preprocess import reduce
from tests.oracles import forest, multigraphs, network, rows_of, set_regret, spanning_trees


def on_some_mst(rows, edge, own, others):
    """Kruskal, with the edge first among its ties."""
    order = sorted(
        range(len(rows)), key=lambda e: (rows[e][own if e == edge else others], e != edge)
    )
    return edge in forest(rows, order)


@given(multigraphs(most_nodes=14, most_extra=20))
def test_propositions_1_and_2_edge_by_edge(instance):
    rows, edges = rows_of(instance), range(instance.num_edges)
    assert rstp.weak_edges(instance) == [e for e in edges if on_some_mst(rows, e, 2, 3)]
    assert rstp.strong_edges(instance) == [e for e in edges if on_some_mst(rows, e, 3, 2)]


def test_all_edges_of_a_tied_triangle_are_strong_but_two_are_fixed():
    triangle = network((0, 1, 1, 1), (1, 2, 1, 1), (0, 2, 1, 1))
    assert rstp.strong_edges(triangle) == [0, 1, 2]
    assert len(reduce(triangle).contracted) == 2


@given(multigraphs())
def test_the_reduction_keeps_the_regret_of_every_good_tree(instance):
    problem, rows = reduce(instance), rows_of(instance)
    columns = problem.graph.source, problem.graph.target, problem.lower, problem.upper
    reduced = list(zip(*(column.tolist() for column in columns), strict=True))
    for tree in spanning_trees(reduced):
        expanded = problem.expand(list(tree)).tolist()
        assert len(forest(rows, expanded)) == instance.num_nodes - 1
        if set_regret(rows, expanded) <= problem.midpoint_regret:
            assert set_regret(reduced, tree) * problem.unit == set_regret(rows, expanded)
