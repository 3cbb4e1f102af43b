"""Optima that were proved apart from this project.

``reference.jsonl`` has made-up networks. The real ones need ``python -m benchmarks.convert``.
"""

import csv
import json
from pathlib import Path

import pytest

import rstp
from tests.oracles import ROOT, network

MADE_UP = [*map(json.loads, Path(__file__).with_name("reference.jsonl").read_text().splitlines())]
REAL = [*csv.DictReader((ROOT / "benchmarks/real.csv").read_text().splitlines())]


@pytest.mark.parametrize(("method", "most"), [("csr", 15), ("csf", 15), ("mip", 10), ("csm", 400)])
def test_the_made_up_networks(method, most):
    cases = [case for case in MADE_UP if case["nodes"] <= most]
    assert len(cases) > 5
    for case in cases[::4] if method == "mip" else cases:
        result = rstp.solve(network(*case["edges"]), method)
        assert (result.status, result.regret) == ("optimal", case["regret"]), case["name"]


@pytest.mark.slow
@pytest.mark.parametrize("row", [row for row in REAL if row["kind"] != "hard"], ids=str)
def test_csm_proves_roads_and_circuit_boards(row):
    if not (path := ROOT / f"networks/{row['network']}.csv").is_file():
        pytest.skip("the third-party data is absent")
    spread = float(row["spread"][:-1]) / 100 if row["spread"] else None
    result = rstp.solve(rstp.read(path, spread=spread))
    assert (result.status, result.regret) == ("optimal", float(row["regret"]))
