"""Check CSM against enumeration: ``exhaustive [CASES [FIRST_SEED]]``.

Each case is solved as it comes, under random switches, with tables forced from a tiny cap, and
with the regional bound forced too.
"""

import random
import sys
from contextlib import ExitStack

import rstp
from tests.csp.csm.forcing import forced_regions, forced_tables
from tests.oracles import least_regret, random_multigraph

if __name__ == "__main__":
    cases, first = [*map(int, sys.argv[1:]), *(100_000, 0)[len(sys.argv) - 1 :]]
    tabled = regional = 0
    for seed in range(first, first + cases):
        rng = random.Random(seed)
        instance = random_multigraph(rng)
        least = least_regret(instance)
        switches = {rule: rng.random() < 0.5 for rule in ("pruning", "bounding", "splitting")}
        switches["preprocess"] = rng.random() < 0.5
        bounded, both = {**switches, "bounding": True}, [forced_regions, forced_tables]
        for options, forced in (
            ({}, ()),
            (switches, ()),
            (switches, [forced_tables]),
            (bounded, both),
        ):
            with ExitStack() as stack:
                reached = [stack.enter_context(force(rng)) for force in forced]
                result = rstp.solve(instance, **options)
            if (result.status, result.regret) != ("optimal", least):
                raise SystemExit(f"seed {seed}, {options}: {result!r}, but the optimum is {least}")
            if forced is both:
                regional += any(helper._job.fate_below for helper in reached[0])
            else:
                tabled += any(reached)
    print(
        f"{cases:,} cases agree; {tabled:,} went through tables, and {regional:,} through regions"
    )
