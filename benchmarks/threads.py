"""CSM on two threads against one, on the given files or on some hard grids."""

import sys

import rstp
from benchmarks.timing import prove

GRIDS = [(900, 1), (900, 2)]

if __name__ == "__main__":
    instances = {file: rstp.read(file) for file in sys.argv[1:]} or {
        f"grid/{nodes}/{seed}": rstp.generate("grid", nodes, seed) for nodes, seed in GRIDS
    }
    for name, instance in instances.items():
        one, two = (prove(instance, threads=threads) for threads in (1, 2))
        if one.regret != two.regret:
            raise SystemExit(f"{name}: the optima differ")
        print(
            f"{name}: {one.seconds:.1f} s and {two.seconds:.1f} s, {one.seconds / two.seconds:.2f} "
            f"times faster; {one.search_nodes:,} and {two.search_nodes:,} nodes"
        )
