"""Check CSM against enumeration: ``exhaustive [CASES [FIRST_SEED]]``.

Each case is solved as it comes, under random switches, and with tables forced from a tiny cap.
"""

import random
import sys
from contextlib import nullcontext

import rstp
from tests.csp.csm.forcing import forced_tables
from tests.oracles import least_regret, random_multigraph

if __name__ == "__main__":
    cases, first = [*map(int, sys.argv[1:]), *(100_000, 0)[len(sys.argv) - 1 :]]
    tabled = 0
    for seed in range(first, first + cases):
        rng = random.Random(seed)
        instance = random_multigraph(rng)
        least = least_regret(instance)
        switches = {rule: rng.random() < 0.5 for rule in ("pruning", "bounding", "splitting")}
        switches["preprocess"] = rng.random() < 0.5
        for options, forcing in ({}, False), (switches, False), (switches, True):
            with forced_tables(rng) if forcing else nullcontext() as passes:
                result = rstp.solve(instance, **options)
            if (result.status, result.regret) != ("optimal", least):
                raise SystemExit(f"seed {seed}, {options}: {result!r}, but the optimum is {least}")
        tabled += bool(passes)
    print(f"{cases:,} cases agree; {tabled:,} of them went through tables")
