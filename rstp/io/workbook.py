"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl

from rstp.errors import InputError, unknown
from rstp.io.options import Options, Records
from rstp.io.source import check_size
from rstp.io.table import TOP_ROWS, Row, collect, find_header, find_headerless, no_layout


def read_workbook(data: bytes, options: Options, need_costs: bool) -> Records:
    try:
        check_size(sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles and other ornaments
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _read_sheet(
                {sheet.title: sheet for sheet in book.worksheets}, options, need_costs
            )
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"not a readable xlsx workbook ({error}): save it as xlsx or CSV"
        ) from None


def _read_sheet(sheets: dict[str, Any], options: Options, need_costs: bool) -> Records:
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise unknown("sheet", options.sheet, sheets)
        sheets = {options.sheet: sheets[options.sheet]}
    tops = {name: list(islice(_rows(sheet), TOP_ROWS)) for name, sheet in sheets.items()}
    headers = {name: found for name, top in tops.items() if (found := find_header(top, options))}
    needed = min(3, max((score for score, _ in headers.values()), default=0))
    layouts = {name: layout for name, (score, layout) in headers.items() if score >= needed} or {
        name: layout
        for name, top in tops.items()
        if (layout := find_headerless(top, options, need_costs))
    }
    if not layouts:
        raise no_layout(max(tops.values(), key=len))
    if len(layouts) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, layouts))} all hold edges: choose one with --sheet"
        )
    [(name, layout)] = layouts.items()
    width = len(layout.header)  # cells cannot slip sideways, so notes to the right do no harm
    rows = ((row, (cells + [""] * width)[:width]) for row, cells in _rows(sheets[name]))
    return collect(rows, layout, options, need_costs, noun=f"sheet {name!r}, row")


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs store a wrong size, which would hide rows
    for number, row in enumerate(sheet.iter_rows(), 1):
        if any(cell.value is not None for cell in row):
            yield number, [_shown(cell) for cell in row]


def _shown(cell: Any) -> Any:
    """A whole number as the sheet shows it, since it may be a label such as 007."""
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    if value == int(value) and abs(value) < 2**53:
        zeros = cell.number_format
        return str(int(value)).zfill(len(zeros) if set(zeros) == {"0"} else 0)
    return value
