"""Build every kernel ahead of its use."""

import re
import subprocess
import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import psutil

from rstp.graph.jit import compile_waiting
from rstp.progress import progress_bar

_PACKAGE = Path(__file__).parents[1]
# No other kernel calls those of these folders, and they take half the time.
_APART = ("rstp.csp.csm.tables.", "rstp.csp.csm.regions.", "rstp.proof.witnesses", "rstp.routes.")
_TOPS = f"{_APART[0]}passes, {_APART[1]}game, {_APART[3]}search, {_APART[3]}sweeps.method"
_HELP = f"import {_TOPS}, rstp.graph.jit as jit; jit.compile_waiting()"


def kernel_modules() -> list[str]:
    """Those that all the others call come first, and those that stand apart last."""
    names = [
        ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
        for path in _PACKAGE.rglob("*.py")
        if re.search(b"^@(kernel|leaf)", path.read_bytes(), re.MULTILINE)
    ]
    return sorted(names, key=lambda name: (name.startswith(_APART), ".graph." not in name, name))


def compile_all(progress: bool = False, in_parallel: bool = False) -> None:
    """With ``in_parallel``, a second process puts those that stand apart in the cache meanwhile."""
    modules, helper = kernel_modules(), None
    with ExitStack() as stack:
        bar = stack.enter_context(progress_bar(len(modules), "module", progress))
        for name in modules:
            if helper and name.startswith(_APART):
                helper.wait()  # if it has failed, they are compiled here
            elif in_parallel and not helper and ".graph." not in name and psutil.cpu_count() != 1:
                command = [sys.executable, "-P", "-c", _HELP]
                helper = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
                stack.callback(helper.kill)
            import_module(name)
            compile_waiting()
            bar.update()
