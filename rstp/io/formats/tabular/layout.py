"""Find the table in rows of cells, from a text file or a sheet: its header, and its body."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rstp.errors import InputError
from rstp.io.cells import SHEET_ERRORS
from rstp.io.names import is_familiar, parse
from rstp.io.numbers import looks_lost, looks_measured, looks_numeric
from rstp.io.options import Options
from rstp.io.ranges import looks_like_range
from rstp.io.raw import Column, Fault, Raw

TOP_ROWS = 100  # a header must be among these

Row = tuple[int, list[Any]]  # its line number, and its cells

_ORNAMENT = re.compile(r"```\w*|:?[-=]{3,}:?")  # a Markdown fence, or a rule under a header


class Layout(NamedTuple):
    """The body starts after ``line``."""

    names: list[str] | None
    width: int
    line: int
    numeric: list[int]  # the columns that hold numbers
    score: int = 0  # how many of the names are familiar
    counts: tuple[int, int] | None = None  # of nodes and edges, if the file announces them
    indexed: bool = False  # whether the first column only numbers the rows


def texts_of(cells: Sequence[Any]) -> list[str]:
    texts = [str(cell).strip() for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def is_comment(cells: Sequence[Any]) -> bool:
    first = str(cells[0]).lstrip() if cells else ""
    return first.startswith(("#", "%", "//")) and first not in SHEET_ERRORS


def is_ornament(texts: Sequence[str]) -> bool:
    return all(_ORNAMENT.fullmatch(text) for text in texts if text)


def _is_cost(cell: Any) -> bool:
    return looks_measured(cell) or looks_like_range(cell)


def find_layout(
    top: Sequence[Row], options: Options, need_costs: bool, prose: bool = False
) -> Layout | None:
    """With ``prose``, the cells are words, and so any title looks like a row."""
    rows = [(line, cells) for line, cells in top if not is_ornament(texts_of(cells))]
    return _with_header(rows, options, need_costs, prose) or _without_header(
        [row for row in rows if not is_comment(row[1])], options, need_costs
    )


def _numeric_columns(body: Sequence[Row], width: int) -> list[int]:
    rows = [cells for _, cells in body[:20] if not is_comment(cells)]
    tally = Counter(at for cells in rows for at, cell in enumerate(cells[:width]) if _is_cost(cell))
    return sorted(at for at, count in tally.items() if 2 * count >= len(rows))


def _with_header(
    rows: Sequence[Row], options: Options, need_costs: bool, prose: bool
) -> Layout | None:
    """The row with the most familiar names; failing that, a row of words just above numbers."""
    roles = (options.source, options.target, options.lower, options.upper, options.value)
    wanted = {parse(str(name)).words for name in roles if name and not str(name).isdigit()}
    best, seen = None, set()
    for at, (line, cells) in enumerate(rows):
        names, commented = [str(cell).strip() for cell in cells], is_comment(cells)
        below = [row for row in rows[at + 1 : at + 30] if not is_comment(row[1])]
        width = Counter(len(row[1]) for row in below).most_common(1)[0][0] if below else len(names)
        if names[0] in ("#", "%", "//") and width < len(names):
            names = names[1:]  # a commented header, as NumPy writes
        filled = [name for name in names[:200] if name]
        is_first = len(filled) not in seen
        seen |= set() if commented else {len(filled)}
        numbers = sum(map(looks_numeric, filled))
        if len(filled) < 2 or (numbers and len(filled) - numbers < 3):
            continue
        score = sum(is_familiar(name) or parse(name).words in wanted for name in filled)
        fits = width == len(names) or score == len(filled) or not (prose or commented)
        numeric = _numeric_columns(below, len(names))
        is_data = bool(numeric) and all(_is_cost(names[k]) or looks_lost(names[k]) for k in numeric)
        if not fits or width < 2 or is_data or (numbers and (score < 3 or not numeric)):
            continue
        is_two_letters = [*map(len, filled)] == [1, 1]  # which may as well be a link
        if not need_costs and (not is_first or is_two_letters):
            continue
        is_known = 2 * score > len(filled) if commented else score >= 2
        is_plausible = (
            is_first and numeric and width == len(names) and not commented and len(filled) > 2
        )
        if (is_known or is_plausible) and (not best or score > best.score):
            best = Layout(names, len(names), line, numeric, score)
            if score >= 4:
                break
    return best


def _without_header(rows: Sequence[Row], options: Options, need_costs: bool) -> Layout | None:
    """Perhaps below the numbers of nodes and edges, or below pandas' numbers for the columns."""
    texts, line, counts = [texts_of(cells) for _, cells in rows], 0, None
    lead = next((at for at, row in enumerate(texts[:3]) if len(row) > 2), 0)
    if lead:
        numbers = [cell for row in texts[:lead] for cell in row]
        if len(numbers) != 2 or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in numbers):
            return None
        line, counts, rows, texts = (
            rows[lead - 1][0],
            (int(numbers[0]), int(numbers[1])),
            rows[lead:],
            texts[lead:],
        )
    if not rows or len(texts[0]) < 2 + need_costs:
        return None
    indexed = texts[0] == ["", *map(str, range(len(texts[0]) - 1))]
    is_numbered = texts[0] == [*map(str, range(len(texts[0])))] and len(texts) > 1
    if indexed or (is_numbered and not any(looks_numeric(row[0]) for row in texts[1:])):
        line, rows, texts = rows[0][0], rows[1:], texts[1:] or texts
    width = max(len(texts[0]), Counter(map(len, texts)).most_common(1)[0][0])
    numeric = [at for at in _numeric_columns(rows, width) if at >= 2]
    by_number = options.names_columns and width > 2
    if by_number or width == 2 or (numeric and numeric[0] <= 2 + indexed) or len(numeric) > 1:
        return Layout(None, width, line, numeric, 0, counts, indexed)
    return None


