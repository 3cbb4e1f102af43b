"""Read numbers as people write them. One decimal mark must fit the whole file."""

import logging
import re
from collections.abc import Callable
from typing import Any

from rstp.errors import InputError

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
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")
_UNIT = re.compile(r"([+-]?)([$€£¥]?)\s*(.*?[\d.,])\s*([a-zA-Zµμ]{1,4}|[$€£¥%]|)")


def looks_numeric(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    return any(spelling.fullmatch(_tidy(cell)) for spelling in _SPELLING.values())


def plain_numbers(
    columns: dict[str, list[Any]], place: Callable[[int], str], separator: str, decimal: str | None
) -> dict[str, list[Any]]:
    """The columns with every text respelled for ``float``, and None for an empty cell.

    What is no number in any spelling is left as it is, for the caller to refuse.
    """
    if (decimal == "." or (not decimal and separator != ";")) and all(
        map(_is_plain, columns.values())
    ):
        return columns
    texts = {
        (row, name): _tidy(cell)
        for name, column in columns.items()
        for row, cell in enumerate(column)
        if isinstance(cell, str) and cell.strip()
    }
    _drop_common_unit(texts, place)
    mark = decimal or _decimal_mark(texts, place, separator)
    plain = {
        name: [
            str(cell) if isinstance(cell, bool) else None if isinstance(cell, str) else cell
            for cell in column
        ]
        for name, column in columns.items()
    }
    for (row, name), text in texts.items():
        if not _SPELLING[mark].fullmatch(text):
            fault = (
                f"does not fit the decimal mark {mark!r}"
                if looks_numeric(text)
                else "is not a number"
            )
            raise InputError(f"{place(row)}: {name} cost {text[:40]!r} {fault}: correct the cell")
        plain[name][row] = text.translate(_TO_PLAIN[mark])
    return plain


def _is_plain(column: list[Any]) -> bool:
    kinds = set(map(type, column))
    if kinds != {str}:
        return not kinds & {str, bool}
    text = "\n".join(column) + "\n"
    return "" not in column and "-\n" not in text and not _NOT_PLAIN.search(text)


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
        logging.getLogger("rstp").warning(
            "%s; it is read as %s. %s.", doubt, text.translate(_TO_PLAIN[chosen]), mend
        )
    return chosen
