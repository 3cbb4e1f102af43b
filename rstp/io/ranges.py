"""An interval in one cell: ``[3, 5]``, ``3-5`` or ``4 ± 1``."""

import re
from typing import Any

import numpy as np

from rstp.errors import InputError
from rstp.io.columns import Column, Fault, first_rows
from rstp.io.decoded import Table
from rstp.io.numbers import looks_measured, looks_numeric

_NUMBER = r"\s*([$€£¥]?[+\-\u2212]?[\d.,]*\d(?:[eE][+-]?\d+)?\s*[a-zA-Zµμ]{0,4}?|[\d.,]+\s*%)\s*"
_BOUNDS = [
    re.compile(pattern)
    for pattern in (
        *(rf"[\[(]{_NUMBER}{middle}{_NUMBER}[\])]" for middle in (";", r",\s", r"\s")),
        r"[\[(]\s*([^\s,]+)\s*,\s*([^\s,]+)\s*[\])]",
        rf"[\[(]?{_NUMBER}(?:\.\.\.?|…|\bto\b|[-\u2013\u2014~]){_NUMBER}[\])]?",
    )
]
_MARGIN = re.compile(rf"{_NUMBER}(?:±|\+/?-){_NUMBER}")
_UNIT = re.compile(r"\s*[a-zA-Zµμ]+$")


def _halves(cell: Any) -> tuple[Any, Any, bool] | None:
    """The two numbers, and whether the second is a margin."""
    if isinstance(cell, list | tuple):
        return (
            (cell[0], cell[1], False) if len(cell) == 2 and all(map(looks_numeric, cell)) else None
        )
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    text = cell.strip()
    if looks_numeric(text) and not re.fullmatch(r"\(.*[\d][, ].*\)", text):
        return None
    for pattern in (_MARGIN, *_BOUNDS):
        if (match := pattern.fullmatch(text)) and all(map(looks_measured, match.groups())):
            a, b = match[1].strip(), match[2].strip()
            if (unit := _UNIT.search(b)) and not _UNIT.search(a):
                a += unit[0]  # as in 3-5 ms
            return a, b, pattern is _MARGIN
    return None


def looks_like_range(cell: Any) -> bool:
    return _halves(cell) is not None


def holds_ranges(column: Column) -> bool:
    return any(map(looks_like_range, column.sample))


def split_ranges(
    column: Column, table: Table, decimal: str | None
) -> tuple[Column, Column, Any] | None:
    """Two columns of numbers, and for each row 0 for bounds, 1 for a margin, 2 for one in percent.

    A single number among intervals is both bounds. None if the cells are not intervals after all.
    """
    codes, cells = column.coded
    halves = [_halves(cell) for cell in cells]
    doubtful = [at for at, cell in enumerate(cells) if halves[at] and looks_numeric(cell)]
    if doubtful and decimal:
        return None
    if doubtful and not all(halves):
        row = first_rows(codes)[doubtful[0]]
        raise InputError(
            f"{table.place(row)}: {cells[doubtful[0]]!r} could be an interval or a negative number "
            "in parentheses. Use square brackets for intervals, or name the decimal mark with "
            "--decimal"
        )
    firsts, seconds, kinds = np.empty(len(cells), object), np.empty(len(cells), object), []
    for at, (cell, found) in enumerate(zip(cells, halves, strict=True)):
        a, b, is_margin = (cell, cell, False) if isinstance(cell, Fault) or not found else found
        is_percent = is_margin and b.endswith("%")
        if is_percent:  # spelled in the first number's unit, since all cells must share one
            b = re.sub(r"[+\-\u2212]?[\d.,]*\d([eE][+-]?\d+)?", b[:-1].strip(), a)
        firsts[at], seconds[at] = a, b
        kinds.append(is_margin + is_percent)
    return (
        Column(column.name, firsts[codes]),
        Column(column.name, seconds[codes]),
        np.array(kinds)[codes],
    )
