"""CSV, TSV and whitespace edge lists."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from rstp.errors import InputError
from rstp.io.options import Options, Records
from rstp.io.table import TOP_ROWS, Row, collect, find_header, find_headerless, no_layout


def read_delimited(data: bytes, options: Options, need_costs: bool) -> Records:
    """Try each separator on the top rows, and keep the one that shows a header, or edges."""
    declared = re.match(rb'"?sep=([,;|\t ])"?\r?\n', data)  # Excel's own hint
    given = options.separator or (declared[1].decode() if declared else "")
    tops = {separator: _top(data, separator, bool(declared)) for separator in given or "\t;|, "}
    headers = {sep: found for sep, top in tops.items() if (found := find_header(top, options))}
    if headers:
        separator = max(headers, key=lambda sep: headers[sep][0])
        layout = headers[separator][1]
    else:
        for separator in given or "\t;| ,":  # "a b 1,5 2,5" has decimal commas
            if found_layout := find_headerless(tops[separator], options, need_costs):
                layout = found_layout
                break
        else:
            list(
                islice(_rows(data, given or ",", bool(declared)), TOP_ROWS)
            )  # bad quotes show here
            widths = {
                sep: max((len(cells) for _, cells in top), default=0) for sep, top in tops.items()
            }
            raise no_layout(tops[max(tops, key=lambda sep: min(widths[sep], 2))])
    records = collect(_rows(data, separator, bool(declared)), layout, options, need_costs)
    return replace(records, separator=separator)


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
    if b'" ' in data and separator != " ":  # spaces after a closing quote
        padding = re.compile(
            rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|[\r\n]*$)'
        )
        lines = (padding.sub("", line) for line in lines)
    # Without strict, one unclosed quote would swallow the rest of the file in silence.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if line > skip_first:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} cannot be read ({error}): check its quotes") from None
