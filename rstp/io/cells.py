"""Keep text from running as a formula when a spreadsheet opens a CSV file."""

import re

SHEET_ERRORS = frozenset(
    ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
)

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def as_text_cell(text: str) -> str:
    """Put an apostrophe before what would be a formula. ``from_text_cell`` takes it off."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_text_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
