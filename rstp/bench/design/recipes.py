"""From an experiment's ``[method.NAME]`` and ``[family.NAME]`` tables to recipes."""

import inspect
import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rstp.bench.design.plan import Recipe
from rstp.bench.design.plugins import function_plugin, program_plugin
from rstp.bench.design.problems import Problem
from rstp.errors import InputError, unknown

_OF_SOLVE = {"gap", "preprocess"}  # options of every built-in method
Parameters = Mapping[str, inspect.Parameter]


def family_recipes(
    tables: Mapping[str, Any], folder: Path, problem: Problem
) -> dict[str, list[Recipe]]:
    """A name with a sweep stands for several families."""
    recipes = {name: [Recipe(name, name)] for name in problem.families}
    for name, options in _options(tables):
        function, base, is_own = options.pop("function", None), options.pop("family", name), False
        if function is None:
            base = _built_in("family", base, problem.families)
        else:
            base = function_plugin(function, folder)
            is_own = "sweep" in options and _has_own_sweep(_parameters(base.load()), options)
        recipes[name] = [Recipe(label, base, own) for label, own in _swept(name, options, is_own)]
    return recipes


def _has_own_sweep(parameters: Parameters, options: Mapping[str, Any]) -> bool:
    return "sweep" in parameters or (_takes_any(parameters) and not _is_sweep(options.get("sweep")))


def method_recipes(
    tables: Mapping[str, Any], folder: Path, problem: Problem
) -> dict[str, list[Recipe]]:
    """A name with a sweep stands for several methods, and each of those has a name too."""
    recipes = {name: [Recipe(name, name)] for name in problem.methods}
    for name, options in _options(tables):
        recipes[name] = list(_methods(name, options, folder, problem))
        if not problem.can_reduce and any(one.is_given_reduction for one in recipes[name]):
            raise InputError(
                f"{name}: a {problem.name}'s preprocessing is only for built-in methods"
            )
        recipes |= {one.name: [one] for one in recipes[name]}
    return recipes


def _options(tables: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, table in tables.items():
        if not isinstance(table, Mapping):
            raise InputError(f"{name} must be a table, not {table!r}")
        yield check_name(name), dict(table)


def _methods(
    name: str, options: dict[str, Any], folder: Path, problem: Problem
) -> Iterator[Recipe]:
    function, base = options.pop("function", None), options.pop("method", name)
    if function is not None:
        plugin = function_plugin(function, folder)
        own = _parameters(plugin.load())
        for label, chosen in _swept(name, options, _has_own_sweep(own, options)):
            is_reduced, is_seeded = _takes_reduction(chosen, own), "seed" in own.keys() - chosen
            needs_seed = is_seeded and own["seed"].default is inspect.Parameter.empty
            yield Recipe(label, plugin, chosen, is_reduced, is_seeded, needs_seed)
    elif "command" in options:
        command = options.pop("command")
        for label, chosen in _swept(name, options, "{sweep}" in str(command)):
            is_reduced = _takes_reduction(chosen, {})
            is_seeded = "{seed}" in str(command) and "seed" not in chosen
            program = program_plugin(command, folder, chosen)
            yield Recipe(label, program, chosen, is_reduced, is_seeded, is_seeded)
    else:
        for label, chosen in _swept(name, options, False):
            problem.load_method(
                _built_in("method", base, problem.methods), chosen.keys() - _OF_SOLVE
            )
            yield Recipe(label, base, chosen)


def _built_in(kind: str, base: Any, known: Mapping[str, Any]) -> str:
    if not isinstance(base, str) or base not in known:
        raise unknown(kind, base, [*known, 'or set function = "file.py:name"'])
    return base


def _is_sweep(value: Any) -> bool:
    lists = list(value.values()) if isinstance(value, Mapping) else []
    return bool(lists) and all(isinstance(own, list | tuple | range) and own for own in lists)


def _swept(name: str, options: dict[str, Any], is_own: bool) -> list[tuple[str, dict[str, Any]]]:
    """A name and options for each combination, unless ``sweep`` is the method's own keyword."""
    if is_own or "sweep" not in options:
        return [(name, options)]
    if not _is_sweep(sweep := options.pop("sweep")):
        raise InputError(f"the sweep of {name} must be a table of lists of values, not {sweep!r}")
    if twice := sweep.keys() & options.keys():
        raise InputError(f"{name} sets {min(twice)} both as an option and in its sweep")
    found = {}
    for values in itertools.product(*sweep.values()):
        chosen = dict(zip(sweep, values, strict=True))
        label = check_name(f"{name}({','.join(f'{k}={_shown(v)}' for k, v in chosen.items())})")
        if label in found:
            raise InputError(f"the sweep of {name} makes {label} twice")
        found[label] = options | chosen
    return list(found.items())


def _shown(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(getattr(value, "__name__", value))


def _parameters(function: Any) -> Parameters:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {}


def _takes_any(parameters: Parameters) -> bool:
    return any(one.kind == one.VAR_KEYWORD for one in parameters.values())


def _takes_reduction(options: dict[str, Any], parameters: Parameters) -> bool:
    """Take ``preprocess`` out of an outside method's options, unless it is the function's own."""
    if "preprocess" in parameters or (
        _takes_any(parameters) and options.get("preprocess") is not True
    ):
        return False
    if not isinstance(wanted := options.pop("preprocess", False), bool):
        raise InputError(f"preprocess must be true or false, not {wanted!r}")
    return wanted


def check_name(name: str) -> str:
    if not name or not name.isprintable():
        raise InputError(f"the name {name!r} is empty or holds a control character")
    return name
