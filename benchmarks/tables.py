"""CSM's tables, warm and on one thread.

The sections ``proved``, ``unproved`` and ``contest`` need the real networks of
``benchmarks.convert``.
"""

from functools import partial
from pathlib import Path
from statistics import geometric_mean

import click

import rstp
from benchmarks.cases import networks_option, real_networks
from benchmarks.timing import best_time, prove
from rstp.bench.machine import peak_memory_mb
from tests.oracles import networkx_regret

_BOARDS = ("fl1400", "pcb442", "pcb3038", "u2152")


def proved(networks: Path) -> None:
    for name, instance, row in real_networks(networks, "quick"):
        result = prove(instance)
        if result.regret != float(row["optimum"]):
            raise SystemExit(f"{name}: {result.regret}, but the optimum is {row['optimum']}")
        print(f"{name}: {result.seconds:.2f} s", flush=True)


def unproved(networks: Path) -> None:
    for name, instance, _ in real_networks(networks, "hard"):
        result = rstp.solve(instance, time_limit=60)
        if abs(networkx_regret(instance, result.edges) - result.regret) > 1e-9 * result.regret:
            raise SystemExit(f"{name}: NetworkX finds another regret for this tree")
        print(
            f"{name}: {result.regret}, {result.status}, "
            f"gap {result.gap:.2%} after {result.seconds:.1f} s",
            flush=True,
        )


def contest(networks: Path) -> None:
    """CSM beside ``cuts`` on every road network at spreads of 10 and 25%, whatever the outcome."""
    prove(rstp.generate("class1", 30), "cuts")
    for name, instance, row in real_networks(networks, "quick", "hard"):
        if row["network"] not in _BOARDS and row["spread"] in ("10%", "25%"):
            ours, theirs = (rstp.solve(instance, side, time_limit=30) for side in ("csm", "cuts"))
            print(
                f"{name}: CSM {ours.status}, {ours.seconds:.3f} s, gap {ours.gap:.2%}; "
                f"cuts {theirs.status}, {theirs.seconds:.1f} s, gap {theirs.gap:.2%}, "
                f"its tree {theirs.regret / ours.regret - 1:.2%} above CSM's",
                flush=True,
            )


def grids(sizes: tuple[int, ...] = (10_000, 250_000), seeds: tuple[int, ...] = (1, 2, 3)) -> None:
    for nodes in sizes:
        results = (rstp.solve(rstp.generate("grid", nodes, s), time_limit=300) for s in seeds)
        runs = [(result.status.value, round(result.seconds, 2)) for result in results]
        mean = geometric_mean(seconds for _, seconds in runs)
        print(f"grid/{nodes}: {mean:.2f} s, peak {peak_memory_mb():.0f} MB: {runs}", flush=True)


def overhead() -> None:
    """Where tables are not needed, or cannot help."""
    sizes = {"class1": 1000, "class4": 100, "class7": 200, "class8": 200, "euclidean": 300}
    groups = {
        f"{family}/{nodes}": [rstp.generate(family, nodes, seed) for seed in range(1, 6)]
        for family, nodes in [*sizes.items(), ("roads", 10_000), ("equal", 30), ("equal", 40)]
    }
    groups["alike-grid/36"] = [rstp.generate("alike-grid", 36, seed) for seed in (1, 2)]
    for name, instances in groups.items():
        repeats = 1 if name in ("equal/40", "alike-grid/36") else 7
        ratio = geometric_mean(
            best_time(prove, instance, repeats=repeats)
            / best_time(lambda network: prove(network, tables=False), instance, repeats=repeats)
            for instance in instances
        )
        print(f"{name}: {ratio:.2f} times as long as without tables", flush=True)


@click.command(help=__doc__)
@click.argument(
    "sections",
    nargs=-1,
    type=click.Choice(["grids", "million", "overhead", "proved", "unproved", "contest"]),
)
@networks_option
def main(sections: tuple[str, ...], networks: Path) -> None:
    prove(rstp.generate("grid", 2500))
    work = {"grids": grids, "million": lambda: grids((1_000_000,), (1,)), "overhead": overhead}
    work |= {own.__name__: partial(own, networks) for own in (proved, unproved, contest)}
    for section in sections or work:
        work[section]()


if __name__ == "__main__":
    main()
