"""Read numbers as people write them. One decimal mark must fit the whole file."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from rstp.edgelist import is_missing
from rstp.errors import InputError
from rstp.io.account import note, warn
from rstp.io.columns import Column, Fault, first_rows, refuse_faults
from rstp.io.decoded import Table

_GROUPS = " '\u2019\u00a0\u202f\u2009"
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_GROUPS}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?|[+-]?(?:nan|inf|infinity)",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {
    mark: str.maketrans({mark: ".", **dict.fromkeys(other + _GROUPS)})
    for mark, other in (".,", ",.")
}
_TO_ASCII = {0x2212: "-"} | {0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)}  # full width
_UNIT = re.compile(r"([+-]?)([$€£¥]?)\s*(.*?[\d.,])\s*([a-zA-Zµμ]{1,4}|[$€£¥%]|)")
_LOST = re.compile(
    r"|-+|[\u2013\u2014*?x]|#?n/?a|nan|null|none|nil|[+]?inf(inity)?|\u221e|lost|loss|down|dropped|missing"
    r"|(request )?timed? ?out\.?|(host )?unreachable|fail(ed)?|err(or)?|no (reply|response|data)",
    re.IGNORECASE,
)


def looks_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, Real | Decimal)
    return any(spelling.fullmatch(_tidy(cell)) for spelling in _SPELLING.values())


def looks_measured(cell: Any) -> bool:
    """Whether the cell is a number, perhaps with a unit."""
    match = isinstance(cell, str) and _UNIT.fullmatch(_tidy(cell))
    return looks_numeric(cell) or bool(match and looks_numeric(match[3]))


def looks_lost(cell: Any) -> bool:
    """Whether the cell is one of the ways to say that there is no number."""
    if isinstance(cell, str):
        return bool(_LOST.fullmatch(cell.strip()))
    return is_missing(cell) or (isinstance(cell, float) and cell == np.inf)


def looks_like_nothing(cell: Any) -> bool:
    """Whether the cell is a zero or no number, as on a matrix's diagonal."""
    return looks_lost(cell) or (looks_numeric(cell) and not str(cell).strip("0.,+-eE "))


def read_numbers(
    columns: dict[str, Column], table: Table, decimal: str | None, may_be_lost: bool = False
) -> dict[str, Any]:
    """Each column as floats, or else with every text respelled for ``float`` and None for a blank.

    With ``may_be_lost``, a cell that says it has no number becomes NaN.
    """
    mark = decimal or _proved_mark(columns.values()) or ("" if table.separator == ";" else ".")
    numbers = {role: column.plain(mark) for role, column in columns.items()}
    odd = (
        column.cells(np.flatnonzero(np.isnan(numbers[role]))) for role, column in columns.items()
    )
    if may_be_lost:
        if all(looks_lost(cell) and not isinstance(cell, Fault) for cells in odd for cell in cells):
            return numbers
    elif not any(np.isnan(column).any() for column in numbers.values()):
        return numbers

    spelled, texts = {}, {}
    for role, column in columns.items():
        codes, cells = column.coded
        rows = first_rows(codes)
        refuse_faults(cells, rows, table.place)
        spelled[role] = rows, [_respelled(cell, may_be_lost) for cell in cells]
        for row, cell in zip(*spelled[role], strict=True):
            if isinstance(cell, str):
                texts[row, role] = cell
    _drop_common_unit(texts, table.place)
    mark = decimal or _decimal_mark(texts, table.place, table.separator)
    if mark == "," and not decimal:
        note("commas as decimal marks")
    for (row, role), text in texts.items():
        if not _SPELLING[mark].fullmatch(text):
            fault = "is not a number"
            fault = f"does not fit the decimal mark {mark!r}" if looks_numeric(text) else fault
            raise InputError(
                f"{table.place(row)}: {role} cost {text[:40]!r} {fault}: correct the cell"
            )
        texts[row, role] = text.translate(_TO_PLAIN[mark])
    for role, (rows, cells) in spelled.items():
        distinct = (texts.get((row, role), cell) for row, cell in zip(rows, cells, strict=True))
        numbers[role] = np.fromiter(distinct, object, len(rows))[columns[role].coded[0]]
    return numbers


def _proved_mark(columns: Iterable[Column]) -> str:
    """The decimal mark, if some of the columns' sample cells fit only that one."""
    cells = [cell for column in columns for cell in column.sample if isinstance(cell, str)]
    fitting = {mark for mark in ".," if all(map(_SPELLING[mark].fullmatch, cells))}
    return fitting.pop() if len(fitting) == 1 else ""


def _respelled(cell: Any, may_be_lost: bool) -> Any:
    if may_be_lost and looks_lost(cell):
        return np.nan
    if isinstance(cell, bool | tuple):
        return str(cell)
    return (_tidy(cell) or None) if isinstance(cell, str) else cell


def _tidy(text: str) -> str:
    text = text.strip().removeprefix("'")
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    if text.endswith("-") and text[:1].isdigit():
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def _drop_common_unit(texts: dict[tuple[int, str], str], place: Callable[[int], str]) -> None:
    """Take off "ms" or "$" if every cell has the same."""
    first = next(iter(texts.values()), "")
    if not (match := _UNIT.fullmatch(first)) or not (unit := match[2] + match[4]):
        return
    if not looks_numeric(match[3]) or unit.lower() in ("e", "k"):
        return
    for key, text in texts.items():
        match = _UNIT.fullmatch(text)
        if not match or match[2] + match[4] != unit:
            raise InputError(
                f"{place(key[0])}: {text[:40]!r} is not a number in the unit of {first!r}: give "
                "all costs in one unit"
            )
        texts[key] = match[1] + match[3]


def _decimal_mark(
    texts: dict[tuple[int, str], str], place: Callable[[int], str], separator: str
) -> str:
    proof: dict[str, tuple[int, str]] = {}  # a cell that only this mark explains
    doubtful, unmarked = None, False
    for (row, _), text in texts.items():
        if "." not in text and "," not in text:
            unmarked = True
            continue
        fits = [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(text)]
        if len(fits) == 1:
            proof.setdefault(fits[0], (row, text))
        elif fits and (not doubtful or ("," in text and "," not in doubtful[1])):
            doubtful = row, text
    if len(proof) == 2:
        (row, text), (other_row, other) = sorted(proof.values())
        raise InputError(
            f"{place(other_row)} has {other!r} but {place(row)} has {text!r}: use one decimal mark "
            "throughout"
        )
    if not doubtful:
        return next(iter(proof), ".")
    row, text = doubtful
    mark = "," if "," in text else "."
    if not proof and mark == "." and separator != ";":
        return mark
    doubt = (
        f"{place(row)}: {text!r} is ambiguous, as it could be {text.replace(',', '.')} or "
        f"{text.replace(mark, '')}"
    )
    mend = "Name the decimal mark with --decimal ',' or --decimal '.'"
    chosen = next(iter(proof), mark)
    if not proof and (separator != ";" or unmarked):
        raise InputError(f"{doubt}. {mend}")
    if not proof or chosen != mark:
        warn(f"{doubt}; it is read as {text.translate(_TO_PLAIN[chosen])}. {mend}")
    return chosen