def no_layout(top: Sequence[Row]) -> InputError:
    rows = [(line, texts_of(cells)) for line, cells in top if texts_of(cells)]
    if not rows:
        return InputError("the file is empty")
    line, cells = max(rows, key=lambda row: len(row[1]))
    return InputError(
        f"missing columns source, target, lower and upper: line {line} has "
        f"{', '.join(repr(cell[:40]) for cell in cells[:20])}. Name the columns, by header or "
        "number, with --source, --target, --lower and --upper"
    )


def _looks_like_edge(cells: Sequence[Any], layout: Layout) -> bool:
    """Two of the columns of numbers may be labels, which need not be numbers in every row."""
    if len(cells) <= max(layout.numeric, default=1):
        return False
    numbers = [cells[at] for at in layout.numeric if _is_cost(cells[at]) or looks_lost(cells[at])]
    enough = len(numbers) >= len(layout.numeric) - 2
    return not layout.numeric or (enough and any(map(_is_cost, numbers)))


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
        raise InputError(f"{noun} {line} {fault}")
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
    return layout._replace(names=names if len(set(filled)) > 1 else layout.names, line=line)


def collect(
    rows: Iterable[Row], layout: Layout, noun: str = "line"
) -> tuple[list[Column], Sequence[int]]:
    """The body's columns, and each row's line."""
    cells: list[Any] = []
    lines = array("q")
    for row in rows:
        if (found := body_row(row, layout, noun)) is not None:
            cells += found
            lines.append(row[0])
    names = layout.names or [""] * layout.width
    return [Column(name, cells[at :: layout.width]) for at, name in enumerate(names)], lines


def as_raw(
    format: str, columns: list[Column], layout: Layout, line_of: Any, noun: str = "line"
) -> Raw:
    header = None if layout.names is None else f"{noun} {layout.line}"
    raw = Raw(
        format,
        columns[layout.indexed :],
        lambda row: f"{noun} {line_of(row)}",
        header,
        is_text=True,
    )
    if layout.indexed:
        raw.notes.append("the first row and column as pandas' numbering")
    if layout.counts:
        found = _sizes(columns[0].coded[1], columns[1].coded[1]), len(raw)
        if layout.counts != found:
            raise InputError(
                f"line {layout.line} announces {layout.counts[0]} nodes and {layout.counts[1]} "
                f"edges, but {found[1]} edges on {found[0]} nodes follow: the file is cut short, "
                "or the graph is disconnected"
            )
    return raw


def _sizes(sources: Iterable[Any], targets: Iterable[Any]) -> int:
    return len({str(cell).strip() for cell in (*sources, *targets)})


def announces_sizes(raw: Raw) -> bool:
    """Whether a table without a header starts with its numbers of nodes and edges, and more.

    Refuses it if that row could as well be an edge.
    """
    if raw.header is not None or len(raw) < 4:
        return False
    nodes, edges = (str(column.sample[0]).strip() for column in raw.columns[:2])
    third = str(raw.columns[2].sample[0]).strip() if len(raw.columns) > 2 else ""
    if edges != str(len(raw) - 1) and not (nodes == edges and third == str(len(raw) - 1)):
        return False
    rest = {
        str(cell).strip() for column in raw.columns[:2] for cell in column.cells(range(1, len(raw)))
    }
    if nodes != str(len(rest)):
        return False
    if nodes != edges and {nodes, edges} <= rest:
        raise InputError(
            f"{raw.place(0)} could be an edge, or the numbers of nodes and edges: delete that "
            "first line, or add a header"
        )
    return True
