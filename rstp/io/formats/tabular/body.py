"""The rows of a table whose layout is known, as columns."""

import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rstp.errors import InputError
from rstp.io.account import note
from rstp.io.columns import Column, Fault
from rstp.io.decoded import Table
from rstp.io.formats.tabular.layout import Layout, Row, is_comment, is_cost, is_ornament, texts_of
from rstp.io.numbers import looks_lost


def _looks_like_edge(cells: Sequence[Any], layout: Layout) -> bool:
    """Two of the columns of numbers may be labels, which need not be numbers in every row."""
    if len(cells) <= max(layout.numeric, default=1):
        return False
    numbers = [cells[at] for at in layout.numeric if is_cost(cells[at]) or looks_lost(cells[at])]
    enough = len(numbers) >= len(layout.numeric) - 2
    return not layout.numeric or (enough and any(map(is_cost, numbers)))


def body_row(row: Row, layout: Layout, noun: str) -> list[Any] | None:
    """The row's cells at the table's width, or None for a row that cannot be an edge."""
    (line, cells), width = row, layout.width
    if line <= layout.line:
        if (
            line < layout.line
            and layout.names
            and layout.numeric
            and len(cells) == width
            and _looks_like_edge(cells, layout)
            and not is_comment(cells)
        ):
            raise InputError(f"{noun} {line} looks like an edge, but it is above the header")
        return None
    first = str(cells[0]).lstrip() if cells else ""
    if (
        len(cells) == width
        and first[:1] not in "#%/`:="
        and first[:3] != "---"
        and not (layout.names and first.startswith(layout.names[0]))
    ):
        return cells
    texts = texts_of(cells)
    if is_ornament(texts) or texts == texts_of(
        layout.names or ()
    ):  # joined files repeat the header
        return None
    if is_comment(cells):
        if not _looks_like_edge(cells, layout) or len(texts) > width or texts[0] == "#":
            return None
        if not layout.names:
            raise InputError(
                f"{noun} {line} could be a comment or an edge: delete it, or add a header"
            )
    fault = Fault(
        f"has {len(texts)} fields where {width} are expected: complete it, or put quotes round any "
        "label or number that holds the separator"
    )
    if len(texts) > width:
        names = ". If the first column has row names, give it a header too"
        raise InputError(f"{noun} {line} {fault}{names if len(texts) == width + 1 else ''}")
    return cells[:width] + [fault] * (width - len(cells))


def skip_units(rows: Sequence[Row], layout: Layout) -> Layout:
    """Pass over a row of units below the header, and put them in the columns' names."""
    line, cells = next((row for row in rows if row[0] > layout.line and texts_of(row[1])), (0, []))
    if not layout.names or len(cells) != layout.width:
        return layout
    units = [str(cell).strip().strip("()[]") for cell in cells]
    filled = [unit for unit in units if unit not in ("", "-")]
    if len(units) - len(filled) < 2 or any(isinstance(c, Fault) for c in cells):
        return layout
    if any(len(unit) > 12 or re.search(r"\d", unit) for unit in filled) or is_comment(cells):
        return layout
    if (
        any(unit not in ("", "-") for at, unit in enumerate(units) if at not in layout.numeric)
        and layout.numeric
    ):
        return layout
    names = [
        f"{name} ({unit})" if unit in filled else name
        for name, unit in zip(layout.names, units, strict=True)
    ]
    is_telling = len(set(filled)) > 1 or any("/" in unit or " " in unit for unit in filled)
    return layout._replace(names=names if is_telling else layout.names, line=line)


def collect(
    rows: Iterable[Row], layout: Layout, noun: str = "line"
) -> tuple[list[Column], Callable[[int], int]]:
    """The body's columns, and each row's line."""
    cells: list[Any] = []
    lines = array("q")
    for row in rows:
        if (found := body_row(row, layout, noun)) is not None:
            cells += found
            lines.append(row[0])
    names = layout.names or [""] * layout.width
    return [
        Column(name, cells[at :: layout.width]) for at, name in enumerate(names)
    ], lines.__getitem__


def as_table(
    format: str, columns: list[Column], layout: Layout, line_of: Any, noun: str = "line"
) -> Table:
    header = None if layout.names is None else f"{noun} {layout.line}"
    table = Table(
        format,
        columns[layout.indexed :],
        lambda row: f"{noun} {line_of(row)}",
        header,
        is_text=True,
    )
    if layout.indexed:
        note("the first row and column as pandas' numbering")
    if layout.counts:
        found = _sizes(columns[0].coded[1], columns[1].coded[1]), len(table)
        if layout.counts != found:
            why = "the file is cut short, or the graph is disconnected"
            if found[1] > layout.counts[1]:
                why = "if the second number counts scenarios, their costs are not intervals"
            raise InputError(
                f"line {layout.line} announces {layout.counts[0]} nodes and {layout.counts[1]} "
                f"edges, but {found[1]} edges on {found[0]} nodes follow: {why}"
            )
    return table


def _sizes(sources: Iterable[Any], targets: Iterable[Any]) -> int:
    return len({str(cell).strip() for cell in (*sources, *targets)})


def announces_sizes(table: Table) -> bool:
    """Whether a table without a header starts with its numbers of nodes and edges, and more.

    Refuses it if that row could as well be an edge.
    """
    if table.header is not None or len(table) < 4:
        return False
    nodes, edges = (str(column.sample[0]).strip() for column in table.columns[:2])
    third = str(table.columns[2].sample[0]).strip() if len(table.columns) > 2 else ""
    if edges != str(len(table) - 1) and not (nodes == edges and third == str(len(table) - 1)):
        return False
    rest = {
        str(cell).strip()
        for column in table.columns[:2]
        for cell in column.cells(range(1, len(table)))
    }
    if nodes != str(len(rest)):
        return False
    if nodes != edges and {nodes, edges} <= rest:
        raise InputError(
            f"{table.place(0)} could be an edge, or the numbers of nodes and edges: delete that "
            "first line, or add a header"
        )
    return True
