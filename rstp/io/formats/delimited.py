"""CSV, TSV and whitespace edge lists."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from rstp.errors import InputError
from rstp.io.decoded import NO_MATRIX, Matrices, Table
from rstp.io.formats.tabular.content import matrices_in, table_in
from rstp.io.formats.tabular.layout import TOP_ROWS, Layout, Row, find_layout, is_comment, no_layout
from rstp.io.numbers import looks_numeric
from rstp.io.options import Options
from rstp.io.ranges import looks_like_range

_COMPILED_FROM = 1 << 20  # bytes: a smaller file does not repay loading the kernels
_MARKDOWN_RULE = re.compile(r"\s*+\|?+(\s*+:?-++:?\s*+\|)++(\s*+:?-++:?)?\s*")
_SPLIT_RANGE = re.compile(rb"[\[(] ?-?[\d.]+[,;] ?-?[\d.]+ ?[\])]|\d (\xc2\xb1|\+/-) \d")


def read_delimited(data: bytes, options: Options, need_costs: bool) -> Table | Matrices:
    """Try each separator on the top rows, and keep the one that shows a matrix or a table."""
    declared = re.match(rb'"?sep=([,;|\t ])"?\r?\n', data)  # Excel's own hint
    given = options.separator or (declared[1].decode() if declared else "")
    tops = {sep: _top(data, sep, bool(declared)) for sep in given or "\t;| ,"}
    words = (cell for _, cells in tops.get(" ", ()) if not is_comment(cells) for cell in cells)
    if not given and any(
        "," in word and (word[-1] == "," or not looks_numeric(word)) for word in words
    ):
        tops[" "] = tops.pop(" ")  # "a b 1,5 2,5" has decimal commas, but "Site 1,Site 2,5" has not

    def rows(separator: str) -> Iterator[Row]:
        return _rows(data, separator, bool(declared))

    for separator, top in tops.items():
        with suppress(_Unreadable):
            if matrices := matrices_in(top, rows(separator), options, need_costs):
                return Matrices("matrix", matrices, separator)
    if options.kind == "matrix":
        raise InputError(NO_MATRIX)
    layouts = {
        separator: layout
        for separator, top in tops.items()
        if (layout := find_layout(top, options, need_costs, prose=separator == " "))
    }
    if not layouts:
        list(islice(rows(given or ","), TOP_ROWS))  # bad quotes show here
        widths = {
            sep: max((len(cells) for _, cells in top), default=0) for sep, top in tops.items()
        }
        raise no_layout(tops[max(reversed(tops), key=lambda sep: min(widths[sep], 2))])
    separator = max(layouts, key=lambda sep: _merit(sep, layouts[sep], tops[sep]))
    table = table_in(
        "table",
        tops[separator],
        partial(rows, separator),
        layouts[separator],
        need_costs and not options.names_columns,
        quickly=partial(_scanned, data, separator),
    )
    return replace(table, separator=separator)


def _merit(separator: str, layout: Layout, top: list[Row]) -> tuple[bool, bool, int, bool]:
    """Equal fields between tabs are no accident, whatever the names say.

    Spaces part the words of any header, so they lose if it holds another separator.
    """
    widths = {len(cells) for line, cells in top if line >= layout.line and not is_comment(cells)}
    is_ruled = (
        separator == "\t" and widths == {layout.width} and layout.width > 2 and layout.numeric
    )
    is_mixed = separator == " " and any(re.search("[,;|]", name) for name in layout.names or ())
    return bool(is_ruled), not is_mixed, layout.score, bool(layout.numeric)


def _scanned(data: bytes, separator: str, layout: Layout) -> Any:
    if len(data) < _COMPILED_FROM or not separator.isascii() or _has_ranges(data):
        return None
    from rstp.io.formats.tabular.lazy_columns import scan

    return scan(data, separator, layout, lambda text: _rows(text, separator, False))


class _Unreadable(InputError):
    pass


def _top(data: bytes, separator: str, skip_first: bool) -> list[Row]:
    top: list[Row] = []
    with suppress(InputError):
        for row in islice((row for row in _rows(data, separator, skip_first) if row[1]), TOP_ROWS):
            top.append(row)
    return top


def _rows(data: bytes, separator: str, skip_first: bool) -> Iterator[Row]:
    lines: Iterable[str] = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    if separator == "|":
        lines = ("\n" if _MARKDOWN_RULE.fullmatch(line) else line for line in lines)
    if b'"' in data and separator != " ":  # spaces after a closing quote
        padding = re.compile(
            rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|[\r\n]*$)'
        )
        lines = (padding.sub("", line) for line in lines)
    # Without strict, one unclosed quote would swallow the rest of the file in silence.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line, has_ranges = 1, _has_ranges(data)
    try:
        for cells in reader:
            if line > skip_first:
                yield line, _rejoined(cells, separator) if has_ranges else cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise _Unreadable(f"line {line} cannot be read ({error}): check its quotes") from None


def _has_ranges(data: bytes) -> bool:
    return bool(_SPLIT_RANGE.search(data, 0, 1 << 16))


def _rejoined(cells: list[str], separator: str) -> list[str]:
    """Mend an interval that was written without quotes, and so fell into several cells."""
    for at in range(len(cells) - 2, 1, -1):
        for size in (3, 2):
            text = separator.join(cells[at : at + size])
            is_whole = (text[:1] in "[(" and cells[at][-1:] not in "])") or cells[at + 1] in (
                "\u00b1",
                "+/-",
            )
            if len(cells) >= at + size and is_whole and looks_like_range(text):
                return [*cells[:at], text, *cells[at + size :]]
    return cells
