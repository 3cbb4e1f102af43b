"""Matrices of costs, alone or as lower and upper, and the arcs that they stand for."""

from dataclasses import replace

import numpy as np

from rstp.errors import InputError, shown
from rstp.io.account import note, warn
from rstp.io.columns import Column
from rstp.io.decoded import Matrices, from_weights
from rstp.io.meaning.rows import Rows, rows_of
from rstp.io.names import parse
from rstp.io.options import Options


def rows_of_matrices(decoded: Matrices, options: Options) -> Rows:
    """One arc an entry, from weights or from lower and upper costs.

    A link is absent where every matrix has a blank or a zero, unless zeros are to be kept.
    """
    matrices = decoded.matrices
    if options.keep_zeros:
        matrices = [own._replace(is_zero=np.zeros_like(own.is_zero)) for own in matrices]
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
    graph = from_weights(
        decoded.format,
        *(names[row], names[column], *costs),
        place=lambda at: f"row {shown(names[row[at]])}, column {shown(names[column[at]])}",
        arcs="roads",
        nodes=labels,
        separator=decoded.separator,
        guarded=decoded.guarded,
    )
    note(f"{'two matrices, lower and upper,' if matrices[1:] else 'a matrix'} of {size:,} nodes")
    for doubt in filter(None, (matrix.doubt for matrix in matrices)):
        warn(doubt)
    zeros = np.setdiff1d(keys[0][matrices[0].is_zero], np.concatenate((arcs, column * size + row)))
    if len(zeros):
        note("0 as no link")
    if len(zeros) and options.missing != 0:
        a, b = (shown(labels[node]) for node in divmod(int(zeros[0]), size))
        warn(
            f"a zero, as between {a} and {b}, is taken as no link. Confirm with --missing 0, or if "
            "it is a cost, use --keep-zeros"
        )
    if options.lower is not None and options.upper is not None:  # they named two sheets
        named = map(Column, (options.lower, options.upper), costs)
        graph = replace(graph, columns=[*graph.columns[:2], *named])
    return rows_of(graph, is_matrix=True, diagonal=matrices[-1].diagonal)
