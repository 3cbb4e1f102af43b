"""Put the paper's claims to the test.

Most say that one thing takes so many times as long as another. The verdict comes from the 95%
interval of our ratio of mean times: the claim *holds* if that lies above 1 and reaches the paper's
figure, and *holds in direction only* if it lies between the two.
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
from rstp.bench.roles import in_order
from rstp.bench.speedup import Speedup, figure, speedup
from rstp.bench.tables import mean_cell
from rstp.graph.mst import kruskal
from rstp.graph.sorting import ascending
from rstp.preprocess.unpacking import unpack
from rstp.study.experiments import CLASSES

HOLDS, DIRECTION, FAILS, OPEN = (
    "holds",
    "holds in direction only",
    "does not hold",
    "not decided",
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


def _harder(slow: Sequence[str], fast: Sequence[str], *sizes: int) -> Callable[..., Speedup]:
    """CSR on some classes against CSR on others, paired by size and seed."""

    def measure(runs: pd.DataFrame) -> Speedup:
        runs = runs[
            (runs.method == "csr") & runs.family.isin([*slow, *fast]) & runs.nodes.isin(sizes)
        ]
        runs = runs.assign(
            instance=runs.nodes.astype(str) + "/" + runs.seed.astype(str),
            method=np.where(runs.family.isin(slow), "slow", "fast"),
        )
        means = runs.groupby(["instance", "method"], as_index=False).agg(
            seconds=("seconds", "mean"),
            status=("status", "max"),  # any time_limit shows
        )
        return speedup(means, "slow", "fast")

    return measure


_LARGE = 30, 35, 40
CLAIMS = [
    Claim("CSR over the MIP, class 1, 15 nodes", _faster("csr", "mip", ["class1"], 15)),
    Claim("CSR over the MIP, class 1, 20 nodes", _faster("csr", "mip", ["class1"], 20)),
    Claim("CSF over the MIP, class 7, 20 nodes", _faster("csf", "mip", ["class7"], 20)),
    Claim("CSF over the MIP, class 8, 20 nodes", _faster("csf", "mip", ["class8"], 20)),
    Claim("CSR over the MIP, class 7, 20 nodes", _faster("csr", "mip", ["class7"], 20)),
    Claim("CSR over the MIP, class 8, 20 nodes", _faster("csr", "mip", ["class8"], 20)),
    Claim("CSF over the MIP, class 7, 15 nodes", _faster("csf", "mip", ["class7"], 15)),
    Claim("CSF over the MIP, class 8, 15 nodes", _faster("csf", "mip", ["class8"], 15)),
    Claim("CSR over CSF, classes 1 to 6, 15 nodes", _faster("csr", "csf", CLASSES[:6], 15), False),
    Claim("CSR over CSF, classes 1 to 6, 20 nodes", _faster("csr", "csf", CLASSES[:6], 20), False),
    Claim("CSF over CSR, class 8, 30 to 40 nodes", _faster("csf", "csr", ["class8"], *_LARGE)),
    Claim(
        "Classes 7 and 8 harder than 1 to 6, 30 to 40 nodes",
        _harder(CLASSES[6:], CLASSES[:6], *_LARGE),
        False,
    ),
    Claim(
        "Without Theorem 1, CSR over CSF, classes 7 and 8",
        _faster("csr", "csf-naive", CLASSES[6:], 30),
        False,
    ),
    Claim("Preprocessing helps the MIP, 10 nodes", _faster("mip", "mip-raw", CLASSES, 10), False),
    Claim(
        "Our reading of Table 2: classes 1 to 3 harder than 4 to 6, 20 nodes",
        _harder(CLASSES[:3], CLASSES[3:6], 20),
    ),
    Claim("The same, 30 to 40 nodes", _harder(CLASSES[:3], CLASSES[3:6], *_LARGE)),
]


def verdict(ours: Speedup, claimed: float | None) -> str:
    """A time-out leaves one end of the interval unknown."""
    low = ours.ratio_low if ours.relation in ("", ">") else 0
    high = ours.ratio_high if ours.relation in ("", "<") else math.inf
    if not low > 1:
        return FAILS if high < (claimed or 1) else OPEN
    if claimed is None or ours.ratio_high >= claimed:
        return HOLDS
    return DIRECTION if high < claimed else OPEN


def published(data: Path) -> pd.DataFrame:
    """The paper's Table 2, each mean as one run."""
    installed = Path(__file__).with_name("table2.csv")  # the wheel has a copy
    table = pd.read_csv(installed if installed.exists() else data / "table2.csv")
    return table.assign(
        instance=table.family + "/" + table.nodes.astype(str), seed=0, status="optimal"
    )


def under_rule(runs: pd.DataFrame, branching: str) -> pd.DataFrame:
    """The runs with one branching rule as ``csr`` and ``csf``."""
    if branching == "paper":
        return runs[runs.method != "csf-naive"]
    runs = runs[~runs.method.isin(["csr", "csf"])]
    return runs.assign(method=runs.method.str.removesuffix("-lower"))


