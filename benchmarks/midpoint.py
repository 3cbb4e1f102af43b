"""How much more the midpoint tree risks than ours, on scattered sites and on regular ones."""

import tempfile
from pathlib import Path

import rstp
from benchmarks.sites import towns

SPREADS = 0.1, 0.25


def report(name: str, network: rstp.Instance) -> None:
    result = rstp.solve(network, time_limit=2)
    print(f"{name}: {result.midpoint_regret / result.regret - 1:+.2%}, ours is {result.status}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for count in (100, 300, 1000, 3000):
            path = towns(count, Path(folder, "towns.csv"))
            for spread in SPREADS:
                report(
                    f"towns/{count}, {spread:.0%}", rstp.read(path, distance=True, spread=spread)
                )
    for count in (36, 144, 400, 900):
        for spread in SPREADS:
            report(f"lattice/{count}, {spread:.0%}", rstp.generate("lattice", count, spread=spread))
