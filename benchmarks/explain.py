"""An edge of ``explain``, as a share of a fresh solve: ``explain [FILE[:SPREAD] ...]``.

Of a network of over 10,000 edges, it asks about a random sample.
"""

import random
import sys
from functools import partial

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
        size = instance.num_edges if instance.num_edges <= 10_000 else 200
        ask = partial(rstp.explain, links=random.Random(1).sample(range(instance.num_edges), size))
        fresh, seconds = (
            best_time(prove, instance),
            best_time(ask, instance, repeats=1 + (size > 200)),
        )
        share = seconds / size / fresh
        print(f"{name}: {seconds:.2f} s for {size:,} edges, each {share:.3f} of a solve")
