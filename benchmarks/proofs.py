"""Write and check a proof for each real network that CSM proves, warm and on one thread."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import click

import rstp
from benchmarks.cases import networks_option, real_networks
from benchmarks.timing import best_time, prove
from rstp.bench.machine import peak_memory_mb
from rstp.proof import checker


def _seconds(*command: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, command)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


@click.command(help=__doc__)
@networks_option
def main(networks: Path) -> None:
    writing, checking = [], []
    with tempfile.TemporaryDirectory() as scratch:
        table, proof = Path(scratch, "network.csv"), Path(scratch, "tree.proof")
        for name, instance, _ in real_networks(networks, "quick"):
            solving, result = best_time(prove, instance, repeats=2), prove(instance)
            writing.append(best_time(rstp.prove, result, proof, repeats=2) / solving)
            if rstp.verify(instance, proof).status != "optimal":
                raise SystemExit(f"{name}: the proof is partial")
            rstp.write(instance, table)
            checking.append(_seconds(checker.__file__, table, proof))
            size = proof.stat().st_size
            line = f"{name}: solve {solving:.2f} s, writing {writing[-1]:.2f} times that"
            line += f", checking {checking[-1]:.2f} s, {size / 1000:.0f} kB"
            print(line, flush=True)
    if not writing:
        raise SystemExit("none of the real networks is there")
    print(f"writing: {geometric_mean(writing):.2f} solves, {max(writing):.2f} at most")
    print(f"checking: {geometric_mean(checking):.2f} s, {max(checking):.2f} at most")
    print(f"peak memory: {peak_memory_mb():.0f} MB")


if __name__ == "__main__":
    main()
