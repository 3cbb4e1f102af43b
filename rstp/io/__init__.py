"""Instance files."""

import csv
import os
from typing import TextIO

from rstp.arrays import number
from rstp.edgelist import edge_list
from rstp.errors import InputError
from rstp.instance import COLUMNS, Instance
from rstp.io.atomic import replacing


def read(path: str | os.PathLike[str]) -> Instance:
    """Read a CSV file with the columns source, target, lower and upper."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file)
            rows = [(reader.line_num, row) for row in reader if row]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    if not rows:
        raise InputError(f"{path} is empty")
    (_, header), *rows = rows
    for name in COLUMNS:
        if name not in header:
            raise InputError(f"{path}: missing column {name!r}")
    for line, row in rows:
        if len(row) != len(header):
            raise InputError(f"{path}: line {line} has {len(row)} fields, not {len(header)}")
    a, b, low, high = ([row[header.index(name)] or None for _, row in rows] for name in COLUMNS)
    return Instance(edge_list(a, b, low, high, place=lambda at: f"{path}: line {rows[at][0]}"))


def write_csv(instance: Instance, file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)
    for row in instance.rows():
        writer.writerow([row["source"], row["target"], number(row["lower"]), number(row["upper"])])


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an instance as CSV."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        write_csv(instance, file)
