"""The notebooks' experiments, and their results: stored, or run afresh."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from rstp import bench
from rstp.bench.design.experiment import load_experiment
from rstp.bench.traces import curves
from rstp.errors import InputError, unknown
from rstp.plot.facets import Looks
from rstp.plot.progress import regret_and_bound
from rstp.study import topologies
from rstp.study.ablation import HELPERS, RULES

CLASSES = [f"class{number}" for number in range(1, 9)]
_MODES = ("stored", "quick", "small", "full")

_BOUNDS = {
    "families": CLASSES,
    "sizes": [20],
    "seeds": 3,
    "methods": ["csm", "paper root", "mip root", "csm root"],
    "method": {
        f"{name} root": {"function": f"rstp.study.roots:{name}_root"}
        for name in ("paper", "mip", "csm")
    },
}
_ABLATION = {
    "methods": ["csm", *(f"no {name}" for name in (*RULES, *HELPERS))],
    "method": {
        **{f"no {rule}": {"method": "csm", rule: False} for rule in RULES},
        **{
            f"no {name}": {"function": "rstp.study.ablation:without", "helper": name}
            for name in HELPERS
        },
    },
    "time_limit": 4,
    "seeds": 2,
    "group": [
        {"families": ["class7"], "sizes": [500], "seeds": 3},
        {"families": ["gk-2"], "sizes": [100], "seeds": 3},
        {"families": ["grid"], "sizes": [2500], "seeds": 3},
        {"families": ["alike"], "sizes": [100]},
        {"families": ["equal"], "sizes": [40, 1000]},
        {"families": ["streets"], "sizes": [900]},
        {"families": ["lattice"], "sizes": [2500], "seeds": 1},
    ],
}


# The claims that ten minutes can measure. The MIP takes seconds at 15 nodes, and minutes at 20.
_QUICK_CLAIMS = [
    {"sizes": [15], "methods": ["csm", "csr", "csf", "csr-lower", "csf-lower"]},
    {"families": ["class1", "class7", "class8"], "sizes": [15], "methods": ["mip"]},
    {"sizes": [10], "seeds": 3, "methods": ["mip", "mip-raw"]},
]


def results(name: str, mode: str, data: Path) -> pd.DataFrame:
    """The runs stored under ``data``, or a ``full``, ``quick`` or ``small`` rerun on this machine.

    The first two go to ``results`` beside ``data``, and resume there. Only the paper's runs are
    fewer when ``quick``. ``small`` shows no more than that the code runs.
    """
    with _folder(name, mode, data) as folder:
        return bench.load(folder)


def street_grid(mode: str, data: Path) -> Figure:
    """Tree and bound against time, with and without the two helpers that matter most there."""
    with _folder("ablation", mode, data) as folder:
        runs, traces = bench.load(folder), bench.load_traces(folder)
    is_shown = runs.method.isin(["csm", "no regions", "no annealing"]) & (runs.family == "streets")
    is_shown &= runs.seed == 1
    return regret_and_bound(curves(runs[is_shown], traces), Looks(runs.method[is_shown])).figure


@contextmanager
def _folder(name: str, mode: str, data: Path) -> Iterator[Path]:
    if mode not in _MODES:
        raise unknown("mode", mode, _MODES)
    if mode == "stored":
        if not (data / name).is_dir():
            raise InputError(
                f"the stored runs are in a clone of rstp, but there is no {data / name}. Point "
                'DATA at the clone\'s data, or set MODE to "quick" to measure on this machine'
            )
        yield data / name
    elif mode == "quick" and name == "paper":
        quick = {**definition(name), "group": _QUICK_CLAIMS}
        bench.run(quick, folder := data.parent / "results/paper-quick", progress=True)
        yield folder
    elif mode != "small":
        bench.run(definition(name), folder := data.parent / "results" / name, progress=True)
        yield folder
    else:
        with tempfile.TemporaryDirectory() as scratch:
            bench.run(_small(name), scratch)
            yield Path(scratch)


def definition(name: str) -> dict[str, Any]:
    if name == "topologies":
        return topologies.experiment(topologies.keys())
    own: dict[str, Any] = {"bounds": _BOUNDS, "ablation": _ABLATION}
    return {"name": name, **(own.get(name) or load_experiment(name).definition)}


def _small(name: str) -> dict[str, Any]:
    if name == "topologies":
        return topologies.experiment(["sndlib/polska", "topozoo/Abilene"])
    group: dict[str, Any] = {"families": ["class1", "class8"], "sizes": [6], "seeds": 2}
    groups = [group]
    if name == "ablation":
        groups = [{"families": ["streets"], "sizes": [9], "methods": ["csm", "no regions"]}]
    if name == "routes":
        groups = [{"families": ["layered", "directed-grid"], "sizes": [16], "seeds": 2}]
    if name == "paper":
        methods = ["csm", "cuts", "mip", "csr", "csf", "csr-lower", "csf-lower"]
        groups = [
            {**group, "methods": methods},
            {**group, "families": ["class8"], "options": {"density": 1}, "methods": methods[-2:]},
        ]
    return {**definition(name), "group": groups}
