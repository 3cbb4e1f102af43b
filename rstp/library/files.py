"""Write the library as CSV files, for programs in any language."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rstp.arrays import number
from rstp.errors import InputError
from rstp.instance import COLUMNS
from rstp.io import write
from rstp.io.atomic import replacing
from rstp.library.listing import Record, load
from rstp.progress import progress_bar


def write_library(folder: Path, records: Sequence[Record], progress: bool) -> None:
    """The index comes last, so a folder that has it is whole."""
    try:
        for part in ("instances", "solutions"):
            (folder / part).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    index = []
    with progress_bar(len(records), "instance", progress) as bar:
        for record in records:
            index.append(_write_one(folder, record))
            bar.update()
    _write_rows(folder / "index.csv", list(index[0]), index)


def _write_one(folder: Path, record: Record) -> dict[str, Any]:
    """Returns its row of the index."""
    instance = load(record.name)
    file, solution = f"instances/{record.name}.csv", f"solutions/{record.name}.csv"
    write(instance, folder / file)
    _write_rows(folder / solution, ["index", *COLUMNS], instance.rows(record.edges))
    return {
        "name": record.name,
        "set": record.set,
        "problem": record.problem,
        "file": file,
        "solution": solution,
        "nodes": instance.num_nodes,
        "edges": instance.num_edges,
        "regret": record.regret,
        "lower_bound": record.lower_bound,
        **{end: getattr(instance, end, "") for end in ("origin", "destination")},
        "content_hash": record.file_hash,
        "checked": str(record.checked).lower(),
    }


def _write_rows(path: Path, columns: list[str], rows: Iterable[dict[str, Any]]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            writer.writerow(number(x) if isinstance(x, float) else x for x in row.values())
