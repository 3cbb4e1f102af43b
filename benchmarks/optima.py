"""Make ``data/optima.csv`` again: solve each instance of the presets, and check a proof of it.

The instances of the preset ``frontier`` are in the library instead.
"""

import csv

import rstp
from benchmarks.library import has_checked_proof
from rstp.arrays import number
from rstp.bench.design.experiment import load_experiment
from rstp.library.known import OPTIMA

PRESETS = "quick", "paper", "scale"
COLUMNS = "instance", "content_hash", "regret", "lower_bound", "checked", "edges"
_SECONDS = 60  # for each solve, and again for each proof


def main() -> None:
    cases = {run.case.name: run.case for name in PRESETS for run in load_experiment(name).runs}
    rows = []
    for name, case in cases.items():
        tree = rstp.solve(instance := case.build(), time_limit=_SECONDS)
        is_checked = tree.status == "optimal" and has_checked_proof(tree, _SECONDS)
        facts = number(tree.regret), number(tree.lower_bound), str(is_checked).lower()
        rows.append([name, instance.content_hash(), *facts, " ".join(map(str, tree.edges))])
        print(*rows[-1][:-1], flush=True)
    with OPTIMA.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *rows])


if __name__ == "__main__":
    main()
