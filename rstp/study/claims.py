"""Put the paper's claims to the test.

Each claim says that one thing takes so many times as long as another. It *holds* if we measure at
least half the paper's figure, and *holds in direction only* if we measure a smaller gain.
A claim without a figure holds if the 95% interval is above 1.
"""

import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import rstp
from rstp.arrays import sort_keys
from rstp.bench.render import Table
from rstp.bench.speedup import Speedup, figure, speedup
from rstp.graph.mst import kruskal
from rstp.graph.scenario import unpack
from rstp.graph.sorting import ascending
from rstp.study.experiments import CLASSES

HOLDS, DIRECTION, FAILS, OPEN = (
    "holds",
    "holds in direction only",
    "does not hold",
    "not decided within the limit",
)


class Claim(NamedTuple):
    """``measure`` works on our runs and on Table 2 alike."""

    text: str
    measure: Callable[[pd.DataFrame], Speedup]
    has_figure: bool = True


def _faster(fast: str, slow: str, classes: Sequence[str], *sizes: int) -> Callable[..., Speedup]:
    return lambda runs: speedup(
        runs[runs.family.isin(classes) & runs.nodes.isin(sizes)], slow, fast
    )


def _easier(runs: pd.DataFrame) -> Speedup:
    """CSR on classes 1 to 3, each paired with the class of the same lower costs."""
    runs = runs[(runs.method == "csr") & runs.family.isin(CLASSES[:6]) & runs.nodes.isin([15, 20])]
    number = runs.family.map(CLASSES.index).astype(int)
    pair = (number % 3).astype(str) + "/" + runs.nodes.astype(str) + "/" + runs.seed.astype(str)
    return speedup(
        runs.assign(instance=pair, method=np.where(number < 3, "tight", "wide")), "tight", "wide"
    )


CLAIMS = [
    Claim("CSR over the MIP, class 1, 15 nodes", _faster("csr", "mip", ["class1"], 15)),
    Claim("CSR over the MIP, class 1, 20 nodes", _faster("csr", "mip", ["class1"], 20)),
    Claim("CSF over the MIP, class 7, 20 nodes", _faster("csf", "mip", ["class7"], 20)),
    Claim("CSF over the MIP, class 8, 20 nodes", _faster("csf", "mip", ["class8"], 20)),
    Claim("CSR over the MIP, class 7, 20 nodes", _faster("csr", "mip", ["class7"], 20)),
    Claim("CSR over the MIP, class 8, 20 nodes", _faster("csr", "mip", ["class8"], 20)),
    Claim(
        "CSR over CSF, classes 1 to 6, 15 and 20 nodes",
        _faster("csr", "csf", CLASSES[:6], 15, 20),
        False,
    ),
    Claim("CSF over CSR, class 8, 30 nodes", _faster("csf", "csr", ["class8"], 30)),
    Claim("CSF over CSR, class 8, 35 and 40 nodes", _faster("csf", "csr", ["class8"], 35, 40)),
    Claim("Classes 4 to 6 over 1 to 3, CSR, 15 and 20 nodes", _easier),
    Claim(
        "Preprocessing helps the MIP, 10 and 15 nodes",
        _faster("mip", "mip-raw", CLASSES, 10, 15),
        False,
    ),
]


def verdict(ours: Speedup, claimed: float | None) -> str:
    at_least, at_most = ours.relation in ("", ">"), ours.relation in ("", "<")
    if claimed is None:
        if at_least and ours.low > 1:
            return HOLDS
        return FAILS if at_most and ours.high < 1 else OPEN
    if at_least and ours.ratio_of_means >= claimed / 2:
        return HOLDS
    if at_most and ours.ratio_of_means <= 1:
        return FAILS
    return DIRECTION if ours.relation == "" else OPEN


def published(data: Path) -> pd.DataFrame:
    """The paper's Table 2, each mean as one run."""
    table = pd.read_csv(data / "table2.csv")
    return table.assign(
        instance=table.family + "/" + table.nodes.astype(str), seed=0, status="optimal"
    )


def with_costs(runs: pd.DataFrame, whole: bool) -> pd.DataFrame:
    """The runs on whole or on real costs, under the plain names of the classes."""
    own = runs[runs.family.str.endswith("(whole=true)") == whole]
    return own.assign(family=own.family.str.removesuffix("(whole=true)"))


def verdicts(runs: pd.DataFrame, paper: pd.DataFrame, whole: bool = False) -> Table:
    rows = []
    for claim in CLAIMS:
        theirs, ours = claim.measure(paper), claim.measure(with_costs(runs, whole))
        claimed = theirs.ratio_of_means if claim.has_figure else None
        spread = f" ({figure(ours.low)} to {figure(ours.high)})" * (ours.low > 0)
        rows.append(
            [
                claim.text,
                verdict(ours, claimed) if ours.pairs else "not run",
                figure(theirs.ratio_of_means) if theirs.pairs else "none given",
                figure(ours.ratio_of_means, ours.relation),
                figure(ours.geometric_mean, ours.relation) + spread,
                f"{ours.fast_solved} and {ours.slow_solved} of {ours.pairs}",
            ]
        )
    header = ["Claim", "Verdict", "Paper", "Ours", "Geometric mean (95%)", "Solved"]
    note = "Paper and Ours are ratios of mean times. Solved counts the faster side first."
    return Table(
        "claims", f"The claims on {'whole' if whole else 'real'} costs", note, header, rows, 2
    )


def weak_edge_test(sizes: Sequence[int]) -> Table:
    """Time Proposition 9 against one MST an edge (Proposition 1), on the same kernels."""
    rows = []
    for nodes in sizes:
        instance = rstp.generate("class1", nodes, seed=1)
        (slow, one), (fast, other) = (_timed(f, instance) for f in (_edge_by_edge, rstp.weak_edges))
        if one != other:
            raise rstp.RstpError("the two weak-edge tests disagree")
        times = [figure(1000 * seconds) for seconds in (slow, fast)]
        rows.append([str(nodes), HOLDS if slow > fast else FAILS, *times, figure(slow / fast)])
    header = ["Nodes", "Verdict", "An MST an edge, ms", "One MST, ms", "Ratio"]
    note = "Class 1, best of three. The paper claims an order of magnitude, and gives no times."
    return Table("weak", "Finding all weak edges", note, header, rows, 2)


def _edge_by_edge(instance: rstp.Instance) -> list[int]:
    graph, lower, upper = unpack(instance)
    weak = []
    for edge in range(instance.num_edges):
        cost = sort_keys(upper).copy()
        cost[edge] = sort_keys(lower[edge : edge + 1])[0] - 1  # first among its ties
        if edge in kruskal(graph, ascending(cost)):
            weak.append(edge)
    return weak


def _timed(
    test: Callable[[rstp.Instance], list[int]], instance: rstp.Instance
) -> tuple[float, list[int]]:
    best = math.inf
    for _ in range(3):
        start = time.perf_counter()
        found = test(instance)
        best = min(best, time.perf_counter() - start)
    return best, found
