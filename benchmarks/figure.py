"""Draw the README's figure from the stored run of the paper preset."""

from pathlib import Path

from rstp import bench
from rstp.plot.results import time_against_size

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    runs = bench.load(ROOT / "data/paper")
    figure = time_against_size(
        runs[~runs.method.isin(["mip-raw", "csf-naive"])], ["class1", "class7", "class8"]
    )
    figure.savefig(ROOT / "docs/times.png", dpi=100)
