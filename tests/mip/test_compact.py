import highspy
import pulp
import pytest

import rstp
from tests.oracles import least_regret, network, with_costs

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
    if name == "SCIP_PY" and "mip" in loose:
        pytest.skip("it ignores the request, and solves the MIP")
    instance = rstp.generate("equal" if "timeLimit" in loose else "class1", 12, seed=1)
    if name == "GLPK_CMD" and "gapRel" in loose:
        loose = {"options": ["--mipgap", "0.9"]}
    result = rstp.solve(instance, "mip", solver=pulp.getSolver(name, msg=False, **loose))
    assert result.status == "heuristic"
    assert result.lower_bound < rstp.solve(instance, "csf").regret <= result.regret


def test_a_model_beyond_memory_is_refused():
    with pytest.raises(rstp.TooLargeError, match="Use the search"):
        rstp.solve(rstp.generate("grid", 40_000), "mip")


def installed(name, **options):
    if name not in pulp.listSolvers(onlyAvailable=True):
        pytest.skip(f"{name} is not installed")
    return pulp.getSolver(name, msg=False, **options)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("GLPK_CMD", {"options": ["--tmlim", "1"]}),
        ("PULP_CBC_CMD", {"maxNodes": 1}),
        ("HiGHS", {"mip_max_nodes": 0}),
    ],
)
def test_a_solvers_own_limit_gives_a_tree_and_no_proof(name, limit):
    instance = rstp.generate("equal", 12, seed=1)
    result = rstp.solve(instance, "mip", solver=installed(name, **limit))
    assert result.status == "heuristic"
    assert result.lower_bound <= rstp.solve(instance).regret <= result.regret


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["GLPK_CMD", "PULP_CBC_CMD"])
def test_a_solver_that_answers_in_a_file_proves_real_costs_under_a_time_limit(name):
    for seed in range(5):
        instance = rstp.generate("class1", 6, seed)
        result = rstp.solve(instance, "mip", solver=installed(name), time_limit=30.5)
        assert (result.status, result.regret) == ("optimal", rstp.solve(instance).regret)


def test_an_exported_model_keeps_its_digits_under_a_large_offset(tmp_path):
    instance = rstp.generate("class4", 6, seed=2, whole=True)
    rstp.export_mip(with_costs(instance, lambda costs: costs + 1.7e12), path := tmp_path / "far.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(least_regret(instance), abs=1e-3)
