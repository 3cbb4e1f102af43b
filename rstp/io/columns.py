"""Columns of cells, as every format gives them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.errors import InputError

_SAMPLE = 200  # cells from the top of a column, and as many spread over the rest
_PLAIN = {mark: frozenset("0123456789eE+-" + mark) for mark in ("", ".", ",")}


class Fault(str):
    """A cell that has no value, and says why. It is an error only in a column that is used."""


class Column:
    """Cells in a list or an array. A format may keep them in a leaner way of its own."""

    def __init__(self, name: Hashable, cells: Any) -> None:
        self.name, self._cells = str(name).strip(), cells

    def __len__(self) -> int:
        return len(self._cells)

    def cells(self, rows: Iterable[int]) -> list[Any]:
        if isinstance(self._cells, np.ndarray):
            return self._cells[np.fromiter(rows, np.int64)].tolist()
        return [self._cells[row] for row in rows]

    @cached_property
    def sample(self) -> list[Any]:
        rest = range(_SAMPLE, len(self), max(1, len(self) // _SAMPLE))
        return self.cells(chain(range(min(len(self), _SAMPLE)), rest))

    @cached_property
    def coded(self) -> tuple[Ints, list[Any]]:
        """Each row's place among the distinct cells, and those in order of appearance."""
        cells = self._cells.tolist() if isinstance(self._cells, np.ndarray) else self._cells
        if bool in (kinds := set(map(type, cells))) and len(kinds) > 1:
            cells = [str(cell) if isinstance(cell, bool) else cell for cell in cells]  # True == 1
        if list in kinds or dict in kinds:
            cells = list(map(hashable, cells))
        try:
            places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
        except TypeError as error:
            raise InputError(f"the column {self.name!r} must be hashable: {error}") from None
        return np.fromiter(map(places.__getitem__, cells), np.int64, len(cells)), list(places)

    def plain(self, mark: str) -> Floats:
        """The cells that are bare numbers below 2**53, with this decimal mark; NaN for others."""
        if isinstance(self._cells, np.ndarray) and self._cells.dtype.kind in "biuf":
            numbers = self._cells.astype(np.float64)
        else:
            numbers = np.array([plain_number(cell, mark) for cell in self._cells], np.float64)
        numbers[~(np.abs(numbers) < 2**53)] = np.nan
        return numbers


def plain_number(cell: Any, mark: str) -> float:
    try:
        if type(cell) is str and _PLAIN[mark].issuperset(cell):
            return float(cell.replace(",", "."))
        return float(cell) if type(cell) is int or isinstance(cell, float) else np.nan
    except (ValueError, OverflowError):
        return np.nan


def hashable(cell: Any) -> Any:
    if isinstance(cell, dict):
        return Fault(f"has an object where text, a number or a list is expected: {cell!r:.60}")
    return tuple(map(hashable, cell)) if isinstance(cell, list) else cell


def first_rows(codes: Ints) -> list[int]:
    """The row in which each distinct cell of a coded column first appears."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1)).tolist()


def refuse_faults(cells: Sequence[Any], rows: Sequence[int], place: Callable[[int], str]) -> None:
    for row, cell in zip(rows, cells, strict=True):
        if isinstance(cell, Fault):
            raise InputError(f"{place(row)} {cell}")
