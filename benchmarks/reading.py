"""``rstp solve`` on a CSV file, beside pandas and one SciPy MST: whole processes, warm.

``reading [NODES ...]`` takes complete graphs of class 1. Each figure is the least of three.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

RIVAL = """
import sys, pandas, scipy.sparse, scipy.sparse.csgraph
table = pandas.read_csv(sys.argv[1])
shape = (max(table.source.max(), table.target.max()) + 1,) * 2
matrix = scipy.sparse.csr_matrix((table.upper, (table.source, table.target)), shape)
scipy.sparse.csgraph.minimum_spanning_tree(matrix)
"""


def cost(command: list[str]) -> tuple[float, float]:
    """CPU seconds, and peak MB."""
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rstp, path = [sys.executable, "-m", "rstp"], str(Path(folder, "network.csv"))
        for nodes in [*map(int, sys.argv[1:])] or (5, 490, 1550, 4900):
            subprocess.run([*rstp, "generate", "class1", str(nodes), "--out", path], check=True)
            commands = [*rstp, "solve", path], [sys.executable, "-c", RIVAL, path]
            rounds = [[*cost(commands[0]), *cost(commands[1])] for _ in range(3)]
            seconds, size, their_seconds, their_size = map(min, zip(*rounds, strict=True))
            print(
                f"{nodes * (nodes - 1) // 2:>10,} edges: {seconds:.2f} s and {size:.0f} MB, "
                f"{seconds / their_seconds:.2f} and {size / their_size:.2f} times the rival's",
                flush=True,
            )
