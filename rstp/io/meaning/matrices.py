"""Matrices of costs, alone or as lower and upper, and the arcs that they stand for."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from rstp.errors import InputError, shown
from rstp.io.names import parse
from rstp.io.raw import Matrix, Raw, from_weights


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
    return Matrix(names, row[kept], column[kept], cells[kept], is_zero, 0 if is_sparse else None)


def from_matrices(format: str, matrices: Sequence[Matrix], separator: str = "") -> Raw:
    """One arc an entry, from weights or from lower and upper costs.

    A link is absent where every matrix has a blank or a zero.
    """
    labels, size = matrices[0].labels, len(matrices[0].labels)
    if [parse(matrix.title).bound for matrix in matrices] == ["upper", "lower"]:
        matrices = matrices[::-1]
    place = {label: at for at, label in enumerate(labels)}
    keys = []
    for matrix in matrices:
        if len(matrix.labels) != size or place.keys() != set(matrix.labels):
            raise InputError("the two matrices must have the same size and the same labels")
        own = np.array([place[label] for label in matrix.labels], np.int64)
        keys.append(own[matrix.row] * size + own[matrix.column])
    arcs = np.unique(np.concatenate([k[~m.is_zero] for k, m in zip(keys, matrices, strict=True)]))
    costs = []
    for key, matrix in zip(keys, matrices, strict=True):
        used = np.isin(key, arcs)
        is_whole = used.sum() == len(arcs) or matrix.blank is not None
        cells = np.zeros(len(arcs), matrix.cells.dtype) if is_whole else np.full(len(arcs), None)
        cells[np.searchsorted(arcs, key[used])] = matrix.cells[used]
        costs.append(cells)
    (row, column), names = np.divmod(arcs, size), np.fromiter(labels, object, size)
    raw = from_weights(
        format,
        *(names[row], names[column], *costs),
        place=lambda at: f"row {shown(names[row[at]])}, column {shown(names[column[at]])}",
        arcs="roads",
        nodes=labels,
        separator=separator,
        matrix=matrices[0],
    )
    raw.notes.append(
        f"{'two matrices, lower and upper,' if matrices[1:] else 'a matrix'} of {size:,} nodes"
    )
    raw.warnings += [matrix.doubt for matrix in matrices if matrix.doubt]
    zeros = keys[0][matrices[0].is_zero]
    if len(np.setdiff1d(zeros, np.concatenate((arcs, column * size + row)))):
        raw.notes.append("0 as no link")
    return raw
