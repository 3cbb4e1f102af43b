"""Optima that were proved apart from this project. Skipped without the third-party data."""

import csv
import runpy

import pytest

import rstp
from tests.oracles import SHARED, needs_shared, network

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


@pytest.mark.parametrize("method", ["csr", "csf", "mip"])
@pytest.mark.parametrize(("name", "least"), [("aws", 5.502), ("gcp", 75.825)])
def test_measured_networks_are_exact(method, name, least):
    result = rstp.solve(rstp.read(SHARED / f"networks/{name}.csv"), method)
    assert (result.status, result.regret) == ("optimal", least)
