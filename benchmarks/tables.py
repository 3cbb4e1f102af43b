"""CSM's tables, warm and on one thread.

DATA is a folder of third-party material, by default ``shared`` beside the clone. Without it, only
the generated families run.
"""

import csv
import runpy
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import click
import numpy as np

import rstp
from benchmarks.timing import best_time, prove
from rstp.bench.machine import peak_memory_mb
from tests.oracles import networkx_regret

Case = tuple[str, rstp.Instance, dict[str, str]]

_BOARDS = ("fl1400", "pcb442", "pcb3038", "u2152")


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def real_networks(data: Path, status: str) -> Iterator[Case]:
    for row in _rows(data / "networks/large/optima.csv"):
        if row["status"] == status:
            spread = float(row["spread"][:-1]) / 100 if row["spread"] else None
            instance = rstp.read(data / f"networks/large/{row['network']}.csv", spread=spread)
            yield f"{row['network']} {row['spread']}", instance, row


def _frontier(data: Path) -> Iterator[Case]:
    generate = runpy.run_path(str(data / "reference/families.py"))["generate"]
    for row in _rows(data / "reference/frontier.csv"):
        key = row["family"], int(row["nodes"]), int(row["seed"])
        yield "/".join(map(str, key)), rstp.Instance.from_arrays(*np.array(generate(*key)).T), row


def proved(data: Path) -> None:
    for name, instance, row in (*real_networks(data, "proved"), *_frontier(data)):
        result = prove(instance)
        if result.regret != float(row["regret"]):
            raise SystemExit(f"{name}: {result.regret}, but the optimum is {row['regret']}")
        print(f"{name}: {result.seconds:.2f} s", flush=True)


def unproved(data: Path) -> None:
    for name, instance, row in real_networks(data, "best known"):
        result = rstp.solve(instance, time_limit=60)
        if abs(networkx_regret(instance, result.edges) - result.regret) > 1e-9 * result.regret:
            raise SystemExit(f"{name}: NetworkX finds another regret for this tree")
        print(
            f"{name}: {result.regret} against {row['regret']}, {result.status}, "
            f"gap {result.gap:.2%} after {result.seconds:.1f} s",
            flush=True,
        )


def contest(data: Path) -> None:
    """CSM beside ``cuts`` on every road network at spreads of 10 and 25%, whatever the outcome."""
    prove(rstp.generate("class1", 30), "cuts")
    for name, instance, row in (*real_networks(data, "proved"), *real_networks(data, "best known")):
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
@click.option("--data", type=Path, default=Path(__file__).parents[2] / "shared")
def main(sections: tuple[str, ...], data: Path) -> None:
    prove(rstp.generate("grid", 2500))
    work = {"grids": grids, "million": lambda: grids((1_000_000,), (1,)), "overhead": overhead}
    if data.is_dir():
        work |= {"proved": lambda: proved(data), "unproved": lambda: unproved(data)}
        work |= {"contest": lambda: contest(data)}
    for section in sections or work:
        if section not in work:
            raise click.UsageError(f"{section} needs the folder {data}")
        work[section]()


if __name__ == "__main__":
    main()
