"""How kernels are compiled and cached."""

import copy
import functools
import hashlib
import logging
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

import numba
import platformdirs
from llvmlite.binding import add_symbol
from numba.core import event, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.extending import register_jitable

from rstp.arrays import Bytes, Flags, Floats, Ints, Shorts

Function = TypeVar("Function", bound=Callable[..., Any])

_INNER: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_TYPES = {
    int: types.int64,
    float: types.float64,
    bool: types.boolean,
    Ints: types.int64[::1],
    Floats: types.float64[::1],
    Flags: types.boolean[::1],
    Bytes: types.Array(types.uint8, 1, "C", readonly=True),
    Shorts: types.int16[::1],
}


def kernel(function: Function) -> Function:
    """Compile ``function`` now, for the one signature that its annotations give.

    Compiling on import keeps compile time out of every measurement. Kernels release the GIL.
    """
    return _compiled(function)


def _compiled(function: Function, **options: Any) -> Function:
    if cast(Any, numba.config).DISABLE_JIT:
        return function
    hints = get_type_hints(function)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    compiler = numba.njit(nogil=True, **_INNER, **options)
    with event.install_listener("numba:compile", _Notice(cached=bool(folder))):
        for attempt in ("cached", "repaired", "uncached") if folder else ("uncached",):
            compiled = compiler(function)
            try:
                if folder and attempt != "uncached":
                    _cache_in(folder, compiled)
                if attempt == "repaired":
                    compiled.recompile()  # with nothing compiled yet, this only empties its cache
                if attempt != "cached" or not _load_quickly(compiled, signature):
                    compiled.compile(signature)
                break
            except Exception as error:  # a full disk, or any of the ways to unpickle damage
                if attempt == "uncached" or isinstance(error, NumbaError):
                    raise
    compiled.disable_compile()
    _call_by_name(compiled, f"{function.__module__}.{function.__name__}")
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Mark a function that kernels inline. It allocates nothing, so it counts no references."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_INNER)(function))


def leaf(function: Function) -> Function:
    """A kernel that allocates nothing. It counts no references, so slicing arrays is free in it."""
    return _compiled(function, _nrt=False)


def _load_quickly(compiled: Any, signature: tuple[Any, ...]) -> bool:
    """Load a cached kernel without first importing all that Numba can compile, SciPy included.

    That halves a warm start. It reaches into Numba, but if it fails the kernel loads as usual.
    """
    with suppress(AttributeError, ImportError, TypeError), global_compiler_lock:
        from numba.core.runtime import rtsys

        rtsys.initialize(context := compiled.targetctx)
        if found := compiled._cache._load_overload(signature, context):
            context.insert_user_function(found.entry_point, found.fndesc, [found.library])
            compiled.add_overload(found)
            return True
    return False


def _call_by_name(compiled: Any, name: str) -> None:
    """Have other kernels call this one, where Numba would copy it in and optimise it again.

    The name is ours because Numba's differs between processes, and cached callers must find it.
    This reaches into Numba, but only for speed: if it fails, kernels are copied as usual.
    """
    with suppress(AttributeError, TypeError):
        [result] = compiled.overloads.values()
        address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
        description = copy.copy(result.fndesc)
        description.mangled_name = name
        context = compiled.targetctx
        insert, remove = context.insert_user_function, context.remove_user_function
        add_symbol(name, address)
        remove(result.entry_point)
        insert(result.entry_point, description)


def _numba_type(hint: Any) -> Any:
    if hint in _TYPES:
        return _TYPES[hint]
    return types.BaseTuple.from_types([*map(_numba_type, get_type_hints(hint).values())], hint)


def _cache_in(folder: Path, compiled: Any) -> None:
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        config.CACHE_DIR = previous


@functools.cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named after all sources that ``package``'s kernels can call, if any.

    Numba checks only a kernel's own file, and would keep a caller whose callee has changed. So a
    kernel may call into its own package and into ``rstp.graph``, and nowhere else. Nor does it
    notice NUMBA_BOUNDSCHECK.
    """
    digest = hashlib.sha256(b"checked" * bool(cast(Any, numba.config).BOUNDSCHECK))
    for source in sorted({*Path(__file__).parent.glob("*.py"), *package.glob("*.py")}):
        if b"rstp.graph.jit" in (code := source.read_bytes()) or source.match("graph/*.py"):
            digest.update(code)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rstp")
    folder = Path(root) / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@dataclass
class _Notice(event.Listener):
    cached: bool

    def on_start(self, _: event.Event) -> None:
        _announce(self.cached)

    def on_end(self, _: event.Event) -> None:
        pass


@functools.cache
def _announce(cached: bool) -> None:
    logging.getLogger("rstp").warning(
        "rstp: compiling kernels, which takes some seconds. %s",
        "Later runs reuse them."
        if cached
        else "No cache folder is writable: set NUMBA_CACHE_DIR to keep them.",
    )


class Abandoned(BaseException):
    """Compiling was given up. Numba would take an Exception for a fault of the code."""


@dataclass
class _Watch(event.Listener):
    should_stop: Callable[[], bool]
    thread: int

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self.thread and self.should_stop():
            raise Abandoned

    def on_end(self, _: event.Event) -> None:
        pass


def abandon_when(should_stop: Callable[[], bool]) -> AbstractContextManager[object]:
    """Raise Abandoned between two of the compiler's passes. The finished kernels stay cached."""
    return event.install_listener("numba:run_pass", _Watch(should_stop, threading.get_ident()))
