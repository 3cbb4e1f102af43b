import nbclient
import nbformat
import pytest

from rstp.bench.speedup import Speedup
from rstp.study import claims
from tests.oracles import ROOT


def test_table_2_gives_the_figures_that_the_paper_quotes():
    paper = claims.published(ROOT / "data")
    ratios = [claim.measure(paper).ratio_of_means for claim in claims.CLAIMS[:6]]
    assert ratios == pytest.approx([134.7, 217, 3513, 207, 2517, 147], abs=0.5)


@pytest.mark.parametrize(
    ("relation", "low", "high", "claimed", "verdict"),
    [
        ("", 60, 110, 100, claims.HOLDS),
        ("", 300, 500, 100, claims.HOLDS),
        ("", 60, 90, 100, claims.DIRECTION),
        (">", 60, 90, 100, claims.OPEN),
        ("<", 60, 110, 100, claims.OPEN),
        ("", 0.9, 1.2, 3, claims.FAILS),
        ("", 0.9, 4, 3, claims.OPEN),
        (">", 0.5, 0.9, 100, claims.OPEN),
        ("", 1.5, 2, None, claims.HOLDS),
        ("", 0.9, 1.1, None, claims.OPEN),
        ("", 0.4, 0.6, None, claims.FAILS),
    ],
)
def test_verdicts_respect_bounds_and_intervals(relation, low, high, claimed, verdict):
    assert (
        claims.verdict(Speedup(9, 9, 9, relation, ratio_low=low, ratio_high=high), claimed)
        == verdict
    )


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("1-tour", "small"),
        *((name, "small") for name in ("2-claims", "3-beyond", "4-routes")),
        *(
            pytest.param(name, "stored", marks=pytest.mark.slow)
            for name in ("2-claims", "3-beyond", "4-routes")
        ),
    ],
)
def test_the_notebooks_run(name, mode, monkeypatch):
    monkeypatch.setenv("RSTP_NOTEBOOKS", mode)
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4)
    stored = [bool(cell.get("outputs")) for cell in notebook.cells]
    nbclient.execute(notebook, cwd=ROOT / "notebooks", timeout=300)
    assert any(stored) and all(
        cell.outputs for cell, had in zip(notebook.cells, stored, strict=True) if had
    )
