"""What runs found: trees and traces in ``found.jsonl``, a line a run, and their logs as files."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from rstp.errors import InputError

_FILE = "found.jsonl"


def key_of(row: Mapping[str, Any]) -> tuple[str, str, int]:
    """What tells a run from all others in its folder. Before format 3 there were no repeats."""
    return row["instance"], row["method"], row.get("repeat") or 1


def keep(folder: Path, row: Mapping[str, Any]) -> dict[str, Any]:
    """Store a row's ``tree``, ``trace`` and ``output``. Returns the rest, with its log's name."""
    rest = dict(row)
    entry = {"instance": row["instance"], "method": row["method"], "repeat": row.get("repeat", 1)}
    if output := rest.pop("output", ""):
        readable = re.sub(r"[^A-Za-z0-9]+", "-", f"{row['method']} {row['instance']}").strip("-")
        unique = hashlib.sha256(json.dumps(entry).encode()).hexdigest()[:8]
        rest["log"] = f"logs/{readable[:100]}.{unique}.log"
        (folder / "logs").mkdir(exist_ok=True)
        (folder / rest["log"]).write_text(output, "utf-8")
    entry |= {"edges": rest.pop("tree", None), "trace": rest.pop("trace", [])}
    with (folder / _FILE).open("a+b") as file:
        file.seek(max(0, file.tell() - 1))
        if file.read(1) not in (b"", b"\n"):  # a kill or a full disk cut the last line short
            file.write(b"\n")
        file.write(json.dumps(entry, separators=(",", ":")).encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())
    return rest


def read(
    folder: Path, rows: Iterable[Mapping[str, Any]]
) -> dict[tuple[str, str, int], dict[str, Any]]:
    """The entries of the runs in ``rows``. For a run that was made again, the last one counts."""
    wanted, entries = {key_of(row) for row in rows}, {}
    try:
        lines = (folder / _FILE).read_bytes().splitlines()
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise InputError(f"cannot read {folder / _FILE}: {error.strerror}") from None
    for line in lines:
        with suppress(ValueError):  # it was cut short, and so its run has no row
            entry = json.loads(line)
            entries[key_of(entry)] = entry
    if lacking := wanted - entries.keys():
        instance, method, _ = min(lacking)
        raise InputError(
            f"{folder / _FILE} has no whole line for {method} on {instance}. Restore the file, or "
            "delete that row to have it run again"
        )
    return {key: entry for key, entry in entries.items() if key in wanted}
