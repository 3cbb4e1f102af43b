"""CSM on two threads against one, on the given files or on some hard instances."""

import sys
from statistics import geometric_mean

import rstp
from benchmarks.timing import prove

# Dolls beside the search, the search with tables, and tables.
HARD = [("equal", 45, 1), ("alike-grid", 49, 1), ("grid", 90000, 1)]

if __name__ == "__main__":
    instances = {file: rstp.read(file) for file in sys.argv[1:]} or {
        "/".join(map(str, key)): rstp.generate(*key) for key in HARD
    }
    prove(rstp.generate("grid", 2500))
    ratios = []
    for name, instance in instances.items():
        one, two = (prove(instance, threads=threads) for threads in (1, 2))
        if one.regret != two.regret:
            raise SystemExit(f"{name}: the optima differ")
        ratios.append(one.seconds / two.seconds)
        print(
            f"{name}: {one.seconds:.1f} s and {two.seconds:.1f} s, {ratios[-1]:.2f} times faster; "
            f"{one.search_nodes:,} and {two.search_nodes:,} nodes"
        )
    print(f"geometric mean: {geometric_mean(ratios):.2f} times faster")
