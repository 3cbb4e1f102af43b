"""Matrices that are arrays of numbers."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from rstp.errors import InputError
from rstp.io.decoded import Matrix


def from_array(array: Any, labels: Sequence[Hashable] | None = None) -> Matrix:
    """A dense or sparse array of numbers. NaN and infinity mean no link."""
    size = array.shape[0]
    if len(array.shape) != 2 or array.shape[1] != size:
        raise InputError(f"a matrix of costs must be square, but its shape is {array.shape}")
    if array.dtype.kind not in "iuf":
        raise InputError(f"a matrix of costs must hold real numbers, not {array.dtype}")
    if is_sparse := hasattr(array, "tocoo"):
        entries = array.tocoo()
        row, column, cells = (
            entries.row.astype(np.int64),
            entries.col.astype(np.int64),
            entries.data,
        )
        if len(np.unique(row * size + column)) < len(row):
            raise InputError("the matrix lists an entry twice: give parallel edges as a table")
    else:
        row, column = np.nonzero(~np.ma.getmaskarray(array))
        cells = np.asarray(array)[row, column]
    kept = (row != column) & ~np.isnan(cells) & (cells != np.inf)
    is_zero = (cells[kept] == 0) & (not is_sparse)  # a stored zero is a link, as in SciPy
    names = range(size) if labels is None else labels
    matrix = Matrix(names, row[kept], column[kept], cells[kept], is_zero, 0 if is_sparse else None)
    return matrix._replace(diagonal=cells[(row == column) & np.isfinite(cells)].tolist())
