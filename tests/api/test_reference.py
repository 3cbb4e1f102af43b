"""Optima that were proved apart from this project. Skipped without the third-party data."""

import csv
import runpy

import pytest

import rstp
from tests.oracles import SHARED, needs_shared, network, networkx_regret

pytestmark = needs_shared


def reference(keep):
    if not SHARED.is_dir():
        return []
    rows = csv.DictReader((SHARED / "reference/optima.csv").read_text().splitlines())
    cases = [(r["family"], int(r["nodes"]), int(r["seed"]), int(r["regret"])) for r in rows]
    return [case for case in cases if keep(*case[:2])]


def build(family, nodes, seed):
    generate = runpy.run_path(str(SHARED / "reference/families.py"))["generate"]
    return network(*generate(family, nodes, seed))


@pytest.mark.parametrize("method", ["csr", "csf"])
@pytest.mark.parametrize(("family", "nodes", "seed", "least"), reference(lambda _, n: n <= 15))
def test_the_papers_search_matches(method, family, nodes, seed, least):
    result = rstp.solve(build(family, nodes, seed), method)
    assert (result.status, result.regret) == ("optimal", least)


@pytest.mark.parametrize(("family", "nodes", "seed", "least"), reference(lambda _, n: n <= 10))
def test_the_mip_matches(family, nodes, seed, least):
    result = rstp.solve(build(family, nodes, seed), "mip")
    assert (result.status, result.regret) == ("optimal", least)


@pytest.mark.parametrize(
    ("family", "nodes", "seed", "least"), reference(lambda f, n: (f, n) != ("grid", 1600))
)
def test_csm_matches_or_beats_what_is_only_the_best_known(family, nodes, seed, least):
    instance = build(family, nodes, seed)
    result = rstp.solve(instance)
    assert result.status == "optimal"
    if (family, nodes) == ("equal", 25):
        assert least > result.regret == networkx_regret(instance, result.edges) == 18
    else:
        assert result.regret == least


@pytest.mark.parametrize(
    ("name", "least", "midpoint"), [("seattle", 46910, 47200), ("planetlab", 931.164, 981.933)]
)
def test_csm_proves_the_large_measured_networks(name, least, midpoint):
    result = rstp.solve(rstp.read(SHARED / f"networks/{name}.csv"))
    assert (result.status, result.regret, result.midpoint_regret) == ("optimal", least, midpoint)


@pytest.mark.parametrize("method", ["csm", "csr", "csf", "mip"])
@pytest.mark.parametrize(("name", "least"), [("aws", 5.502), ("gcp", 75.825)])
def test_measured_networks_are_exact(method, name, least):
    result = rstp.solve(rstp.read(SHARED / f"networks/{name}.csv"), method)
    assert (result.status, result.regret) == ("optimal", least)


def large_networks():
    if not SHARED.is_dir():
        return []
    rows = csv.DictReader((SHARED / "networks/large/optima.csv").read_text().splitlines())
    return [row for row in rows if float(row["prototype_seconds"] or "inf") < 3]


@pytest.mark.parametrize("row", large_networks(), ids=lambda row: row["network"] + row["spread"])
def test_csm_proves_roads_and_circuit_boards(row):
    spread = float(row["spread"][:-1]) / 100 if row["spread"] else None
    result = rstp.solve(rstp.read(SHARED / f"networks/large/{row['network']}.csv", spread=spread))
    assert (result.status, result.regret) == ("optimal", float(row["regret"]))
