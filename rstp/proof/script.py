"""The lines of a proof while it is derived, and their text."""

import gzip
from collections.abc import Mapping
from typing import IO

from rstp.proof.checker import MOST_BYTES, VERSION, Head
from rstp.proof.goals import Line

_MOST_NUMBERS = MOST_BYTES // 16  # so that the steps which wind a proof up still fit


class Script:
    """Lines stay arrays until the end, since many are taken back."""

    def __init__(self) -> None:
        self._lines: list[Line] = []
        self._numbers = [0]  # in the lines before each

    def __len__(self) -> int:
        return len(self._lines)

    @property
    def is_full(self) -> bool:
        return self._numbers[-1] > _MOST_NUMBERS

    def add(self, line: Line) -> None:
        self._lines.append(line)
        self._numbers.append(self._numbers[-1] + sum(map(len, line[1])))

    def cut(self, length: int) -> None:
        del self._lines[length:], self._numbers[length + 1 :]

    def write(self, head: Mapping[str, list[int]], file: IO[bytes]) -> None:
        with gzip.GzipFile("", "wb", 5, file, mtime=0) as packed:
            packed.write(_text("rstp-proof", [[VERSION]]))
            for word in Head._fields:
                packed.write(_text(word, [head[word]]))
            for word, lists in self._lines:
                packed.write(_text(word, [own.tolist() for own in lists]))
            packed.write(_text("end", []))


def _text(word: str, lists: list[list[int]]) -> bytes:
    """Python prints a nested list faster than it joins its numbers."""
    numbers = str(lists)[2:-2].replace("], [", " ; ").replace(",", "")
    return f"{word} {numbers}".replace("  ", " ").rstrip().encode() + b"\n"
