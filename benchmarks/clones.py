"""One warm process in this clone, and one in another, so that the two can take turns."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


class Side:
    """Runs ``program`` in a clone.

    The program prints a line once it is warm, and then answers each line of JSON with another.
    """

    def __init__(self, clone: Path, program: str) -> None:
        self._clone = clone
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        self._process = subprocess.Popen([sys.executable, "-c", program], cwd=clone, **pipes)
        self._process.stdout.readline()

    def ask(self, question: object) -> Any:
        print(json.dumps(question), file=self._process.stdin)
        if not (answer := self._process.stdout.readline()):
            raise SystemExit(f"the process in {self._clone} failed on {question}")
        return json.loads(answer)


def both_sides(other_clone: str, program: str) -> list[Side]:
    """Ours comes first. Both are warm on return, so no timed run has a warm-up beside it."""
    # Elsewhere Python would import the installed rstp, and this clone would race itself.
    if not Path(other_clone, "rstp/__init__.py").is_file():
        raise SystemExit(f"{other_clone} is not a clone of rstp")
    return [Side(clone, program) for clone in (Path(__file__).parents[1], Path(other_clone))]
