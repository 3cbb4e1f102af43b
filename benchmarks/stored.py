"""Make the result folders under ``data``: ``stored [NAME ...]``, by default all of them.

A folder that this code began is resumed. Delete one that other code made. ``paper`` is that preset
with the CP-SAT example added, so it needs OR-Tools.
"""

import os
import sys
from pathlib import Path
from typing import Any

from rstp import bench
from rstp.study.experiments import definition

ROOT = Path(__file__).parents[1]
NAMES = ["scale", "bounds", "topologies", "frontier", "ablation", "routes", "paper"]


def stored_experiment(name: str) -> dict[str, Any]:
    """The files that it names are relative to the root of the clone."""
    experiment = definition(name)
    if name != "paper":
        return experiment
    cp_sat = {"function": "examples/cp_sat_model.py:solve", "preprocess": True}
    group = {"sizes": [10, 15], "methods": ["cp-sat"], "time_limit": 60}
    return {
        **experiment,
        "method": {**experiment["method"], "cp-sat": cp_sat},
        "group": [*experiment["group"], group],
    }


if __name__ == "__main__":
    os.chdir(ROOT)
    for name in sys.argv[1:] or NAMES:
        bench.run(stored_experiment(name), Path("data", name), jobs=2, progress=True)
