"""Number the nodes, and find the labels that are one node spelled in two ways."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from rstp.arrays import Ints
from rstp.io.account import note, warn
from rstp.io.cells import SHEET_ERRORS, from_text_cell
from rstp.io.columns import Column, Fault, first_rows, refuse_faults
from rstp.io.meaning.rows import Rows

_WHOLE = re.compile(r"-?\d+(\.0+)?")


def number_nodes(table: Rows, source: Column, target: Column) -> tuple[list[Hashable], Ints, Ints]:
    """The labels, listed ones first and others as they appear, and each row's two ends."""
    sightings, cleaned = [], []
    for end, column in enumerate((source, target)):
        rows, labels = read_labels(table, column)
        sightings.append(2 * np.array(rows, np.int64) + end)
        cleaned += labels
    order = np.argsort(np.concatenate(sightings)).tolist()
    labels = list(dict.fromkeys([*table.nodes, *(cleaned[at] for at in order)]))
    same = respellings(labels) if table.is_text and not table.nodes else {}
    if same:
        example = next(iter(same.items()))
        note(
            "{!a} and {!a} as one node".format(*example) + ", and others likewise" * (len(same) > 1)
        )
        labels, cleaned = [x for x in labels if x not in same], [same.get(x, x) for x in cleaned]
    index = {label: node for node, label in enumerate(labels)}
    nodes = np.fromiter(map(index.__getitem__, cleaned), np.int64, len(cleaned))
    return (
        unguarded(table, labels),
        nodes[source.coded[0]],
        nodes[len(sightings[0]) :][target.coded[0]],
    )


def read_labels(table: Rows, column: Column) -> tuple[list[int], list[Any]]:
    """For each distinct cell, its first row and its label."""
    codes, cells = column.coded
    rows, labels = first_rows(codes), [_cleaned(cell, table) for cell in cells]
    refuse_faults(labels, rows, table.place)
    return rows, labels


def unguarded(table: Rows, labels: list[Any]) -> list[Any]:
    """Without the apostrophes that rstp writes before formulas, unless two would then be one."""
    if not table.guarded:
        return labels
    plain = [from_text_cell(x) if isinstance(x, str) else x for x in labels]
    return plain if len(set(plain)) == len(set(labels)) else labels


def _cleaned(cell: Any, table: Rows) -> Any:
    if isinstance(cell, Fault) or not table.is_text:
        return cell
    label = str(cell).strip()
    if table.separator and label in SHEET_ERRORS:
        return Fault(f"has the spreadsheet error {label} in place of a node: correct the cell")
    return label or None


def respellings(labels: Sequence[Any]) -> dict[Any, Any]:
    """Labels that differ from an earlier one only as 2.0 from 2, or in how an accent is stored."""
    texts = [label for label in labels if isinstance(label, str)]
    joined = "".join(texts)
    are_whole = "." in joined and all(map(_WHOLE.fullmatch, texts))
    if not are_whole and joined.isascii():
        return {}
    firsts: dict[str, str] = {}
    for text in sorted(texts, key=len) if are_whole else texts:
        key = text.partition(".")[0] if are_whole else unicodedata.normalize("NFC", text)
        firsts[text] = firsts.setdefault(f"\0{key}", text)
    return {text: firsts[text] for text in texts if firsts[text] != text}


def warn_of_lookalikes(labels: Sequence[Hashable]) -> None:
    if (
        all(type(label) is int or (type(label) is str and label.isdecimal()) for label in labels)
        and len({*map(type, labels)}) < 2
    ):
        return
    seen: dict[str, object] = {}
    for label in labels:
        key = " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())
        other = seen.setdefault(key.rstrip(".,;:!?*").strip("'\"\u200b\ufeff "), label)
        if other is not label:
            warn(f"{other!a} and {label!a} look alike, but are taken as two nodes")
            note(f"{other!a} and {label!a} as two nodes")
            return
