"""A researcher's own method or family: ``module:function`` or ``file.py:function``."""

import hashlib
import importlib.util
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from rstp.errors import InputError


@dataclass(frozen=True)
class Plugin:
    """A function by name, so that another process can load it. Files are relative to ``folder``."""

    reference: str
    folder: Path

    def load(self) -> Callable[..., Any]:
        where, _, name = self.reference.rpartition(":")
        if str(self.folder) not in sys.path:
            sys.path.append(str(self.folder))
        try:
            if not where.endswith(".py"):
                return resolve_name(self.reference)
            module_name = f"rstp_plugin_{self.digest()}"
            spec = importlib.util.spec_from_file_location(module_name, self.folder / where)
            assert spec and spec.loader
            module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            return getattr(module, name)
        except Exception as error:
            raise InputError(f"cannot load {self.reference}: {error!r}") from error

    def digest(self) -> str:
        """Changes when the function's file does."""
        where = self.reference.rpartition(":")[0]
        code = (self.folder / where).read_bytes() if where.endswith(".py") else b""
        return hashlib.sha256(self.reference.encode() + code).hexdigest()[:16]
