"""Write and check a proof for each real network that CSM proves, warm and on one thread.

With ``--prototype CLONE``, it also times the checker in DATA/proofs on that program's own proofs.
Those need the kernels of commit 2dea977, which CLONE must have checked out.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import click
import numpy as np

import rstp
from benchmarks.tables import real_networks
from benchmarks.timing import best_time, prove
from rstp.bench.machine import peak_memory_mb
from rstp.proof import checker


def _seconds(*command: object, clone: Path | None = None) -> float:
    environment = {**os.environ, "PYTHONPATH": str(clone)} if clone else None
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, *map(str, command)], check=True, env=environment, stdout=subprocess.DEVNULL
    )
    return time.perf_counter() - start


def _prototype(instance: rstp.Instance, data: Path, clone: Path, folder: Path) -> tuple[float, int]:
    """Its seconds to check, and its proof's bytes. It takes whole costs only."""
    costs = np.rint(100 * np.array([instance.lower, instance.upper]))
    files = folder / "whole.csv", folder / "prototype.gz"
    rstp.write(rstp.Instance.from_arrays(instance.source, instance.target, *costs), files[0])
    _seconds("-B", data / "proofs/prove.py", *files, clone=clone)
    return _seconds(data / "proofs/check.py", *files), files[1].stat().st_size


@click.command(help=__doc__)
@click.option("--data", type=Path, default=Path(__file__).parents[2] / "shared")
@click.option("--prototype", "clone", type=Path)
def main(data: Path, clone: Path | None) -> None:
    writing, checking, rival = [], [], []
    with tempfile.TemporaryDirectory() as scratch:
        table, proof = Path(scratch, "network.csv"), Path(scratch, "tree.proof")
        for name, instance, _ in real_networks(data, "proved"):
            solving, result = best_time(prove, instance, repeats=2), prove(instance)
            writing.append(best_time(rstp.prove, result, proof, repeats=2) / solving)
            if rstp.verify(instance, proof).status != "optimal":
                raise SystemExit(f"{name}: the proof is partial")
            rstp.write(instance, table)
            checking.append(_seconds(checker.__file__, table, proof))
            size = proof.stat().st_size
            line = f"{name}: solve {solving:.2f} s, writing {writing[-1]:.2f} times that"
            line += f", checking {checking[-1]:.2f} s, {size / 1000:.0f} kB"
            if clone:
                seconds, their_size = _prototype(instance, data, clone, Path(scratch))
                rival.append((checking[-1] / seconds, size / their_size))
                line += f"; the prototype {seconds:.2f} s, {their_size / 1000:.0f} kB"
            print(line, flush=True)
    print(f"writing: {geometric_mean(writing):.2f} solves, {max(writing):.2f} at most")
    print(f"checking: {geometric_mean(checking):.2f} s, {max(checking):.2f} at most")
    print(f"peak memory: {peak_memory_mb():.0f} MB")
    for what, ratios in zip(("checking", "size"), zip(*rival, strict=True), strict=False):
        print(f"{what}: {geometric_mean(ratios):.2f} of the prototype's, {max(ratios):.2f} at most")


if __name__ == "__main__":
    main()
