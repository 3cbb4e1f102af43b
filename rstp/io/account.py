"""The one collector of what reading has to say: notes for the ``Read`` line, and warnings."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Account:
    """A note says what was done. A warning says what is in doubt, and how to settle it."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def log(self, name: str) -> None:
        for warning in dict.fromkeys(self.warnings):
            logging.getLogger("rstp").warning("%s: %s.", name, warning)


_current = ContextVar[Account]("account")


@contextmanager
def collecting(account: Account | None = None) -> Iterator[Account]:
    """Everything said within goes to ``account``. A new one keeps a mere trial from being heard."""
    token = _current.set(account := account or Account())
    try:
        yield account
    finally:
        _current.reset(token)


def note(text: str) -> None:
    _current.get().notes.append(text)


def warn(text: str) -> None:
    _current.get().warnings.append(text)


def notes() -> tuple[str, ...]:
    """Those so far, each once."""
    return tuple(dict.fromkeys(_current.get().notes))


def count(size: int, noun: str) -> str:
    return f"{size:,} {noun}" if size == 1 else f"{size:,} {noun}s"
