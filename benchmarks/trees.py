"""How near CSM's tree is to the best known on small hard networks, beside that of ``local``.

``trees.csv`` has the best known trees, and takes any better one that a run finds. To look for
those, give more ``--seconds``, and ``--shuffle`` the edges so that the run takes other steps.
"""

import csv
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

import click
import numpy as np

import rstp
from rstp.api.compiling import compile_all
from rstp.arrays import number

RECORDS = Path(__file__).with_name("trees.csv")
SIZES = {
    "equal": (100, 300, 1000),
    "streets": (64, 144, 400),
    "alike-grid": (64, 144, 400),
    "layers": (100, 200),
}
CASES = [(family, n, seed) for family in SIZES for n in SIZES[family] for seed in range(1, 6)]


def _run(case: tuple[str, int, int], seconds: float, shuffle: int) -> tuple[list[int], float]:
    """CSM's tree, and the regret of ``local`` after 1 s."""
    instance = rstp.generate(*case)
    order = np.arange(instance.num_edges)
    if shuffle:
        np.random.default_rng(shuffle).shuffle(order)
    columns = instance.source, instance.target, instance.lower, instance.upper
    network = rstp.Instance.from_arrays(*(own[order] for own in columns)) if shuffle else instance
    tree = order[rstp.solve(network, time_limit=seconds).edges].tolist()
    return tree, rstp.solve(network, "local", time_limit=1).regret


@click.command(help=__doc__)
@click.option("--seconds", default=10.0)
@click.option("--shuffle", default=0, help="A seed for the order of the edges.")
@click.option("--jobs", default=1)
def main(seconds: float, shuffle: int, jobs: int) -> None:
    lines = RECORDS.read_text().splitlines() if RECORDS.exists() else []
    known = {row["instance"]: row for row in csv.DictReader(lines)}
    excesses, losses = [], 0
    with ProcessPoolExecutor(jobs, initializer=compile_all) as pool:
        runs = pool.map(partial(_run, seconds=seconds, shuffle=shuffle), CASES)
        for case, (tree, local) in zip(CASES, runs, strict=True):
            name, regret = "/".join(map(str, case)), rstp.regret(rstp.generate(*case), tree)
            if name not in known or regret < float(known[name]["regret"]):
                bits = sum(1 << edge for edge in tree)
                known[name] = {"instance": name, "regret": number(regret), "tree": f"{bits:x}"}
                rows = [known[name], *known.values()]
                text = [",".join(rows[0]), *(",".join(row.values()) for row in rows[1:])]
                RECORDS.write_text("\n".join(text) + "\n")
            excesses.append(regret / float(known[name]["regret"]) - 1)
            losses += local < regret
            print(f"{name}: {regret}, {excesses[-1]:.2%} above the best; local {local}", flush=True)
    print(f"{mean(excesses):.3%} above on average, and {max(excesses):.2%} at worst")
    print(f"local has the better tree on {losses} of {len(CASES)}")


if __name__ == "__main__":
    main()
