"""Load what result folders hold, one folder or several side by side."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rstp.bench import found, machine
from rstp.bench.store import COLUMNS, Row, read_manifest, read_rows
from rstp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def load(folder: Folders) -> pd.DataFrame:
    """Load the runs of a result folder, even while a benchmark is writing to it.

    Parameters
    ----------
    folder : path, or list of paths
        Several folders are joined by content hash: an instance keeps the name and the family that
        it has in the first. A method keeps its name, unless an earlier folder has run it on the
        same instance or with other options. It then gets its folder's name too.

    Returns
    -------
    pandas.DataFrame
        A row a run. Each of a method's ``extra`` numbers is a column, and a join has ``folder``.
        Runs on routes have ``problem``.

    Raises
    ------
    InputError
        If a folder is no result folder, or is damaged.

    Examples
    --------
    >>> from rstp import bench
    >>> for method in ("csm", "midpoint"):
    ...     _ = bench.run({"families": ["class1"], "sizes": [8], "methods": [method]}, method)
    >>> bench.load(["csm", "midpoint"]).status.tolist()
    ['optimal', 'heuristic']
    """
    import pandas as pd

    columns, rows = [name for name in COLUMNS if name != "extra"], []
    for path, _, own in _joined(folder):
        if len(codes := machine.codes(own)) > 1:
            message = "%s mixes the runs of %s, so its times may not compare."
            logging.getLogger("rstp").warning(message, path, " and ".join(sorted(codes)))
        place = {"folder": str(path)} if len(as_paths(folder)) > 1 else {}
        if (problem := read_manifest(path).get("problem", "tree")) != "tree":
            place["problem"] = problem
        rows += [{**row, **place, **_extra_columns(row)} for row in own]
    columns += dict.fromkeys(name for row in rows for name in row if name not in COLUMNS)
    numeric = {name: {float: float, int: "Int64"}.get(kind) for name, kind in COLUMNS.items()}
    runs = pd.DataFrame(rows, columns=columns)
    return runs.astype({name: kind for name, kind in numeric.items() if kind})


def load_traces(folder: Folders) -> pd.DataFrame:
    """Load each run's least regret and greatest bound so far, against time.

    Parameters
    ----------
    folder : path, or list of paths
        As for `load`. A folder of format 1 has no traces.

    Returns
    -------
    pandas.DataFrame
        ``instance``, ``method``, ``seconds``, ``regret``, ``lower_bound`` and ``repeat``.

    Raises
    ------
    InputError
        If a folder is no result folder, or is damaged.

    Examples
    --------
    >>> from rstp import bench
    >>> runs = bench.run({"families": ["class1"], "sizes": [8], "methods": ["csm"]}, "traced")
    >>> bool(bench.load_traces("traced").regret.min() == runs.regret.min())
    True
    """
    import pandas as pd

    figures = ["seconds", "regret", "lower_bound"]
    points = [
        (instance, method, *point, repeat)
        for (instance, method, repeat), entry in _entries(folder)
        for point in entry["trace"]
    ]
    traces = pd.DataFrame(points, columns=["instance", "method", *figures, "repeat"])
    return traces.astype({**dict.fromkeys(figures, float), "repeat": "Int64"})


def load_trees(folder: Folders, repeat: int = 1) -> dict[tuple[str, str], list[int]]:
    """Load each run's best tree.

    Parameters
    ----------
    folder : path, or list of paths
        As for `load`. A folder of format 1 has no trees.
    repeat : int, default 1
        Which of a method's repeats to take.

    Returns
    -------
    dict
        The tree's edges, by the names of the instance and the method.

    Raises
    ------
    InputError
        If a folder is no result folder, or is damaged.

    Examples
    --------
    >>> from rstp import bench
    >>> _ = bench.run({"families": ["class1"], "sizes": [8], "methods": ["csm"]}, "trees")
    >>> len(bench.load_trees("trees")["class1/8/1", "csm"])
    7
    """
    return {
        (instance, method): entry["edges"]
        for (instance, method, own), entry in _entries(folder)
        if own == repeat and entry["edges"] is not None
    }


def as_paths(folders: Folders) -> list[Path]:
    paths = [Path(folders)] if isinstance(folders, str | os.PathLike) else list(map(Path, folders))
    if not paths or len({path.resolve() for path in paths}) < len(paths):
        raise InputError("give one or more result folders, and each of them once")
    return paths


def _extra_columns(row: Row) -> Row:
    """A name that is a column of the harness's gets ``extra_`` before it."""
    extra, taken = json.loads(row["extra"] or "{}"), {*COLUMNS, "folder"}
    return {f"extra_{name}" if name in taken else name: value for name, value in extra.items()}


def _entries(folders: Folders) -> Iterator[tuple[tuple[str, str, int], dict[str, Any]]]:
    for path, stored, joined in _joined(folders):
        entries = found.read(path, stored)
        for old, new in zip(stored, joined, strict=True) if entries else ():
            yield found.key_of(new), entries[found.key_of(old)]


def _joined(folders: Folders) -> Iterator[tuple[Path, list[Row], list[Row]]]:
    """Each folder with its rows as they are stored, and under the names that the join gives."""
    earlier: list[Row] = []
    recipes: dict[str, Any] = {}  # what each method's name stands for
    for path in as_paths(folders):
        facts, stored = read_manifest(path).get("methods", {}), read_rows(path / "runs.csv")[0]
        names = _instance_names(earlier, stored, path)
        rows = [row | names[row["instance"]] for row in stored]
        done = {(row["instance"], row["method"]) for row in earlier}
        for method in sorted({row["method"] for row in rows} & {own for _, own in done}):
            own = [row for row in rows if row["method"] == method]
            recipe = facts.get(method)
            is_other = recipe and recipes.get(method, recipe) != recipe
            if is_other or any((row["instance"], method) in done for row in own):
                name = _unused(method, path, {name for _, name in done})
                for row in own:
                    row["method"] = name
        recipes = facts | recipes
        earlier += rows
        yield path, stored, rows


def _instance_names(earlier: list[Row], rows: list[Row], path: Path) -> dict[str, Row]:
    """For each of a folder's instances, its ``instance`` and ``family`` beside the earlier rows."""
    by_name = {row["instance"]: row for row in earlier}
    by_hash = {row["content_hash"]: row for row in reversed(earlier)}
    own, names = {row["instance"]: row for row in rows}, {}
    for name, row in own.items():
        same, namesake = by_hash.pop(row["content_hash"], None), by_name.get(name)
        if namesake and namesake["content_hash"] == row["content_hash"]:
            row = namesake
        elif same and own.get(same["instance"], {}).get("content_hash") != row["content_hash"]:
            row = same
        elif namesake:
            row = row | {"instance": _unused(name, path, by_name)}
        names[name] = {"instance": row["instance"], "family": row["family"]}
    return names


def _unused(name: str, path: Path, taken: Iterable[str]) -> str:
    short = f"{name} [{path.resolve().name}]"
    return f"{name} [{path}]" if short in taken else short
