"""Whether a result folder may take more runs, and if not, what has changed."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from rstp.bench import machine
from rstp.bench.design.plan import Experiment, Run
from rstp.bench.found import key_of
from rstp.errors import InputError


def check_resumable(
    folder: Path,
    manifest: Mapping[str, Any],
    rows: Sequence[Mapping[str, Any]],
    experiment: Experiment,
    hashes: Mapping[str, str],
) -> None:
    """An experiment may grow, but every stored row must be one that it would make itself."""
    if others := machine.codes(rows) - {machine.code()}:
        raise InputError(
            f"{folder} holds results of {min(others)}, and this is {machine.code()}, whose times "
            "may differ: choose another folder"
        )
    planned = {run.key: run for run in experiment.runs}
    for row in rows:
        run = planned.get(key_of(row))
        if run is None:
            cause = "it is not planned here"
        elif row["family"] != run.case.family:
            cause = f"its family was {row['family']}, and is now {run.case.family}"
        elif run.settings(content_hash := hashes[run.case.name]) != row["settings"]:
            earlier = manifest.get("methods", {}).get(row["method"])
            cause = "; ".join(_changes(row, earlier, run, content_hash)) or "its settings differ"
        else:
            continue
        raise InputError(
            f"{folder} holds results made under other settings, such as {row['method']} on "
            f"{row['instance']}: {cause}. Choose another folder, or delete those rows"
        )


def _changes(
    row: Mapping[str, Any], earlier: Mapping[str, Any] | None, run: Run, content_hash: str
) -> Iterator[str]:
    if row["content_hash"] != content_hash:
        yield "the instance has changed"
    for limit in ("time_limit", "memory_limit"):
        if row[limit] != getattr(run.limits, limit):
            yield f"{limit} was {row[limit]:g}, and is now {getattr(run.limits, limit):g}"
    if not earlier:
        return
    now = run.method.facts()
    if earlier["base"] != now["base"]:
        yield f"the method was {earlier['base']}, and is now {now['base']}"
    for option in _differing(earlier["options"], now["options"]):
        before, after = (facts["options"].get(option, "not set") for facts in (earlier, now))
        yield f"the option {option} was {before}, and is now {after}"
    if files := _differing(earlier["files"], now["files"]):
        yield f"the code of {now['base']} has changed, in {' and '.join(files)}"


def _differing(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    return sorted(key for key in {*first, *second} if first.get(key) != second.get(key))
