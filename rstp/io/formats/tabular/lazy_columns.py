"""The columns of a large delimited file, left in its text until one is asked for."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.io.columns import Column, plain_number
from rstp.io.formats.tabular.body import body_row
from rstp.io.formats.tabular.layout import Layout, Row
from rstp.io.formats.tabular.scanning import TOO_LONG, code_cells, find_rows, find_spans, read_plain

_BATCH = 1 << 16  # cells made into strings at once


class _TextColumn(Column):
    def __init__(self, name: str, data: bytes, starts: Ints, column: int, separator: str) -> None:
        super().__init__(name, starts)
        self._data, self._text = data, np.frombuffer(data, np.uint8)
        self._place = column, ord(separator)

    def _strings(self, spans: Ints) -> list[str]:
        return [self._data[a:b].decode() for a, b in spans.reshape(-1, 2).tolist()]

    def cells(self, rows: Iterable[int]) -> list[str]:
        starts = self._cells[np.fromiter(rows, np.int64)]
        find_spans(self._text, starts, *self._place, spans := np.empty(2 * len(starts), np.int64))
        return self._strings(spans)

    @cached_property
    def coded(self) -> tuple[Ints, list[str]]:
        codes, room, count = np.empty(len(self), np.int64), 1 << 10, -1
        while count < 0:
            room *= 16
            slots, spans = np.zeros(2 * room, np.int64), np.empty(2 * room, np.int64)
            count = code_cells(self._text, self._cells, *self._place, slots, spans, codes)
        return codes, self._strings(spans[: 2 * count])

    def plain(self, mark: str) -> Floats:
        numbers = np.empty(len(self))
        read_plain(self._text, self._cells, *self._place, ord(mark or "\0"), numbers)
        hard = np.flatnonzero(numbers == TOO_LONG)
        for at in range(0, len(hard), _BATCH):
            rows = hard[at : at + _BATCH]
            found = np.array([plain_number(cell, mark) for cell in self.cells(rows)])
            numbers[rows] = np.where(np.abs(found) < 2**53, found, np.nan)
        return numbers


def scan(
    data: bytes, separator: str, layout: Layout, parse: Callable[[bytes], Iterator[Row]]
) -> tuple[list[Column], Callable[[int], int]] | None:
    """The body's columns and each row's line, or None if some row needs a full CSV parser.

    ``parse`` is that parser. It still sees the top, and each row that may not be an edge.
    """
    data = data if data.endswith(b"\n") else data + b"\n"
    body = 0
    for _ in range(layout.line):
        body = data.find(b"\n", body) + 1
    top = data[:body]
    if top.count(b"\r") != top.count(b"\r\n") or top.count(b'"') % 2:
        return None
    for row in parse(top):
        body_row(row, layout, "line")

    suspects = np.zeros(256, np.uint8)
    suspects[list(b"#%/`:=-\t")] = 1
    header = next(iter(reversed(top.splitlines())), b"") if layout.names else b""
    text, starts = np.frombuffer(data, np.uint8), np.empty(data.count(b"\n", body), np.int64)
    suspects.flags.writeable = False
    if find_rows(text, body, ord(separator), layout.width, suspects, starts) < 0:
        return None
    if header.strip() and data.find(header, body) >= 0:  # joined files repeat the header
        places = np.where(starts < 0, ~starts, starts)
        found = body - 1
        while (found := data.find(b"\n" + header, found) + 1) > 0:
            starts[np.searchsorted(places, found)] = ~found
    odd = np.flatnonzero(starts < 0)
    for at, start in zip(odd.tolist(), (~starts[odd]).tolist(), strict=True):
        [(_, cells)] = parse(data[start : data.index(b"\n", start) + 1])
        kept = body_row((layout.line + 1 + at, cells), layout, "line")
        if kept is not None and len(cells) < layout.width:
            return None
        starts[at] = -1 if kept is None else start
    starts = starts[starts >= 0] if len(odd) else starts
    names = layout.names or [""] * layout.width
    columns: list[Column] = [
        _TextColumn(name, data, starts, at, separator) for at, name in enumerate(names)
    ]
    return columns, lambda row: data.count(b"\n", 0, starts[row]) + 1
