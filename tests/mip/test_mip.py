import highspy
import pulp
import pytest

import rstp
from tests.oracles import least_regret, network

INSTANCE = rstp.generate("class4", 6, seed=2)
WITH_BRIDGE = network((0, 1, 1.5, 3), (1, 2, 2, 2.25), (0, 2, -1, 9), (2, 3, 4, 8), (0, 1, 7, 8))


def test_building_and_solving_are_timed_apart():
    result = rstp.solve(INSTANCE, "mip")
    assert list(result.timings) == ["preprocess", "build", "search"]
    assert min(result.timings.values()) > 0
    assert sum(result.timings.values()) == result.seconds


@pytest.mark.parametrize("preprocess", [True, False])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("instance", [INSTANCE, WITH_BRIDGE, network((0, 1, 1, 2))])
def test_an_exported_model_gives_the_optimum_and_the_tree(tmp_path, instance, suffix, preprocess):
    path = tmp_path / f"model.{suffix}"
    rstp.export_mip(instance, path, preprocess=preprocess)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    tree = [int(name[2:]) for name, value in values.items() if name[:2] == "x_" and value > 0.5]
    least = pytest.approx(float(least_regret(instance)), abs=1e-5)
    assert highs.getObjectiveValue() == least
    assert rstp.regret(instance, tree) == least


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", pulp.listSolvers(onlyAvailable=True))
def test_the_caller_can_bring_a_solver(name):
    instance = rstp.generate("class4", 6, seed=2, whole=True)
    result = rstp.solve(instance, "mip", solver=pulp.getSolver(name, msg=False))
    assert (result.status, result.regret) == ("optimal", least_regret(instance))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("loose", [{"gapRel": 0.9}, {"timeLimit": 0.05}, {"mip": False}])
@pytest.mark.parametrize("name", pulp.listSolvers(onlyAvailable=True))
def test_a_solver_that_stops_short_is_not_believed(name, loose):
    instance = rstp.generate("class1", 12, seed=1)
    result = rstp.solve(instance, "mip", solver=pulp.getSolver(name, msg=False, **loose))
    assert result.status == "heuristic"
    assert result.lower_bound < rstp.solve(instance, "csf").regret <= result.regret


def test_a_model_beyond_memory_is_refused():
    with pytest.raises(rstp.TooLargeError, match="Use the search"):
        rstp.solve(rstp.generate("grid", 40_000), "mip")
