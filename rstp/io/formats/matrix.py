"""Square tables of costs: labelled or bare, full or triangular, alone or as lower and upper."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.errors import InputError, shown
from rstp.io.formats.grid import TOP_ROWS, Row, is_comment, is_ornament, texts_of
from rstp.io.meaning.names import is_familiar, parse
from rstp.io.numbers import looks_lost, looks_measured, looks_numeric
from rstp.io.ranges import looks_like_range
from rstp.io.raw import Column, Fault, Raw, from_weights

_MOST_TITLES = 3  # rows above a matrix
_LIKE_EDGES = 4  # columns, up to which a square could also be a list of edges


class Matrix(NamedTuple):
    """The entries off the diagonal that are not blank. One that ``is_zero`` may mean no link."""

    labels: Sequence[Hashable]
    row: Ints
    column: Ints
    cells: Any  # an array
    is_zero: Flags
    blank: Any = None  # what the other entries are: 0 in a sparse matrix
    title: str = ""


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
    zeros = keys[0][matrices[0].is_zero]
    if len(np.setdiff1d(zeros, np.concatenate((arcs, column * size + row)))):
        raw.notes.append("0 as no link")
    return raw


def may_be_matrix(top: Sequence[Row]) -> bool:
    """A long file is worth reading through only if it is wide as well."""
    widest = max((len(cells) for _, cells in top), default=0)
    return widest > 1 and (len(top) < TOP_ROWS or widest > TOP_ROWS // 3)


def find_matrices(rows: Iterable[Row]) -> list[Matrix] | None:
    """The matrix that the rows make up, or two, one below the other."""
    table, widest = [], 0
    for _, cells in rows:
        if not is_ornament(texts := texts_of(cells)) and not is_comment(cells):
            table.append(
                [
                    cell if isinstance(cell, Fault) else text
                    for cell, text in zip(cells, texts, strict=False)
                ]
            )
            widest = max(widest, len(texts))
            if len(table) > 2 * (widest + _MOST_TITLES + 2):
                return None
    if matrix := _titled(table):
        return [matrix]
    for half in range(max(2, len(table) // 2 - 1), len(table) // 2 + 2):
        if (first := _titled(table[:half])) and (second := _titled(table[half:])):
            return [first, second]
    return None


def _titled(table: list[list[str]]) -> Matrix | None:
    for skip, has_header, has_labels in product(
        range(_MOST_TITLES + 1), (True, False), (True, False)
    ):
        if matrix := _square(table[skip:], has_header, has_labels):
            above = [cell for row in table[:skip] for cell in row]
            if len({*above} & {*matrix.labels}) > 2:
                return None  # a header that does not fit the rows, as beside a row of totals
            is_size = above == [str(len(matrix.labels))]
            if is_size or not any(map(looks_numeric, above)):
                corner = table[skip][0] if has_header and has_labels else ""
                if (
                    not is_size
                    and sum(map(is_familiar, above)) > 2
                    and len(matrix.labels) <= _LIKE_EDGES
                ):
                    return None  # a header above edges
                return matrix._replace(title=" ".join([*above, corner]))
    return None


def _is_zero(cell: str) -> bool:
    return looks_numeric(cell) and not cell.strip("0.,+-eE")


def _square(table: list[list[str]], has_header: bool, has_labels: bool) -> Matrix | None:
    body = [row[has_labels:] for row in table[has_header:]]
    size, lengths = len(body), [len(row) for row in body]
    if size < 3 - (has_header and has_labels):
        return None
    labels: list[str] = (
        [row[0] for row in table[has_header:]] if has_labels else table[0] if has_header else []
    )
    order = list(range(size))
    if has_header and has_labels:
        heads = table[0][-size:]
        if (
            len(table[0]) not in (size, size + 1)
            or set(heads) != set(labels)
            or looks_numeric(table[0][0]) > (len(table[0]) == size)
        ):
            return None
        order = [*map({label: at for at, label in enumerate(labels)}.__getitem__, heads)]
    elif labels and (
        any(map(looks_numeric, labels)) or (has_header and sum(map(is_familiar, labels)) > 2)
    ):
        return None

    def is_nothing(cell: str) -> bool:
        return _is_zero(cell) or looks_lost(cell)

    first_row, offsets = 0, [0] * size
    if (
        lengths == list(range(1, size + 1))
        and not labels
        and not all(is_nothing(row[-1]) for row in body)
    ):
        first_row, size = 1, size + 1  # a lower triangle without its diagonal
    elif lengths == list(range(size, 0, -1)) and all(is_nothing(row[0]) for row in body):
        offsets = list(range(size))
    elif lengths == list(range(lengths[0], lengths[0] - size, -1)) and lengths[-1] == (not labels):
        offsets, size = list(range(1, size + 1)), size + (not labels)
    elif max(lengths) > size or (max(lengths) < size - 1 and not (has_header and has_labels)):
        return None
    if labels and (len(set(labels)) != size or len(labels) != size or "" in labels):
        return None
    order = order if labels else list(range(size))
    entries = [
        (first_row + at, order[offsets[at] + k], cell)
        for at, row in enumerate(body)
        for k, cell in enumerate(row)
    ]
    column = Column("", [cell for _, _, cell in entries])
    codes, cells = column.coded
    if not all(
        looks_lost(c) or looks_measured(c) or looks_like_range(c) or isinstance(c, Fault)
        for c in column.sample
    ):
        return None
    ends = np.array([entry[:2] for entry in entries], np.int64).reshape(-1, 2)
    is_blank, is_zero = (
        np.array([*map(test, cells)], bool)[codes] for test in (looks_lost, _is_zero)
    )
    on_diagonal = ends[:, 0] == ends[:, 1]
    has_clear_diagonal = (is_blank | is_zero)[on_diagonal].all()
    is_named = has_header and has_labels and labels != [*map(str, range(size))]
    kept = ~on_diagonal & ~is_blank
    if not is_named:
        arcs = {
            (a, b, code)
            for (a, b), code in zip(
                ends[kept & ~is_zero].tolist(), codes[kept & ~is_zero].tolist(), strict=True
            )
        }
        is_symmetric = all((b, a, code) in arcs for a, b, code in arcs)
        is_triangle = len({a < b for a, b, _ in arcs}) == 1
        is_small = size <= _LIKE_EDGES
        evidence = [has_clear_diagonal, is_symmetric or is_triangle]
        if not (all(evidence) if is_small else any(evidence)):
            return None
        if not labels and min(lengths) == max(lengths) < size:
            return None
    values = np.fromiter(cells, object, len(cells))[codes[kept]]
    labels = labels or [str(at) for at in range(size)]
    return Matrix(labels, ends[kept, 0], ends[kept, 1], values, is_zero[kept])
