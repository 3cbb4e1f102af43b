"""Digests of a researcher's own code, so that an edited method never resumes with its old rows."""

import ast
import hashlib
import io
import re
import site
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle

_INSTALLED = [
    Path(folder).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
    )
]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def module_files(name: str, folders: Iterable[str | Path]) -> list[Path]:
    """The files that importing ``name`` runs, found without running them.

    Those of rstp are left out, since every row has a digest of them already.
    """
    files, search = [], [str(folder) for folder in folders]
    for part in name.split(".") if name.partition(".")[0] != "rstp" else ():
        if not (spec := PathFinder.find_spec(part, search)):
            break
        files += [Path(spec.origin).resolve()] if spec.origin else []
        search = list(spec.submodule_search_locations or ())
    return files


def imported_files(name: str) -> list[Path]:
    """The same for a module that is loaded, which may have come by a finder of its own."""
    file = getattr(sys.modules.get(name), "__file__", None)
    return [Path(file).resolve()] if file and name.partition(".")[0] != "rstp" else []


def with_own_imports(files: Iterable[Path]) -> list[Path]:
    """``files``, and those that they import, directly or not, but for other people's libraries."""
    found = list(dict.fromkeys(files))
    package_folders = [file.parent for file in found if file.name == "__init__.py"]
    for file in found:  # the list grows as it is read
        for other in _imports(file) if file.suffix == ".py" else ():
            is_own = not _is_installed(other) or any(map(other.is_relative_to, package_folders))
            if is_own and other not in found:
                found.append(other)
    return found


def _is_installed(file: Path) -> bool:
    return any(map(file.is_relative_to, _INSTALLED))


def _imports(file: Path) -> Iterator[Path]:
    with suppress(OSError, SyntaxError, ValueError):  # whoever runs the file reports those
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    yield from module_files(alias.name, [file.parent, *sys.path])
            elif isinstance(node, ast.ImportFrom):
                beside = str(file.parents[max(0, node.level - 1)])
                folders = [beside] if node.level else [beside, *sys.path]
                for alias in node.names:
                    name = f"{node.module}.{alias.name}" if node.module else alias.name
                    yield from module_files(name, folders)


def of_callable(function: Callable[..., Any]) -> tuple[str, list[Path]]:
    """A digest of a callable's code and of the values that it uses, and the files that it needs."""
    pickler = _SteadyPickler(data := io.BytesIO())
    pickler.dump(function)
    files = [file for name in sorted(pickler.modules) for file in imported_files(name)]
    return digest(data.getvalue()), with_own_imports(f for f in files if not _is_installed(f))


class _SteadyPickler(cloudpickle.Pickler):
    """Leaves out what differs when a notebook is run again: file names, lines and sets' order."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        """A class that travels by value gets a random number in each process. Leave that out."""
        reduced = super().reducer_override(value)
        if isinstance(value, type) and isinstance(reduced, tuple):
            facts = tuple(fact for fact in reduced[1] if not _is_random_name(fact))
            return reduced[0], facts, *reduced[2:]
        return reduced

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_varnames
        if isinstance(value, TypeVar):  # it has such a number too
            return value.__name__
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        if type(value) is str:  # else equal strings differ by whether they are one object
            return value.encode(errors="backslashreplace")
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        elif isinstance(value, FunctionType | type) and _is_importable(value):
            self.modules.add(value.__module__)
        return None


def _is_random_name(value: Any) -> bool:
    return isinstance(value, str) and bool(re.fullmatch("[0-9a-f]{32}", value))


def _is_importable(value: Any) -> bool:
    module = sys.modules.get(value.__module__)
    return value.__module__ != "__main__" and getattr(module, value.__name__, None) is value
