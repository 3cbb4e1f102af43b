"""An edge of ``explain``, as a share of a fresh solve: ``explain [FILE[:SPREAD] ...]``."""

import sys

import rstp
from benchmarks.timing import best_time, prove

if __name__ == "__main__":
    instances = {
        name: rstp.read(file, spread=float(spread) if spread else None)
        for name in sys.argv[1:]
        for file, _, spread in [name.partition(":")]
    } or {
        f"{f}/{n}": rstp.generate(f, n, 1)
        for f, n in (("class1", 100), ("euclidean", 100), ("roads", 3600))
    }
    for name, instance in instances.items():
        fresh, seconds = best_time(prove, instance), best_time(rstp.explain, instance, repeats=2)
        share = seconds / instance.num_edges / fresh
        print(
            f"{name}: {seconds:.2f} s for {instance.num_edges:,} edges, each {share:.3f} of a solve"
        )