def _with_interval(found: Speedup) -> str:
    spread = f" ({figure(found.ratio_low)} to {figure(found.ratio_high)})"
    return figure(found.ratio_of_means, found.relation) + spread * (found.ratio_low > 0)


def verdicts(runs: pd.DataFrame, paper: pd.DataFrame) -> Table:
    rows = []
    for claim in CLAIMS:
        theirs = claim.measure(paper)
        row = [claim.text, figure(theirs.ratio_of_means) if theirs.pairs else ""]
        for branching in ("lower", "paper"):
            ours = claim.measure(under_rule(runs, branching))
            claimed = theirs.ratio_of_means if claim.has_figure else None
            row += [_with_interval(ours), verdict(ours, claimed)] if ours.pairs else ["", "not run"]
        rows.append(row)
    header = ["Claim", "Table 2", "Rule lower", "Verdict", "Rule as printed", "Verdict"]
    note = "Ratios of mean times, with 95% bootstrap intervals."
    return Table("claims", "The paper's claims", note, header, rows)


def unjudged(runs: pd.DataFrame) -> str:
    """The claims for which these runs have no instances, in words."""
    lacking = [
        claim.text
        for claim in CLAIMS
        if not any(claim.measure(under_rule(runs, rule)).pairs for rule in ("lower", "paper"))
    ]
    if not lacking:
        return "These runs can judge every claim above."
    return "\n- ".join(['These runs cannot judge the following. The mode "full" can.', *lacking])


def beside_table_2(runs: pd.DataFrame, paper: pd.DataFrame) -> Table:
    """The paper's mean seconds and ours, wherever both have the size and the method."""
    rows = []
    for (nodes, method), theirs in paper.groupby(["nodes", "method"]):
        own = runs[(runs.nodes == nodes) & runs.family.isin(CLASSES)]
        sides = {"the paper": theirs, "us": own[own.method == method]}
        sides["us, rule lower"] = own[own.method == f"{method}-lower"]
        for who, side in sides.items() if own.method.str.startswith(method).any() else ():
            if len(side):
                means = (mean_cell(side[side.family == family], "seconds") for family in CLASSES)
                rows.append([str(nodes), method, who, *means])
    note = "Theirs are CPU seconds on a 440 MHz Sparc. >t (k/n) says that k of n runs finished."
    title = "Mean seconds: the paper's Table 2 beside ours"
    return Table("table2", title, note, ["Nodes", "Method", "Measured by", *CLASSES], rows, 3)


def instance_claims(runs: pd.DataFrame) -> Table:
    """The claims about single instances, under the rule ``lower``."""
    runs = under_rule(runs, "lower")
    runs = runs[runs.method.isin(["csr", "csf"])]
    proved, large = runs[runs.status == "optimal"], runs[runs.edges > 1000]
    both = (
        proved[proved.family.str.match("class[78]")]
        .pivot(index="instance", columns="method", values=["seconds", "search_nodes"])
        .astype(float)
        .dropna()
    )
    time_gain, node_gain = (
        (both[of].csr / both[of].csf).max() for of in ("seconds", "search_nodes")
    )
    solved = large[large.status == "optimal"]
    rows = [
        [
            "CSF is ten times faster than CSR on some instances",
            HOLDS if time_gain >= 10 else FAILS if runs.nodes.max() >= min(_LARGE) else OPEN,
            f"{figure(time_gain)} times at most, or {figure(node_gain)} in configurations, "
            f"on {len(both)} of classes 7 and 8",
        ],
        [
            "The search solves instances of over 1,000 edges",
            HOLDS if len(solved) else OPEN,
            f"{len(solved)} of {len(large)} proved, in {figure(solved.seconds.max())} s at most"
            if len(large)
            else "not run",
        ],
    ]
    return Table(
        "instances", "Claims about single instances", "", ["Claim", "Verdict", "Ours"], rows, 3
    )


def readings(runs: pd.DataFrame) -> Table:
    """Every reading of classes 7 and 8 that we tried."""
    runs = under_rule(runs, "lower")
    is_other = runs.family.str.contains("density")
    nodes = (runs.nodes[is_other] if is_other.any() else runs.nodes).max()
    runs, rows = runs[runs.nodes == nodes], []
    for family in in_order(runs.family[runs.family.str.match("class[78]")]):
        own = runs[runs.family == family]
        gain, harder = speedup(own, "csr", "csf"), _harder([family], CLASSES[:6], nodes)(runs)
        counts = [
            figure(own.search_nodes[own.method == m].astype(float).mean()) for m in ("csr", "csf")
        ]
        rows.append(
            [family, str(round(own.edges.mean())), *counts, *map(_with_interval, (gain, harder))]
        )
    header = [
        "Reading",
        "Edges",
        "CSR configurations",
        "CSF's",
        "CSF over CSR",
        "Time over classes 1 to 6",
    ]
    return Table(
        "readings",
        f"Readings of classes 7 and 8, {nodes} nodes",
        "Means, under the rule lower.",
        header,
        rows,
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
