"""A fresh process with an empty cache, beside a warm one: ``first_run [FILE ...]``."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import best_time


def run(words: list[str], is_cold: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": folder} if is_cold else {}
        command = [sys.executable, *words]
        subprocess.run(command, env=os.environ | cache, check=True, capture_output=True)


if __name__ == "__main__":
    for file in sys.argv[1:] or ["data/offices.csv", "data/germany50.json"]:
        code = f"import rstp; rstp.solve(rstp.read({file!r}))"
        for name, words in ("command", ["-m", "rstp", "solve", file]), ("Python", ["-c", code]):
            cold, warm = (best_time(run, words, is_cold, repeats=3) for is_cold in (True, False))
            print(f"{file}, {name}: {cold:.2f} s cold, {warm:.2f} s warm, {cold / warm:.2f} times")
    print(f"rstp compile: {best_time(run, ['-m', 'rstp', 'compile'], True, repeats=1):.0f} s")
