"""Hold the MIP methods and CSM to each other.

``agree``: ``cuts`` against CSM on random networks of 40 to 200 nodes, which no enumeration reaches.
``tolerance``: how far above the optimum a MIP's "optimal" can be, on costs full of near ties.
``speed``: the slowest of five seeds, for ``cuts`` and ``benders``.
"""

import random
from collections import Counter
from contextlib import nullcontext

import click
import numpy as np

import rstp
from rstp.api.compiling import compile_all
from rstp.preprocess import reduce
from tests.csp.csm.forcing import forced_tables
from tests.oracles import CLASSES

main = click.Group(help=__doc__)


@main.command()
@click.option("--cases", default=1000)
@click.option("--first", default=0, help="The first seed.")
def agree(cases: int, first: int) -> None:
    tally = Counter[str]()
    for seed in range(first, first + cases):
        rng = random.Random(seed)
        family = rng.choice([*CLASSES, "euclidean", "grid", "grid", "roads", "gk-u"])
        options = (
            {"spread": rng.choice([0.15, 0.5, 0.85])} if family in ("euclidean", "roads") else {}
        )
        options |= {"whole": True} if family in ("grid", "class7", "class8") and seed % 2 else {}
        instance = rstp.generate(family, round(40 * 5 ** rng.random() ** 2), seed, **options)
        rival = rstp.solve(instance, "cuts", time_limit=5)
        for is_forced in (False, True):
            with forced_tables(rng) if is_forced else nullcontext() as passes:
                ours = rstp.solve(instance, time_limit=5)
            if rival.lower_bound > ours.regret or ours.lower_bound > rival.regret:
                raise SystemExit(f"seed {seed}: {ours!r} contradicts {rival!r}")
        tally.update({"proved by both": rival.status == ours.status == "optimal"})
        tally.update(
            {"through tables": bool(passes), "of over 150 nodes": instance.num_nodes > 150}
        )
    print(f"{cases:,} cases agree: {dict(tally)}")


@main.command()
@click.option("--cases", default=100)
def tolerance(cases: int) -> None:
    for method, nodes in (("mip", 7), ("benders", 10), ("cuts", 20)):
        worst, proved, above = 0.0, 0, 0
        for seed in range(cases):
            rng, shape = (
                np.random.default_rng(seed),
                rstp.generate("class1", nodes, seed, whole=True),
            )
            noise = rng.integers(0, 10 ** (1 + seed % 5), (2, shape.num_edges))
            bounds = np.array([shape.lower, shape.upper]) * 1e8 + noise
            instance = rstp.Instance.from_arrays(shape.source, shape.target, *bounds)
            result, problem = rstp.solve(instance, method, time_limit=20), reduce(instance)
            excess = result.lower_bound - rstp.solve(instance).regret
            proved, above = proved + (result.status == "optimal"), above + (excess > 0)
            worst = max(worst, excess / float(problem.upper.max(initial=1) * problem.unit))
        print(
            f"{method}: {proved} of {cases} proved, {above} above the optimum, "
            f"by {worst:.1e} of the range at most"
        )


@main.command()
def speed() -> None:
    targets = [("cuts", [*CLASSES, "euclidean"], 100), ("cuts", ["class1", "class4"], 200)]
    for method, families, nodes in [
        *targets,
        ("benders", CLASSES, 20),
        ("benders", ["class4"], 40),
    ]:
        instances = (
            rstp.generate(family, nodes, seed) for family in families for seed in range(1, 6)
        )
        results = [rstp.solve(instance, method, time_limit=60) for instance in instances]
        proved, slowest = (
            sum(r.status == "optimal" for r in results),
            max(r.seconds for r in results),
        )
        print(
            f"{method}, {nodes} nodes: {proved} of {len(results)} proved, "
            f"in {slowest:.1f} s at most",
            flush=True,
        )


if __name__ == "__main__":
    compile_all()
    main()
