"""The notebooks' experiments, and their results: stored, or run afresh."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from rstp import bench
from rstp.bench.design.experiment import load_experiment
from rstp.errors import unknown
from rstp.study import topologies

CLASSES = [f"class{number}" for number in range(1, 9)]
_MODES = ("stored", "small", "full")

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
    "methods": ["csm", "no pruning", "no bounding", "no splitting", "no tables"],
    "method": {
        f"no {idea}": {"method": "csm", idea: False}
        for idea in ("pruning", "bounding", "splitting", "tables")
    },
    "seeds": 3,
    "time_limit": 2,
    "group": [
        {"families": ["class1", "class7", "euclidean"], "sizes": [200]},
        {"families": ["grid"], "sizes": [400, 2500]},
        {"families": ["roads"], "sizes": [2500]},
    ],
}


def results(name: str, mode: str, data: Path) -> pd.DataFrame:
    """The runs stored under ``data``, or a ``full`` or ``small`` rerun on this machine.

    A full rerun goes to ``results`` beside ``data``, and resumes there.
    """
    if mode not in _MODES:
        raise unknown("mode", mode, _MODES)
    if mode == "stored":
        return bench.load(data / name)
    if mode == "full":
        return bench.run(definition(name), data.parent / "results" / name, progress=True)
    with tempfile.TemporaryDirectory() as folder:
        return bench.run(_small(name), folder)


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
    if name == "paper":
        methods = ["csm", "cuts", "mip", "csr", "csf", "csr-lower", "csf-lower"]
        groups = [
            {**group, "methods": methods},
            {**group, "families": ["class8"], "options": {"density": 1}, "methods": methods[-2:]},
        ]
    return {**definition(name), "group": groups}
