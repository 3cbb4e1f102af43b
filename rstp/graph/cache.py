"""Where compiled kernels are kept: a folder for each module, named after all that it can call."""

import functools
import hashlib
import os
import re
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import numba
import platformdirs
from numba.core import caching

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from rstp\.([\w.]+) import", re.MULTILINE)
_KEPT_DAYS = 30


def root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rstp"))


def is_writable() -> bool:
    try:
        root().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root()).close()
    except OSError:
        return False
    return True


def remove_unused() -> None:
    """Delete our folders that no run has used for a month. Others in the root are not ours."""
    for path in root().glob("kernels-" + "[0-9a-f]" * 16):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_DAYS * 86400:
                shutil.rmtree(path)


@functools.cache
def _sources(file: Path) -> frozenset[bytes]:
    """Digests of a module, and of all that it imports by ``from rstp.module import``."""
    code = file.read_bytes()
    found = {hashlib.sha256(code).digest()}
    for name in _IMPORT.findall(code):
        if (other := _PACKAGE.joinpath(*name.decode().split(".")).with_suffix(".py")).exists():
            found |= _sources(other)
    return frozenset(found)


@functools.cache
def folder(file: Path) -> Path:
    """Numba would notice neither an edit to a callee in another file, nor NUMBA_BOUNDSCHECK."""
    settings = f"{numba.__version__} {bool(cast(Any, numba.config).BOUNDSCHECK)}".encode()
    digest = hashlib.sha256(settings + b"".join(sorted(_sources(file))))
    path = root() / f"kernels-{digest.hexdigest()[:16]}"
    with suppress(OSError):
        os.utime(path)  # it is in use
    return path


class _Locator(caching._CacheLocator):
    """Numba's own would pass over a read-only folder, and go by the sources' paths and times."""

    def __init__(self, file: str) -> None:
        self._py_file = file

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_file)

    def get_cache_path(self) -> str:
        return str(folder(Path(self._py_file)))

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return "0"


class _Results(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)  # type: ignore[assignment]


class KernelCache(caching.FunctionCache):
    _impl_class = _Results
