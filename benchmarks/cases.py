"""The real networks, from your own copy: ``python -m benchmarks.convert`` makes the folder.

``real.csv`` lists the 21 instances and the optima that we know. The ``hard`` ones take CSM over ten
seconds, or stay open.
"""

import csv
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

import rstp
from benchmarks.convert import NETWORKS

networks_option = click.option(
    "--networks", type=Path, default=NETWORKS, help="The folder that benchmarks.convert made."
)


def real_network(folder: Path, name: str, spread: str) -> rstp.Instance | None:
    """``spread`` is a percentage, blank for the file's own intervals, or "equal" for [1, 2]."""
    if not (path := folder / f"{name}.csv").is_file():
        print(f"{name} {spread}: left out, as there is no {path}. See benchmarks.convert")
        return None
    if spread != "equal":
        return rstp.read(path, spread=float(spread[:-1]) / 100 if spread else None)
    roads = rstp.read(path, spread=0)
    ones = np.ones(roads.num_edges)
    return rstp.Instance.from_arrays(roads.source, roads.target, ones, 2 * ones)


def real_networks(folder: Path, *kinds: str) -> Iterator[tuple[str, rstp.Instance, dict[str, str]]]:
    for row in csv.DictReader(Path(__file__).with_name("real.csv").read_text().splitlines()):
        if row["kind"] in kinds and (own := real_network(folder, row["network"], row["spread"])):
            yield f"{row['network']} {row['spread']}", own, row
