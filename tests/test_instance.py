import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rstp
from rstp.edgelist import edge_list
from tests.oracles import network


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("b", "c", 5, 4.5), r"edge 1 \(b - c\): lower 5 is above upper 4.5"),
        (("b", "c", np.nan, 4), r"edge 1 \(b - c\): lower cost is NaN"),
        (("b", "c", 1, np.inf), "upper cost is infinite"),
        (("b", "c", None, 1), "lower cost is missing"),
        (("b", "c", "low", 1), "'low' is not a number"),
        (("b", "c", [1, 2], 1), "is not a number"),
        (("b", "c", 1, 1e300), "beyond 1e"),
        (("b", "c", 1, 2**53 + 1), "more digits than a 64-bit float"),
        (("b", None, 1, 2), "edge 1 .* a node is missing"),
        (("b", pd.NA, 1, 2), "a node is missing"),
        (("b", ["c"], 1, 2), "hashable"),
        (("c", "d", 1, 2), r"disconnected.*2 components are \{a, b\}, \{c, d\}"),
    ],
)
def test_a_bad_edge_is_named_with_its_cause(row, message):
    with pytest.raises(rstp.InputError, match=message):
        network(("a", "b", 1, 2), row)


def test_bad_containers_are_named():
    frame = pd.DataFrame({"source": [0], "target": [1], "lower": [3], "upper": [2]}, index=["x"])
    for bad, message in [
        (frame, r"row x \(0 - 1\): lower 3 is above"),
        (frame.drop(columns="upper"), "missing column 'upper'"),
        (frame[:0], "empty"),
        (nx.DiGraph([(0, 1, {"lower": 1, "upper": 2})]), "directed"),
        (nx.Graph([(0, 1)]), "missing columns lower and upper"),
        (nx.empty_graph(2), "disconnected"),
        ("network.csv", "rstp.read"),
    ]:
        with pytest.raises(rstp.InputError, match=message):
            rstp.solve(bad)
    with pytest.raises(rstp.InputError, match="differ in length: 1, 1, 2, 1"):
        rstp.Instance.from_arrays([0], [1], [1, 2], [3])


def test_an_instance_cannot_be_changed_from_outside():
    lower = np.array([1.0])
    instance = rstp.Instance.from_arrays([0], [1], lower, [2])
    lower[0] = 9
    assert instance.lower[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.lower[0] = 9


def test_arrays_and_lists_number_the_nodes_alike():
    columns = [5, 2, 0], [2, 0, 6], [1, 1, 1], [2, 2, 2]
    lists, arrays = (rstp.Instance.from_arrays(*map(kind, columns)) for kind in (list, np.array))
    assert lists.nodes == arrays.nodes == (5, 2, 0, 6)
    assert lists.content_hash() == arrays.content_hash()


def test_parallel_edges_survive_networkx():
    instance = network((0, 1, 1, 2), (0, 1, 0, 5), (1, 1, 3, 3))
    assert rstp.Instance.from_networkx(instance.to_networkx()).rows() == instance.rows()


@given(st.lists(st.tuples(st.integers(0, 19), st.integers(0, 19)), max_size=25))
def test_components_are_those_of_networkx(links):
    ends, costs = ([link[at] for link in links] for at in (0, 1)), [0] * len(links)
    found = edge_list(*ends, costs, costs, nodes=range(20)).component_of_nodes()
    graph = nx.empty_graph(20)
    graph.add_edges_from(links)
    assert found.tolist() == [min(nx.node_connected_component(graph, node)) for node in graph]
