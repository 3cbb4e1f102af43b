"""The public surface as lines of text. ``python -m tests.surface`` adds new ones to the snapshot.

Each line is a promise, so none is ever taken out of ``surface.txt``.
"""

import ast
import dataclasses
import inspect
import json
import re
from pathlib import Path

import rstp
import rstp.bench
import rstp.library
import rstp.plot
from rstp.api.families import FAMILIES
from rstp.api.routing import load_route_method
from rstp.api.solve import METHODS, ROUTE_METHODS, load_method
from rstp.bench.render import Table
from rstp.cli import main
from rstp.io.options import Options
from rstp.planning.backtesting import Backtest
from rstp.result import Cost, Length
from rstp.routes.families import ROUTE_FAMILIES

SNAPSHOT = Path(__file__).with_suffix(".txt")
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (rstp, rstp.bench, rstp.library, rstp.plot)
    for name in module.__all__
}


RETURNED = Backtest, Cost, Length, Table  # by public functions, though they have no public name


def parameters(name, function, skip=0):
    """A line for each, with its place if that matters, and its default."""
    for place, own in enumerate([*inspect.signature(function).parameters.values()][skip:]):
        how = f"number {place}" if own.kind is own.POSITIONAL_OR_KEYWORD else own.kind.description
        default = "" if own.default is own.empty else f" = {own.default!r}"
        yield f"{name}({own.name}{default}), {how}"


def members(name, kind):
    fields = (
        [own.name for own in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    ours = [base for base in kind.__mro__ if base.__module__.startswith("rstp")]
    for base in ours:  # those that only an instance has
        made = ast.parse(inspect.getsource(base))
        stores = (own for own in ast.walk(made) if isinstance(getattr(own, "ctx", 0), ast.Store))
        fields += [
            own.attr
            for own in stores
            if ast.unparse(own).startswith("self.") and hasattr(own, "attr")
        ]
    for member in {*fields, *(member for base in ours for member in vars(base))}:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(own := getattr(kind, member, None)) or inspect.ismethod(own):
                yield from parameters(f"{name}.{member}", own, skip=inspect.isfunction(own))


def lines():
    for name, public in PUBLIC.items():
        yield name
        yield from (members if inspect.isclass(public) else parameters)(name, public)
    for kind in RETURNED:
        yield from members(kind.__name__, kind)
    for name in ROUTE_METHODS:
        yield f"route method {name}"
        if method := load_route_method(name):
            yield from parameters(f"route method {name}", method, skip=2)
    yield from (f"library {name}" for one in rstp.library.records() for name in (one.set, one.name))
    yield from parameters("options of read", Options)
    for name in METHODS:
        yield f"method {name}"
        yield from parameters(f"method {name}", load_method(name), skip=2)
    for name, family in (FAMILIES | ROUTE_FAMILIES).items():
        yield f"family {name}"
        yield from parameters(f"family {name}", family, skip=2)
    for name, command in main.commands.items():
        yield f"command {name}"
        for own in command.params:
            flags = (flag for flag in (*own.opts, *own.secondary_opts) if flag.startswith("-"))
            yield from (f"command {name} {flag}" for flag in flags)
    for notebook in Path(__file__).parents[1].glob("notebooks/*.ipynb"):
        cells = json.loads(notebook.read_text("utf-8"))["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        for module, names in re.findall(r"^from (rstp\S*) import (.*)", code, re.MULTILINE):
            yield from (f"from {module} import {name}" for name in names.split(", "))


def promised():
    return set(SNAPSHOT.read_text("utf-8").splitlines())


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted({*promised(), *lines()})), "utf-8")
