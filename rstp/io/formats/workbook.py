"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import openpyxl

from rstp.errors import InputError, unknown
from rstp.io.columns import Fault
from rstp.io.decoded import Matrices, Sheets, Table
from rstp.io.formats.tabular.content import matrices_in, table_in
from rstp.io.formats.tabular.layout import TOP_ROWS, Layout, Row, find_layout, no_layout
from rstp.io.formats.tabular.matrix_layout import find_matrices
from rstp.io.names import parse
from rstp.io.options import Options

_UNCALCULATED = Fault(
    "has a formula that was never calculated: open the workbook in a spreadsheet program, "
    "recalculate it and save it"
)


def read_workbook(data: bytes, options: Options, need_costs: bool) -> Matrices | Sheets:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other ornaments
            sheets = _sheets(data, options.sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"not a readable xlsx workbook ({error}): save it as xlsx or CSV"
        ) from None
    return _matrices(sheets, options, need_costs) or _tables(sheets, options, need_costs)


def _sheets(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    def load(data_only: bool) -> dict[str, Any]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        return {sheet.title: sheet for sheet in book.worksheets}

    archive, values = zipfile.ZipFile(io.BytesIO(data)), load(True)
    if wanted is not None and wanted not in values:
        raise unknown("sheet", wanted, values)
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    written = load(False) if any(re.search(rb"<(\w+:)?f[ >/]", part) for part in parts) else {}
    return {
        name: _rows(sheet, written.get(name))
        for name, sheet in values.items()
        if wanted in (None, name)
    }


def _cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs store a wrong size, which would hide rows
    return enumerate(sheet.iter_rows(), 1)


def _rows(sheet: Any, written: Any) -> list[Row]:
    """Programs that cannot calculate store nothing for a formula, or 0 for every one."""
    formulas = {
        (number, at)
        for number, row in (_cells(written) if written else ())
        for at, cell in enumerate(row)
        if cell.data_type == "f"
    }
    rows, zeros = [], []
    for number, row in _cells(sheet):
        cells = [_shown(cell) for cell in row]
        for at, cell in enumerate(row if formulas else ()):
            if (number, at) in formulas and cell.value is None and cell.data_type == "n":
                cells[at] = _UNCALCULATED
            elif (number, at) in formulas and cell.value == 0:
                zeros.append((cells, at))
        if any(cell != "" for cell in cells):
            rows.append((number, cells))
    for cells, at in zeros if len(zeros) == len(formulas) else ():
        cells[at] = _UNCALCULATED
    return rows


def _matrices(sheets: dict[str, list[Row]], options: Options, need_costs: bool) -> Matrices | None:
    """One sheet's matrices, or two sheets that are named as the lower and the upper costs."""
    named = [name for name in (options.lower, options.upper) if name in sheets]
    if len(named) == 2 and all(both := [find_matrices(sheets[str(n)], True) for n in named]):
        return Matrices("xlsx", [own[0] for own in both if own])
    found = {
        name: matrices
        for name, rows in sheets.items()
        if (matrices := matrices_in(rows[:TOP_ROWS], rows, options, need_costs))
    }
    bounds = {parse(name).bound: matrices[0] for name, matrices in found.items()}
    if len(found) == 2 and bounds.keys() == {"lower", "upper"}:
        return Matrices("xlsx", [bounds["lower"], bounds["upper"]])
    others = [rows for name, rows in sheets.items() if name not in found]
    has_table = any(find_layout(rows[:TOP_ROWS], Options(), True) for rows in others)
    if not found or (has_table and options.kind != "matrix"):
        return None
    if len(found) > 1:
        names = ", ".join(map(repr, found))
        raise InputError(
            f"the sheets {names} all hold edges: choose one with --sheet, or two as the bounds "
            "with --lower SHEET --upper SHEET"
        )
    return Matrices("xlsx", found.popitem()[1])


def _tables(sheets: dict[str, list[Row]], options: Options, need_costs: bool) -> Sheets:
    tables = {
        name: partial(_table, name, rows, layout)
        for name, rows in sheets.items()
        if (layout := find_layout(rows[:TOP_ROWS], options, need_costs))
    }
    if not tables:
        raise no_layout(max(sheets.values(), key=len)[:TOP_ROWS])
    return Sheets(tables, has_others=sum(map(bool, sheets.values())) > 1)


def _table(name: str, rows: list[Row], layout: Layout, is_whole: bool) -> Table:
    # Cells cannot slip sideways, so notes to the right do no harm.
    width, wanted = layout.width, rows if is_whole else rows[:TOP_ROWS]
    rows = [(number, (cells + [""] * width)[:width]) for number, cells in wanted]
    return table_in("xlsx", rows, lambda: rows, layout, False, f"sheet {name!r}, row")


def _shown(cell: Any) -> Any:
    """A whole number as the sheet shows it, since it may be a label such as 007."""
    value = cell.value
    if cell.data_type == "e" and value is not None:
        return Fault(f"has the error {value} in {cell.coordinate}: correct the cell")
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    if value == int(value) and abs(value) < 2**53:
        zeros = cell.number_format
        return str(int(value)).zfill(len(zeros) if set(zeros) == {"0"} else 0)
    return value
