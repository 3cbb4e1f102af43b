"""Find the table in rows of cells, from a text file or a sheet: its header and its width."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rstp.errors import InputError
from rstp.io.cells import SHEET_ERRORS
from rstp.io.decoded import USE_DISTANCE
from rstp.io.names import is_familiar, parse
from rstp.io.numbers import looks_lost, looks_measured, looks_numeric
from rstp.io.options import Options
from rstp.io.points import looks_placed, shape
from rstp.io.ranges import looks_like_range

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


def is_cost(cell: Any) -> bool:
    return looks_measured(cell) or looks_like_range(cell) or looks_placed(cell)


def find_layout(
    top: Sequence[Row], options: Options, need_costs: bool, prose: bool = False
) -> Layout | None:
    """``prose`` says that spaces part the cells, so that a title can look like a row."""
    rows = [(line, cells) for line, cells in top if not is_ornament(texts_of(cells))]
    plain = [row for row in rows if not is_comment(row[1])]
    return (
        _with_header(rows, options, need_costs, prose)
        or _only_shapes(plain)
        or _without_header(plain, options, need_costs)
    )


def _only_shapes(rows: Sequence[Row]) -> Layout | None:
    """One column of well-known text, perhaps under its name."""
    if len(rows) < 2 or any(len(cells) != 1 for _, cells in rows) or not shape(rows[1][1][0]):
        return None
    line, [first] = rows[0]
    return Layout(None, 1, 0, [0]) if shape(first) else Layout([str(first)], 1, line, [0])


def _numeric_columns(body: Sequence[Row], width: int) -> list[int]:
    rows = [cells for _, cells in body[:20] if not is_comment(cells)]
    tally = Counter(at for cells in rows for at, cell in enumerate(cells[:width]) if is_cost(cell))
    return sorted(at for at, count in tally.items() if 2 * count >= len(rows))


class _Candidate(NamedTuple):
    """A row that might be the header, and what the rows below it are like."""

    names: list[str]
    filled: list[str]  # those that are not blank
    score: int  # how many of those are familiar
    is_commented: bool
    is_first: bool  # whether no row above has as many cells filled
    width: int  # of most rows below
    numeric: list[int]  # the columns that hold numbers below

    def is_data(self) -> bool:
        """Whether it has numbers where the rows below do, or too many for names."""
        cells = [self.names[at] for at in self.numeric]
        if cells and all(is_cost(cell) or looks_lost(cell) for cell in cells):
            return True
        numbers = sum(map(looks_numeric, self.filled))
        words = len(self.filled) - numbers
        return numbers > 0 and (min(words, self.score) < 3 or not self.numeric)

    def fits(self, prose: bool) -> bool:
        """Prose or a comment of another width than the table's must be all familiar names."""
        if min(len(self.filled), self.width) < 2:
            return False
        is_suspect = (prose or self.is_commented) and self.width != len(self.names)
        return not is_suspect or self.score == len(self.filled)

    def may_be_a_link(self) -> bool:
        """In a list of links without costs, nothing below tells a header from a row."""
        if self.numeric and {name.casefold() for name in self.filled} == {"x", "y"}:
            return False
        return not self.is_first or [*map(len, self.filled)] == [1, 1]

    def is_convincing(self, are_sites: bool) -> bool:
        """By its familiar names or, failing that, as the first row of words above numbers."""
        if self.is_commented:
            return 2 * self.score > len(self.filled)
        tops_a_table = self.is_first and bool(self.numeric) and self.width == len(self.names)
        return self.score >= 2 or (tops_a_table and (are_sites or len(self.filled) > 2))


def _candidates(rows: Sequence[Row], options: Options) -> Iterator[tuple[int, _Candidate]]:
    roles: tuple[Any, ...] = (
        options.source,
        options.target,
        options.lower,
        options.upper,
        options.value,
    )
    roles += (options.x, options.y, options.name)
    wanted = {parse(str(name)).words for name in roles if name and not str(name).isdigit()}
    sizes_above = set()
    for at, (line, cells) in enumerate(rows):
        names, is_commented = [str(cell).strip() for cell in cells], is_comment(cells)
        below = [row for row in rows[at + 1 : at + 30] if not is_comment(row[1])]
        width = Counter(len(row[1]) for row in below).most_common(1)[0][0] if below else len(names)
        if names[0] in ("#", "%", "//") and width < len(names):
            names = names[1:]  # a commented header, as NumPy writes
        filled = [name for name in names[:200] if name]
        is_first = len(filled) not in sizes_above
        if not is_commented:
            sizes_above.add(len(filled))
        if sum(not looks_numeric(name) for name in filled) >= 2:  # only to save time
            score = sum(is_familiar(name) or parse(name).words in wanted for name in filled)
            numeric = _numeric_columns(below, len(names))
            yield line, _Candidate(names, filled, score, is_commented, is_first, width, numeric)


def _with_header(
    rows: Sequence[Row], options: Options, need_costs: bool, prose: bool
) -> Layout | None:
    """The first of the convincing rows with the most familiar names. Four are enough."""
    best = None
    for line, row in _candidates(rows, options):
        if not row.fits(prose) or row.is_data() or (not need_costs and row.may_be_a_link()):
            continue
        if row.is_convincing(options.distance and options.nodes is None) and (
            not best or row.score > best.score
        ):
            best = Layout(row.names, len(row.names), line, row.numeric, row.score)
            if row.score >= 4:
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
    by_number = (
        options.names_columns or (options.distance and options.nodes is None)
    ) and width > 2
    if by_number or width == 2 or (numeric and numeric[0] <= 2 + indexed) or len(numeric) > 1:
        return Layout(None, width, line, numeric, 0, counts, indexed)
    return None


def no_layout(top: Sequence[Row]) -> InputError:
    rows = [(line, texts_of(cells)) for line, cells in top if texts_of(cells)]
    if not rows:
        return InputError("the file is empty")
    line, cells = max(rows, key=lambda row: len(row[1]))
    is_point = len(cells) == 2 and all(map(looks_numeric, cells))
    return InputError(
        f"missing columns source, target, lower and upper: line {line} has "
        f"{', '.join(repr(cell[:40]) for cell in cells[:20])}. Name the columns, by header or "
        "number, with --source, --target, --lower and --upper" + f"\n{USE_DISTANCE}" * is_point
    )
