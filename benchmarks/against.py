"""Time this clone beside another, turn and turn about: ``against OTHER_CLONE [FILE@SPREAD ...]``.

Each side keeps one warm process. A case's figure is the median of its rounds' ratios, since a
machine's speed can drift by more than the difference that is sought.
"""

import sys
import time
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.clones import both_sides

_SECONDS, _LEAST_ROUNDS = 4, 5  # for each case
_WORKER = """
import json, sys, time, rstp
for warm_up in ("csm", "csr", "cuts") * 3:
    rstp.solve(rstp.generate("grid", 40_000 if warm_up == "csm" else 9), warm_up)
print("warm", flush=True)
last = None
for line in sys.stdin:
    method, family, nodes, seeds = json.loads(line)
    if line != last and seeds:
        networks = [rstp.generate(family, nodes, seed) for seed in range(1, seeds + 1)]
    elif line != last:
        networks = [rstp.read(family, spread=nodes)]
    last, start = line, time.perf_counter()
    for network in networks:
        result = rstp.explain(network) if method == "explain" else rstp.solve(network, method)
        assert result.status == "optimal"
    print(time.perf_counter() - start, flush=True)
"""
CASES = [
    ("csm", "class1", 20, 10),
    ("csm", "class1", 1000, 1),
    ("csm", "class4", 100, 5),
    ("csm", "class7", 200, 5),
    ("csm", "class8", 200, 5),
    ("csm", "euclidean", 300, 3),
    ("csm", "roads", 10_000, 3),
    ("csm", "grid", 400, 5),
    ("csm", "grid", 10_000, 1),
    ("csm", "equal", 30, 5),
    ("csm", "alike", 11, 3),
    ("csm", "alike-grid", 25, 3),
    ("csm", "gk-2", 100, 3),
    ("csm", "equal", 40, 2),
    ("csm", "alike-grid", 36, 2),
    ("csm", "grid", 90_000, 1),
    ("csr", "class1", 15, 5),
    ("cuts", "class1", 40, 5),
    ("explain", "class1", 60, 1),
    ("explain", "grid", 196, 1),
]

if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    files = [argument.split("@") for argument in sys.argv[2:]]
    cases = CASES + [("csm", str(Path(name).resolve()), float(spread), 0) for name, spread in files]
    sides, ratios = both_sides(sys.argv[1], _WORKER), []
    for case in cases:
        rounds, began = [], time.monotonic()
        while len(rounds) < _LEAST_ROUNDS or time.monotonic() - began < _SECONDS:
            rounds.append([side.ask(case) for side in sides])
        ours, theirs = map(median, zip(*rounds, strict=True))
        ratios.append(median(a / b for a, b in rounds))
        name = f"{case[0]} on {Path(case[1]).stem}/{case[2]}"
        print(f"{name}: {ours:.4f} s against {theirs:.4f}, {ratios[-1]:.3f} times", flush=True)
    print(
        f"{geometric_mean(ratios):.3f} times as long, from {min(ratios):.2f} to {max(ratios):.2f}"
    )
