"""The gap during the first 10 s, beside another clone's: ``anytime OTHER_CLONE [FILE@SPREAD ...]``.

Each side has one warm thread, and they take turns. The *mean gap* is the gap averaged over the
10 s, and it is 100% until the first report. Files replace the made-up networks.
"""

import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import rstp
from benchmarks.clones import both_sides

SECONDS = 10
CASES = [
    *(("lattice", nodes) for nodes in (100, 144, 400, 900, 2500)),
    *((family, nodes) for family in ("streets", "alike-grid") for nodes in (2500, 10_000, 40_000)),
    *(("equal", nodes) for nodes in (1000, 10_000)),
]
_WORKER = f"""
import json, sys, rstp
from rstp.api.compiling import compile_all
compile_all()
rstp.solve(rstp.generate("streets", 400), time_limit=1)
print("warm", flush=True)
for line in sys.stdin:
    network, trace = rstp.read(json.loads(line)), []
    last = rstp.solve(network, time_limit={SECONDS}, callback=trace.append)
    points = [(own.seconds, own.regret, own.lower_bound) for own in (*trace, last)]
    print(json.dumps(points), flush=True)
"""


def mean_gap(points: list[tuple[float, float, float]]) -> float:
    seconds, regret, bound = np.array(points).T
    spans = np.diff(np.r_[0, seconds.clip(max=SECONDS), SECONDS])
    return float(spans @ np.r_[1, 1 - bound / regret]) / SECONDS


def _networks(files: list[str]) -> list[tuple[str, rstp.Instance]]:
    if not files:
        return [(f"{family}/{nodes}", rstp.generate(family, nodes, 1)) for family, nodes in CASES]
    given = [(Path(name), spread) for name, spread in (file.split("@") for file in files)]
    return [(f"{path.stem}/{s}", rstp.read(path, spread=float(s))) for path, s in given]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    sides, ratios = both_sides(sys.argv[1], _WORKER), []
    with tempfile.TemporaryDirectory() as folder:
        for name, network in _networks(sys.argv[2:]):
            rstp.write(network, path := Path(folder, "network.csv"))
            runs = [side.ask(str(path)) for side in sides]
            (ours, theirs), (tree, old_tree) = map(mean_gap, runs), (run[-1][1] for run in runs)
            last, old_last = (1 - run[-1][2] / run[-1][1] for run in runs)
            ratios.append(ours / theirs)
            print(
                f"{name}: mean gap {ours:.2%} against {theirs:.2%}, {ratios[-1]:.2f} times; at the "
                f"end {last:.2%} against {old_last:.2%}, with a tree {tree / old_tree - 1:+.1%}",
                flush=True,
            )
    print(
        f"{geometric_mean(ratios):.2f} times the gap, from {min(ratios):.2f} to {max(ratios):.2f}"
    )
