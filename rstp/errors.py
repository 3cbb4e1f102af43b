"""The errors that rstp raises on purpose."""

from collections.abc import Iterable


class RstpError(Exception):
    """Base of every error that rstp raises on purpose."""


class InputError(RstpError, ValueError):
    """A network, file, tree or option is not valid. The message names the cause."""


class TooLargeError(InputError):
    """The input, or the model built from it, would not fit."""


def shown(label: object) -> str:
    """A label as it may be printed: it can neither break the line nor steer the terminal."""
    text = str(label)
    return text if text.isprintable() else repr(text)


def unknown(kind: str, name: object, known: Iterable[object]) -> InputError:
    """The error for a name that is not among the choices."""
    choices = ", ".join(map(str, known))
    advice = f"choose from {choices}" if choices else "there are none"
    return InputError(f"unknown {kind} {name!r}: {advice}")
