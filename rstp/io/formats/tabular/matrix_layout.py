"""Recognise a matrix in rows of cells: labelled or bare, full or triangular."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from rstp.io.columns import Column, Fault, plain_number
from rstp.io.decoded import Matrix
from rstp.io.formats.tabular.layout import TOP_ROWS, Row, is_comment, is_ornament, texts_of
from rstp.io.names import is_familiar
from rstp.io.numbers import looks_lost, looks_measured, looks_numeric
from rstp.io.options import Options
from rstp.io.ranges import looks_like_range

Cells = list[list[str]]

_MOST_TITLES = 3  # rows above a matrix
_LIKE_EDGES = 4  # columns, up to which a square could also be a list of edges


def may_be_matrix(top: Sequence[Row], options: Options, need_costs: bool) -> bool:
    """A long file is worth reading through only if it is wide as well."""
    if not need_costs or options.kind not in (None, "matrix"):
        return False
    widest = max((len(cells) for _, cells in top), default=0)
    return widest > 1 and (len(top) < TOP_ROWS or widest > TOP_ROWS // 3)


def find_matrices(rows: Iterable[Row], is_told: bool) -> list[Matrix] | None:
    """The matrix that the rows make up, or two, one below the other.

    If the caller ``is_told`` that it is one, its shape is enough.
    """
    table, widest = [], 0
    for _, cells in rows:
        if not is_ornament(texts := texts_of(cells)) and not is_comment(cells):
            table.append(
                [cells[at] if isinstance(cells[at], Fault) else t for at, t in enumerate(texts)]
            )
            widest = max(widest, len(texts))
            if len(table) > 2 * (widest + _MOST_TITLES + 2):
                return None
    if table and all(row[0] == "" for row in table):  # Markdown's first bar, or an empty column
        table = [
            [cell if isinstance(cell, Fault) else cell.strip("*") or cell for cell in row[1:]]
            for row in table
        ]
    if matrix := _titled(_framed_dist(table), is_told) or _with_two_labels(table, is_told):
        return [matrix]
    for half in range(max(2, len(table) // 2 - 1), len(table) // 2 + 2):
        if (first := _titled(table[:half], is_told)) and (second := _titled(table[half:], is_told)):
            return [first, second]
    return [matrix] if is_told and (matrix := _by_labels(table)) else None


def _framed_dist(table: Cells) -> Cells:
    """R prints a lower triangle with no corner, and mostly with no first row or last column."""
    if len(table) < 4 or [*map(len, table[1:])] != [*range(2, len(table) + 1)]:
        return table
    heads, names = table[0][1 - len(table) :], [row[0] for row in table[1:]]
    if table[0][: 1 - len(table)] not in ([], [""]):
        return table
    if heads == names:
        return [["node", *heads], *table[1:]]
    return (
        [["node", *heads, names[-1]], heads[:1], *table[1:]] if heads[1:] == names[:-1] else table
    )


def _with_two_labels(table: Cells, is_told: bool) -> Matrix | None:
    """Such as a number and a name. The header says which of the two names the nodes."""
    for kept in (1, 0) if len(table) > 3 and min(map(len, table)) > 1 else ():
        rest = [[row[kept], *row[2:]] for row in table]
        if {*rest[0][1:]} == {row[0] for row in rest[1:]}:
            return _titled([["node", *rest[0][1:]], *rest[1:]], is_told)
    return None


def _by_labels(table: Cells) -> Matrix | None:
    """A matrix in which some nodes have only a row, or only a column."""
    if len(table) < 2:
        return None
    names = [row[0] for row in table[1:]]
    heads = table[0][1:] if len(table[0]) >= max(map(len, table[1:])) else table[0]
    is_framed = len({*names}) == len(names) and len({*heads}) == len(heads)
    if not is_framed or not {*names} & {*heads} or max(map(len, table[1:])) > len(heads) + 1:
        return None
    labels = list(dict.fromkeys([*heads, *names]))
    place = {label: at for at, label in enumerate(labels)}
    entries = [
        (place[row[0]], place[head], cell)
        for row in table[1:]
        for head, cell in zip(heads, row[1:], strict=False)
        if head != row[0] and not looks_lost(cell)
    ]
    if not entries:
        return None
    row, column, cells = zip(*entries, strict=True)
    odd = ", ".join(map(repr, sorted({*names} ^ {*heads})[:6]))
    doubt = f"{odd} are on one side of the matrix only. If that is a misspelling, correct it"
    values, is_zero = np.array(cells, object), np.array([*map(_is_zero, cells)])
    return Matrix(labels, np.array(row), np.array(column), values, is_zero, doubt=doubt)


def _titled(table: Cells, is_told: bool) -> Matrix | None:
    doubt = ""
    if _may_number_nodes(table):
        are_labels = _numbers_nodes(table)
        what, mend = "labels", "If they are costs, reorder the nodes or label them"
        if not are_labels:
            what, mend = "costs", "If they are labels, put a word in the corner"
        doubt = f"the first row and column are read as {what}. {mend}"
        labels = [cell.partition(".")[0] for cell in table[0][1:]]
        framed = [
            ["node", *labels],
            *([name, *row[1:]] for name, row in zip(labels, table[1:], strict=True)),
        ]
        table = framed if are_labels else table
    layouts = product(range(_MOST_TITLES + 1), (True, False), (True, False))
    for skip, has_header, has_labels in layouts:
        if matrix := _square(table[skip:], has_header, has_labels, is_told):
            above, size = [cell for row in table[:skip] for cell in row], len(matrix.labels)
            if len({*above} & {*matrix.labels}) > 2:
                return None  # a header that does not fit the rows, as beside a row of totals
            if sum(map(is_familiar, above)) > 2 and size <= _LIKE_EDGES:
                return None  # a header above edges
            if above == [str(size)] or not any(map(looks_numeric, above)):
                corner = table[skip][0] if has_header and has_labels else ""
                doubt = doubt or _doubt(table[skip:], has_header and has_labels)
                return matrix._replace(title=" ".join([*above, corner]), doubt=doubt)
    return None


def _may_number_nodes(table: Cells) -> bool:
    """Whether a number in the corner is followed, across and down, by the same whole numbers."""
    if len(table) < 4 or any(len(row) != len(table) for row in table):
        return False
    across, down = (
        [plain_number(cell, ".") for cell in own]
        for own in (table[0], next(zip(*table, strict=True)))
    )
    ids = across[1:]
    if (
        across != down
        or len({*ids}) < len(ids)
        or not all(own % 1 == 0 and own >= 0 for own in ids)
    ):
        return False
    return ids == sorted(ids) or _numbers_nodes(table)


def _numbers_nodes(table: Cells) -> bool:
    """Labels are likelier if most other entries are fractions, or if they count and those
    do not."""
    costs = np.array([[plain_number(cell, ".") for cell in row] for row in table])
    if (costs[1:, 1:] % 1 > 0).sum() > len(costs) * (len(costs) - 3) / 2:
        return True
    is_a_line = (costs == np.abs(costs[0] - costs[:, :1])).all()
    return len(costs) > 4 and bool((np.diff(costs[0, 1:]) == 1).all()) and not is_a_line


def _is_zero(cell: str) -> bool:
    return looks_numeric(cell) and not cell.strip("0.,+-eE")


def _is_entry(cell: str) -> bool:
    return (
        looks_lost(cell)
        or looks_measured(cell)
        or looks_like_range(cell)
        or isinstance(cell, Fault)
    )


def _could_be_either(table: Cells) -> bool:
    """A symmetric square repeats its first row in its first column, just as labels do."""
    first, diagonal = table[0][1:], {"".join(row[at : at + 1]) for at, row in enumerate(table)}
    is_hollow = len(diagonal) == 1 and looks_lost(table[0][0])
    return is_hollow and first == [row[0] for row in table[1:]] and all(map(looks_numeric, first))


def _is_bare(table: Cells) -> bool:
    """Such numbers are labels only if they are whole and rise, after a blank corner."""
    first = table[0][1:]
    are_ids = all(map(str.isdecimal, first)) and sorted(first, key=int) == first
    return _could_be_either(table) and not (are_ids and not table[0][0])


def _doubt(table: Cells, is_framed: bool) -> str:
    """Labels that count up are beyond doubt, and so are fractions beside a dash."""
    first = table[0][1:]
    if not _could_be_either(table) or (table[0][0] and not all(map(str.isdecimal, first))):
        return ""
    if not is_framed:
        return "the first row and column are read as costs. For labels, put a word in the corner"
    if int(first[-1]) - int(first[0]) >= len(first):
        return "the first row and column are read as labels. For costs, put 0 in the corner"
    return ""


def _labels(table: Cells, has_header: bool, has_labels: bool) -> tuple[list[str], list[str]] | None:
    """Those of the rows and those of the columns. Both are empty for a bare matrix."""
    size = len(table) - has_header
    rows = [row[0] for row in table[has_header:]] if has_labels else []
    if has_header and has_labels:
        header, columns = table[0], table[0][-size:]
        lacks_corner = len(header) == size and not (
            looks_numeric(header[0]) and len(table[1]) <= size
        )
        has_corner = len(header) == size + 1 and not looks_numeric(header[0])
        is_whole = has_corner or (lacks_corner and len(table[1]) == size + 1)
        is_by_position = is_whole and not {*columns} & {*rows}  # as in R's V1, V2, ...
        is_by_position = is_by_position and sum(map(is_familiar, columns)) in (0, size)
        fits = {*columns} == {*rows} or (is_by_position and size > 2)
        if not (has_corner or lacks_corner) or not fits or _is_bare(table):
            return None
    else:
        rows = columns = table[0] if has_header else rows
        is_numbered = has_header and rows == [*map(str, range(size))]  # as pandas writes
        if (any(map(looks_numeric, rows)) and not is_numbered) or (
            has_header and sum(map(is_familiar, rows)) > 2
        ):
            return None
    return (
        None
        if rows and (len(set(rows)) != size or len(rows) != size or "" in rows)
        else (rows, columns)
    )


def _shape(body: Cells, is_bare: bool, is_framed: bool) -> tuple[int, list[tuple[int, int]]] | None:
    """The number of nodes, and the row and column in which each line starts."""
    size, lengths = len(body), [len(row) for row in body]
    rising, falling = list(range(1, size + 1)), list(range(size, 0, -1))

    def is_diagonal(at: int) -> bool:
        return all(_is_zero(row[at]) or looks_lost(row[at]) for row in body)

    if is_bare and lengths == rising and not is_diagonal(-1):
        return size + 1, [(row, 0) for row in rising]
    if lengths == falling and is_diagonal(0):
        return size, [(row, row) for row in range(size)]
    if lengths == [length - (not is_bare) for length in falling]:
        return size + is_bare, [(row, row + 1) for row in range(size)]
    is_narrow = max(lengths) < size - 1 or (is_bare and min(lengths) == max(lengths) < size)
    if max(lengths) > size or (is_narrow and not is_framed):
        return None
    return size, [(row, 0) for row in range(size)]


def _square(table: Cells, has_header: bool, has_labels: bool, is_told: bool) -> Matrix | None:
    body, is_framed = [row[has_labels:] for row in table[has_header:]], has_header and has_labels
    if len(body) < 3 - is_framed or not (names := _labels(table, has_header, has_labels)):
        return None
    if not (shape := _shape(body, not names[0], is_framed)):
        return None
    size, starts = shape
    numbered = [str(at) for at in range(size)]
    labels, heads = names if names[0] else (numbered, numbered)
    entries = Column("", [cell for row in body for cell in row])
    # Where it is plainly a matrix, a few cells that are not numbers are faults to point out.
    is_plain = is_told or (is_framed and {*labels} == {*heads})
    odd = sum(not _is_entry(cell) for cell in entries.sample)
    if not len(entries) or odd > (len(entries.sample) // 8 if is_plain else 0):
        return None
    is_by_position = {*labels} != {*heads}
    heads = labels if is_by_position else heads
    place = {label: at for at, label in enumerate(labels)}
    row, column = np.array(
        [
            (a, place[heads[b + k]])
            for (a, b), own in zip(starts, body, strict=True)
            for k in range(len(own))
        ]
    ).T
    codes, cells = entries.coded
    is_blank, is_zero = (np.array([*map(test, cells)])[codes] for test in (looks_lost, _is_zero))
    kept = (row != column) & ~is_blank
    # Without the same names on both sides, the numbers must tell.
    if not is_told and (not is_framed or is_by_position or labels == numbered):
        arcs = set(map(tuple, np.column_stack((row, column, codes))[kept & ~is_zero].tolist()))
        is_symmetric = all((b, a, code) in arcs for a, b, code in arcs)
        is_triangle = len({a < b for a, b, _ in arcs}) == 1
        evidence = (is_blank | is_zero)[row == column].all(), is_symmetric or is_triangle
        # Nodes are not fractions, so such a square is no list of edges, however small.
        has_fractions = any(plain_number(cell, ".") % 1 > 0 for own in body for cell in own[:2])
        is_like_edges = size <= _LIKE_EDGES and not (has_fractions and evidence[0])
        if not (all(evidence) if is_like_edges or is_by_position else any(evidence)):
            return None
    values = np.fromiter(cells, object, len(cells))[codes[kept]]
    diagonal = [plain_number(cells[at].replace(",", "."), ".") for at in codes[row == column]]
    matrix = Matrix(labels, row[kept], column[kept], values, is_zero[kept])
    return matrix._replace(diagonal=[own for own in diagonal if own == own])
