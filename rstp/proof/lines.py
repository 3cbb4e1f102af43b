"""The lines of a proof, and their text."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints, Shorts
from rstp.graph.jit import kernel

BREAK = -(2**63)  # among numbers: the end of one list, and the start of the next
_BREAK = np.array([BREAK])
_SPACE, _MINUS, _ZERO, _SEMICOLON = b" -0;"
_CHUNK = 2**20  # numbers that become text at once


class Line(NamedTuple):
    """A word and its lists. Each row of ``orders`` is one more list, of places in ``names``."""

    word: str
    lists: list[Ints]
    names: Ints | None = None
    orders: Ints | None = None

    def text(self) -> bytes:
        pieces = [piece for own in self.lists for piece in (_BREAK, own)]
        if self.names is not None and self.orders is not None:
            rows = np.full((len(self.orders), 1 + self.orders.shape[1]), BREAK)
            rows[:, 1:] = self.names[self.orders]
            pieces.append(rows.ravel())
        numbers = np.concatenate(pieces)[1:]
        chunks = (_digits(numbers[at : at + _CHUNK]) for at in range(0, len(numbers), _CHUNK))
        return b"".join(
            [self.word.encode(), *(c.astype(np.uint8).tobytes() for c in chunks), b"\n"]
        )


@kernel
def _digits(numbers: Ints) -> Shorts:
    """The characters of the numbers, with a space before each. They are written from the end."""
    text = np.empty(21 * len(numbers), np.int16)
    at = len(text)
    for place in range(len(numbers) - 1, -1, -1):
        number, at = numbers[place], at - 1
        if number == BREAK:
            text[at] = _SEMICOLON
        else:
            rest = abs(number)
            while rest >= 10:
                text[at], rest, at = _ZERO + rest % 10, rest // 10, at - 1
            text[at] = _ZERO + rest
            if number < 0:
                at -= 1
                text[at] = _MINUS
        at -= 1
        text[at] = _SPACE
    return text[at:]
