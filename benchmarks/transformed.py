"""Check answers on changed networks of 16 to 80 nodes: ``transformed [CASES [FIRST_SEED]]``.

Run a part of it with ``NUMBA_BOUNDSCHECK=1``, so that a kernel that leaves its arrays raises.
"""

import sys
from collections import Counter

from tests.transformations import check

if __name__ == "__main__":
    cases, first = [*map(int, sys.argv[1:]), *(10_000, 0)[len(sys.argv) - 1 :]]
    reached, faults = Counter(), 0
    for seed in range(first, first + cases):
        try:
            reached.update(set(check(seed)))
        except Exception as error:
            faults += 1
            print(f"seed {seed}: {error!r}", flush=True)
    print(f"{cases - faults:,} of {cases:,} cases agree; by pass run, and proved: {dict(reached)}")
    sys.exit(faults > 0)
