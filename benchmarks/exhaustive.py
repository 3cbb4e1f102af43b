"""Check CSM, under random switches, against enumeration: ``exhaustive [CASES [FIRST_SEED]]``."""

import random
import sys

import rstp
from tests.oracles import least_regret, random_multigraph

if __name__ == "__main__":
    cases, first = [*map(int, sys.argv[1:]), *(100_000, 0)[len(sys.argv) - 1 :]]
    for seed in range(first, first + cases):
        rng = random.Random(seed)
        instance = random_multigraph(rng)
        least = least_regret(instance)
        switches = {idea: rng.random() < 0.5 for idea in ("pruning", "bounding", "splitting")}
        for options in ({}, switches):
            result = rstp.solve(instance, preprocess=not options or rng.random() < 0.5, **options)
            if (result.status, result.regret) != ("optimal", least):
                raise SystemExit(f"seed {seed}, {options}: {result!r}, but the optimum is {least}")
    print(f"{cases:,} cases agree")
