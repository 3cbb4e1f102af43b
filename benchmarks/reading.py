"""How the time and memory of ``rstp solve`` grow with the file: a whole process each, warm."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        command, path = [sys.executable, "-m", "rstp"], str(Path(folder, "network.csv"))
        for nodes in (5, 490, 1550, 3200):
            subprocess.run([*command, "generate", "class1", str(nodes), "--out", path], check=True)
            start = time.perf_counter()
            process = subprocess.Popen([*command, "solve", path], stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise SystemExit("rstp solve failed")
            seconds, edges = time.perf_counter() - start, nodes * (nodes - 1) // 2
            print(f"{edges:>9,} edges: {seconds:.2f} s, {usage.ru_maxrss * 1024 / 1e6:.0f} MB")
