"""A result folder: ``experiment.json`` says what it holds, and ``runs.csv`` has a row a run."""

from __future__ import annotations

import csv
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

import rstp
from rstp.bench import found, machine
from rstp.bench.design.plan import Experiment
from rstp.bench.resuming import check_resumable
from rstp.errors import InputError, RstpError
from rstp.io.atomic import replacing
from rstp.io.cells import as_text_cell, from_text_cell

FORMAT_VERSION = 3

Row = dict[str, Any]

COLUMNS: dict[str, type] = {
    "instance": str,
    "method": str,
    "status": str,
    "regret": float,
    "lower_bound": float,
    "seconds": float,
    "cpu_seconds": float,
    "preprocess_seconds": float,
    "build_seconds": float,
    "search_nodes": int,
    "peak_memory_mb": float,
    "family": str,
    "nodes": int,
    "edges": int,
    "seed": int,
    "content_hash": str,
    "time_limit": float,
    "memory_limit": float,
    "error": str,
    "versions": str,
    "hardware": str,
    "finished": str,
    "tolerance": float,
    "log": str,
    "repeat": int,
    "extra": str,  # a JSON object
    "settings": str,  # last, and of fixed length: a row that has it whole was written whole
}
_FORMAT_2 = [name for name in COLUMNS if name not in ("repeat", "extra")]
_FORMAT_1 = [name for name in _FORMAT_2 if name not in ("tolerance", "log")]
_SETTINGS_LENGTH = 16


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "experiment.json"
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder} is not a result folder: it has no experiment.json") from None
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"cannot read {path}: {error!r}") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{folder} has format version {version}, and this rstp reads up to "
            f"{FORMAT_VERSION}: "
            "upgrade rstp"
        )
    return manifest


class Store:
    """The one writer of a result folder. ``rows`` are the runs that it holds."""

    def __init__(self, folder: Path, experiment: Experiment, hashes: Mapping[str, str]) -> None:
        self._path = folder / "runs.csv"
        self.rows, self._length = read_rows(self._path)
        if self._path.exists():
            check_resumable(folder, read_manifest(folder), self.rows, experiment, hashes)
        if not self.rows:
            self._length = 0  # the header may be that of an earlier format
        manifest = {
            "format_version": FORMAT_VERSION,
            "rstp_version": rstp.__version__,
            "name": experiment.name,
            "problem": experiment.problem,
            "runs": len(experiment.runs),
            "experiment": experiment.definition,
            "methods": {run.method.name: run.method.facts() for run in experiment.runs},
        }
        with replacing(folder / "experiment.json") as draft:
            draft.write_text(json.dumps(manifest, indent=1, default=_plain) + "\n", "utf-8")
        if not self._length:
            self._write(_line(COLUMNS))
        elif not self._path.read_bytes()[: self._length].endswith(b"\n"):
            self._write(b"\n")

    def append(self, row: Row) -> None:
        """Besides its columns, ``row`` has what the run found: ``tree``, ``trace``, ``output``."""
        if others := machine.codes([row]) - {machine.code()}:
            raise InputError(
                f"a worker runs {min(others)}, but this is {machine.code()}: install the same code "
                "everywhere, and the same command resumes"
            )
        try:  # before the row, so that no row lacks them
            row = found.keep(self._path.parent, row)
        except OSError as error:
            raise self._cannot_write(f"to {self._path.parent}", error) from error
        row["extra"] = json.dumps(row["extra"]) if row.get("extra") else ""
        cells = [
            as_text_cell(row.get(name) or "") if kind is str else row.get(name)
            for name, kind in COLUMNS.items()
        ]
        self._write(_line(cells))
        self.rows.append(row)

    def _write(self, line: bytes) -> None:
        try:
            with self._path.open("ab") as file:
                file.truncate(self._length)  # drops what a kill or a full disk left of a row
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            with suppress(OSError):
                os.truncate(self._path, self._length)
            raise self._cannot_write(self._path, error) from error
        self._length += len(line)

    def _cannot_write(self, where: object, error: OSError) -> RstpError:
        return RstpError(
            f"cannot write {where}: {error.strerror}. Its {len(self.rows)} rows are safe, "
            "and the same command resumes"
        )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other writers out. The system frees the lock when its holder dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        held = filelock.FileLock(folder / ".lock").acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"another benchmark is writing to {folder}") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    with held:
        yield


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, range) else getattr(value, "__qualname__", str(value))


def _line(cells: Iterable[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def read_rows(path: Path) -> tuple[list[Row], int]:
    """The whole rows, and how many bytes they and the header take."""
    try:
        lines = path.read_bytes().splitlines(keepends=True)
    except FileNotFoundError:
        return [], 0
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    rows, length, header = [], 0, list(COLUMNS)
    for number, line in enumerate(lines, 1):
        try:
            cells = next(csv.reader([line.decode("utf-8-sig")]))
            if number == 1 and (header := cells) not in (list(COLUMNS), _FORMAT_2, _FORMAT_1):
                raise ValueError("the header is not that of runs.csv")
            if number > 1 and any(cell.strip() for cell in cells):
                rows.append(_row(header, cells))
        except (ValueError, csv.Error) as error:
            if number == len(lines) and not line.endswith((b"\n", b"\r")):
                break  # cut short by a kill or a full disk
            raise InputError(
                f"{path}, line {number}, is not as rstp wrote it: {error}. Restore the file, or "
                "delete a damaged row to have it run again"
            ) from None
        length += len(line)
    return rows, length


def _row(header: list[str], cells: list[str]) -> Row:
    """A column that an earlier format lacks is read as blank."""
    if len(cells) != len(header) or len(cells[-1].lstrip("'")) != _SETTINGS_LENGTH:
        raise ValueError("the row is incomplete")
    given = dict.fromkeys(COLUMNS, "") | {"repeat": "1"} | dict(zip(header, cells, strict=True))
    if not isinstance(json.loads(given["extra"] or "{}"), dict):
        raise ValueError("its extra is no JSON object")
    return {
        name: from_text_cell(cell)
        if COLUMNS[name] is str
        else COLUMNS[name](cell)
        if cell
        else None
        for name, cell in given.items()
    }
