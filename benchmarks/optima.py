"""Make ``data/optima.csv`` again: solve each instance of the presets, and check a proof of it.

A listed tree or bound stays unless a better one is found. With FOLDERS, it solves nothing, and
takes the better trees of those result folders, and the better bounds of rstp's own methods there.
"""

import csv
import math
import tempfile
from pathlib import Path
from typing import Any

import click

import rstp
from rstp import bench
from rstp.api.solve import METHODS
from rstp.arrays import number
from rstp.bench.design.experiment import PRESETS, load_experiment
from rstp.bench.records import PATH

_COLUMNS = ["instance", "content_hash", "regret", "lower_bound", "checked", "tree"]


def _offer(row: dict[str, Any], instance: rstp.Instance, tree: list[int], bound: float) -> None:
    if (regret := rstp.regret(instance, tree)) < float(row["regret"]):
        row["regret"] = number(regret)
        if row["tree"]:  # the frontier's trees are hard to find again, so they are listed
            row["tree"] = f"{sum(1 << edge for edge in tree):x}"
    row["lower_bound"] = number(max(float(row["lower_bound"]), bound))
    if float(row["lower_bound"]) > float(row["regret"]):
        raise SystemExit(f"{row['instance']}: the bound {row['lower_bound']} is above a tree")


def _solve(row: dict[str, Any], instance: rstp.Instance, seconds: float) -> None:
    result = rstp.solve(instance, time_limit=seconds)
    _offer(row, instance, result.edges, result.lower_bound)
    row["checked"] = "false"
    if result.status == "optimal":
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "tree.proof")
            if rstp.prove(result, path, time_limit=seconds).status == "optimal":
                proof = rstp.verify(instance, path)
                is_met = proof.lower_bound == proof.regret == float(row["regret"])
                row["checked"] = "true" if is_met else "false"


@click.command(help=__doc__)
@click.argument("folders", nargs=-1)
@click.option("--seconds", default=10.0, help="For each solve, and again for each proof.")
@click.option("--resume", is_flag=True, help="Skip the instances that are listed.")
def main(folders: tuple[str, ...], seconds: float, resume: bool) -> None:
    known = {row["instance"]: row for row in csv.DictReader(PATH.read_text().splitlines())}
    stored = [(bench.load(folder), bench.load_trees(folder)) for folder in folders]
    cases = {
        run.case.name: (run.case, preset == "frontier")
        for preset in PRESETS
        for run in load_experiment(preset).runs
        if run.case.problem == "tree"
    }
    for name, (case, is_frontier) in cases.items():
        if resume and name in known:
            continue
        instance = case.build()
        blank = name, instance.content_hash(), math.inf, 0, "false", "0" if is_frontier else ""
        if known.get(name, {}).get("content_hash") != instance.content_hash():
            known[name] = dict(zip(_COLUMNS, blank, strict=True))
        row = known[name]
        if not folders:
            _solve(row, instance, seconds)
        for runs, trees in stored:
            for run in runs[runs.content_hash == row["content_hash"]].itertuples():
                if tree := trees.get((run.instance, run.method)):  # a bound cannot be checked
                    _offer(row, instance, tree, run.lower_bound if run.method in METHODS else 0)
        print(*(row[column] for column in _COLUMNS[:-1]), flush=True)
        with PATH.open("w", newline="") as file:
            writer = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(known.values())


if __name__ == "__main__":
    main()
