"""Read an experiment from a preset, a TOML file or a dictionary of the same shape."""

import glob
import itertools
import math
import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

from rstp import library
from rstp.bench.design.plan import Case, Experiment, Limits, Recipe, Run
from rstp.bench.design.problems import PROBLEMS, Problem
from rstp.bench.design.recipes import check_name, family_recipes, method_recipes
from rstp.errors import InputError, unknown

PRESETS = {path.stem: path for path in sorted(Path(__file__).with_name("presets").glob("*.toml"))}

Source = str | os.PathLike[str] | Mapping[str, Any]

Item = TypeVar("Item")

_LIMITS = [limit.name for limit in fields(Limits)]
_GROUP_KEYS = [
    "families",
    "sizes",
    "seeds",
    "options",
    "library",
    "files",
    "read",
    "trips",
    "label",
    "methods",
    "repeats",
    *_LIMITS,
]
_TOP_KEYS = ["name", "problem", "method", "family", "group", *_GROUP_KEYS]


def load_experiment(source: Source) -> Experiment:
    if isinstance(source, Mapping):
        return _experiment(source, "experiment", Path.cwd())
    path = PRESETS.get(source, Path(source)) if isinstance(source, str) else Path(source)
    if not path.exists():
        raise InputError(f"{source} is neither a file nor a preset ({', '.join(PRESETS)})")
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return _experiment(tomllib.loads(text), path.stem, path.resolve().parent)
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text: save it as UTF-8") from None
    except (OSError, tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path}: {error}") from None


def _experiment(definition: Mapping[str, Any], name: str, folder: Path) -> Experiment:
    _check_keys(definition, _TOP_KEYS, "the experiment")
    problem = _problem(definition)
    methods = method_recipes(_table(definition, "method"), folder, problem)
    families = family_recipes(_table(definition, "family"), folder, problem)
    runs: dict[tuple[str, str, int], Run] = {}
    for own in _list(definition, "group", dict) or [{}]:
        _check_keys(own, _GROUP_KEYS, "a group")
        group = {**definition, **own}
        limits = Limits(**{key: _limit(group, key) for key in _LIMITS if key in group})
        names = _list(group, "methods", str)
        chosen = [method for name in names for method in _choose(methods, "method", name)]
        cases = [*_generated(group, families), *_files(group, folder)]
        cases = [replace(case, problem=problem.name) for case in cases]
        cases += _from_library(group, problem)
        if not chosen or not cases:
            raise InputError(
                "each group needs methods, and either files or families and sizes, or library"
            )
        for case, method in itertools.product(cases, chosen):
            for run in (Run(case, method, limits, seed) for seed in _seeds(group, method)):
                if runs.setdefault(run.key, run) != run:
                    raise InputError(
                        f"{method.name} runs on {case.name} twice, under different limits or labels"
                    )
    return Experiment(
        str(definition.get("name", name)), definition, list(runs.values()), problem.name
    )


def _problem(definition: Mapping[str, Any]) -> Problem:
    """The one that is named, or else that of the built-in families, or else the tree."""
    if "problem" in definition:
        return _choose(PROBLEMS, "problem", str(definition["problem"]))
    groups = [definition, *_list(definition, "group", dict)]
    names = {name for group in groups for name in _list(group, "families", str)}
    names -= _table(definition, "family").keys()
    names |= {record.family for group in groups for record in _records(group)}
    return next((own for own in PROBLEMS.values() if names & own.families.keys()), PROBLEMS["tree"])


def _seeds(group: Mapping[str, Any], method: Recipe) -> Iterable[int | None]:
    """One for each run of the method on an instance. Without ``repeats``, a default seed stays."""
    repeats = group.get("repeats", 1)
    if type(repeats) is not int or repeats < 1:
        raise InputError(f"repeats must be a whole number, 1 or more, not {repeats!r}")
    is_repeated = method.needs_seed or (method.is_seeded and "repeats" in group)
    return range(1, repeats + 1) if is_repeated else [None]


def _generated(group: Mapping[str, Any], families: Mapping[str, list[Recipe]]) -> Iterator[Case]:
    count = group.get("seeds", 1)
    seeds = range(1, count + 1) if type(count) is int else _list(group, "seeds", int)
    options = _table(group, "options")
    chosen = [
        one for name in _list(group, "families", str) for one in _choose(families, "family", name)
    ]
    for size, seed, family in itertools.product(_list(group, "sizes", int), seeds, chosen):
        label = _label(family.name, options)
        recipe = Recipe(label, family.base, {**family.options, **options})
        yield Case(f"{label}/{size}/{seed}", label, recipe, size, seed)


def _label(family: str, options: Mapping[str, Any]) -> str:
    shown = ",".join(f"{key}={str(value).lower()}" for key, value in sorted(options.items()))
    return check_name(f"{family}({shown})" if shown else family)


def _records(group: Mapping[str, Any]) -> list[library.Record]:
    return [one for name in _list(group, "library", str) for one in library.records(name)]


def _from_library(group: Mapping[str, Any], problem: Problem) -> Iterator[Case]:
    for one in _records(group):
        if one.problem != problem.name:
            raise InputError(
                f"{one.name} asks for a {one.problem}: give it an experiment of its own"
            )
        yield Case(one.name, _label(one.family, one.options), one.name, one.nodes, 1, one.problem)


def _files(group: Mapping[str, Any], folder: Path) -> Iterator[Case]:
    if "label" in group and not (isinstance(group["label"], str) and group.get("files")):
        raise InputError("label must be a name for a group's files, and needs files beside it")
    for pattern in _list(group, "files", str):
        names = [pattern] if (folder / pattern).exists() else glob.glob(pattern, root_dir=folder)
        if not names:
            raise InputError(f"no file matches {pattern!r} in {folder}")
        for name in sorted(names):
            label, reading = check_name(group.get("label", name)), _table(group, "read")
            for suffix, ends in _trips(group):
                yield Case(
                    check_name(name + suffix), label, folder / name, reading={**reading, **ends}
                )


def _trips(group: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """For each, the end of its instance's name and the options that give its ends."""
    trips = group.get("trips", [])
    if not isinstance(trips, list) or not all(
        isinstance(t, list | tuple) and len(t) == 2 for t in trips
    ):
        raise InputError(f'trips must be a list of pairs, such as [["A", "B"]], not {trips!r}')
    return [(f"/{a}/{b}", {"origin": a, "destination": b}) for a, b in trips] or [("", {})]


def _choose(recipes: Mapping[str, Item], kind: str, name: str) -> Item:
    if name not in recipes:
        raise unknown(kind, name, recipes)
    return recipes[name]


def _check_keys(table: Iterable[str], known: list[str], where: str) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"{unknown('key', key, known)} (in {where})")


def _list(table: Mapping[str, Any], key: str, kind: type) -> list[Any]:
    value = table.get(key, [])
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not all(type(item) is kind for item in values):
        noun = {str: "names", int: "whole numbers", dict: "tables"}[kind]
        raise InputError(f"{key} must be a list of {noun}, not {value!r}")
    return values


def _table(table: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    if not isinstance(value := table.get(key, {}), Mapping):
        raise InputError(f"{key} must be a table, not {value!r}")
    return value


def _limit(group: Mapping[str, Any], key: str) -> float:
    if type(group[key]) not in (int, float) or not 0 < group[key] < math.inf:
        raise InputError(f"{key} must be a positive number, not {group[key]!r}")
    return float(group[key])
