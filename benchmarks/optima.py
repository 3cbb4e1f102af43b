"""Try to better ``data/best_known.csv``.

``best_known FOLDER ...`` takes the better trees of result folders, and the better bounds of rstp's
own methods in them. ``best_known [SECONDS]`` runs CSM on two threads.
"""

import sys
from collections.abc import Iterator

import rstp
from rstp import bench
from rstp.api.solve import METHODS
from rstp.bench.design.experiment import load_experiment
from rstp.bench.records import PATH, best_known

Found = Iterator[tuple[list[int], float]]  # trees, each with a bound


def solved(instance: rstp.Instance, seconds: float) -> Found:
    result = rstp.solve(instance, time_limit=seconds, threads=2)
    yield result.edges, result.lower_bound


def stored(instance: rstp.Instance, folders: list[str]) -> Found:
    """A tree can be checked, but a bound cannot: so an outside method's is left."""
    for folder in folders:
        runs, trees = bench.load(folder), bench.load_trees(folder)
        for run in runs[runs.content_hash == instance.content_hash()].itertuples():
            if tree := trees.get((run.instance, run.method)):
                yield tree, run.lower_bound if run.method in METHODS else 0


def main(arguments: list[str]) -> None:
    known, first = best_known().to_dict("index"), arguments[0] if arguments else "60"
    for name, case in {run.case.name: run.case for run in load_experiment("frontier").runs}.items():
        instance = case.build()
        found = solved(instance, int(first)) if first.isdigit() else stored(instance, arguments)
        for tree, bound in found:
            blank = {"instance": name, "regret": float("inf"), "lower_bound": 0}
            row = known.setdefault(instance.content_hash(), blank)
            if (regret := rstp.regret(instance, tree)) < row["regret"]:
                row |= {"regret": regret, "tree": f"{sum(1 << edge for edge in tree):x}"}
            row["lower_bound"] = max(row["lower_bound"], bound)
            if row["lower_bound"] > row["regret"]:
                sys.exit(f"{name}: the bound {row['lower_bound']} is above a tree's {regret}")
            print(f"{name}: {row['regret']:g}, bound {row['lower_bound']:g}", flush=True)
        line = "{instance},{key},{regret:.15g},{lower_bound:.15g},{tree}\n"
        lines = [line.format(key=key, **own) for key, own in known.items()]
        PATH.write_text("instance,content_hash,regret,lower_bound,tree\n" + "".join(lines))


if __name__ == "__main__":
    main(sys.argv[1:])
