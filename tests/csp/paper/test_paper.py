import pytest
from hypothesis import given

import rstp
from benchmarks.plain_search import PlainSearch
from rstp.csp.paper import methods as paper
from rstp.csp.paper.search import EDGE_BY_EDGE
from rstp.method.monitor import Monitor
from rstp.preprocess import reduce
from tests.oracles import least_regret, multigraphs, network


@pytest.mark.parametrize("branching", ["paper", "lower"])
@pytest.mark.parametrize("method", ["csr", "csf"])
@given(multigraphs(most_nodes=7, most_extra=9))
def test_the_kernel_visits_as_many_configurations_as_figure_2(method, branching, instance):
    problem = reduce(instance)
    plain = PlainSearch(problem, prune_everywhere=method == "csf", branching=branching)
    result = rstp.solve(instance, method, branching=branching)
    assert result.search_nodes == plain.visited
    assert (result.status, result.regret) == ("optimal", rstp.solve(instance).regret)


@given(multigraphs(most_nodes=7, most_extra=9))
def test_pruning_edge_by_edge_prunes_the_same(instance):
    problem = reduce(instance)
    slow = paper.run(problem, Monitor(), EDGE_BY_EDGE, False, "lower")
    fast = paper.csf(problem, Monitor(), branching="lower")
    assert (slow.bound, slow.search_nodes) == (fast.bound, fast.search_nodes)


@pytest.mark.parametrize("method", [paper.csr, paper.csf])
@given(multigraphs())
def test_the_bound_is_valid_wherever_the_search_pauses(method, instance):
    problem, monitor, bounds = reduce(instance), Monitor(), []
    monitor.update = lambda _, regret, bound, nodes: bounds.append(problem.lower_bound(bound))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paper, "_EDGE_VISITS", 0)
        outcome = method(problem, monitor)
    assert len(bounds) == outcome.search_nodes
    assert max(bounds) <= least_regret(instance) == outcome.bound * problem.unit


def test_the_fallback_tree_cuts_the_search_only_when_asked():
    instance = rstp.generate("class1", 12, seed=1)
    cold, warm = (rstp.solve(instance, "csr", warm_start=asked) for asked in (False, True))
    assert cold.regret == warm.regret
    assert warm.search_nodes < cold.search_nodes


def test_depth_is_no_limit():
    parallel = network(*[(0, 1, 0, 1 + edge) for edge in range(5000)])
    result = rstp.solve(parallel, "csr")
    assert (result.status, result.edges) == ("optimal", [0])
    assert result.search_nodes > 5000
