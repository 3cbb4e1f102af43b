"""The errors that rstp raises on purpose."""

from collections.abc import Iterable


class RstpError(Exception):
    """Base of every error that rstp raises on purpose."""


class InputError(RstpError, ValueError):
    """A network, file, tree or option is not valid. The message names the cause."""


class TooLargeError(InputError):
    """The input, or the model built from it, would not fit."""


class ProofError(RstpError):
    """A proof does not hold. The message names its line, the step and the reason."""


class InternalError(RstpError):
    """rstp has contradicted itself, and gives no answer rather than one that may be wrong."""

    def __str__(self) -> str:
        return f"internal error: {self.args[0]}. Please report it, with the input"


def check_bound(bound: float, regret: float, tolerance: float = 0) -> None:
    """A lower bound above the regret of a tree that it covers is no proof, but a fault."""
    if bound > regret + tolerance:
        raise InternalError(f"a lower bound of {bound} is above a known tree's {regret}")


def shown(label: object) -> str:
    """A label as it may be printed: it can neither break the line nor steer the terminal."""
    text = str(label)
    return text if text.isprintable() else repr(text)


def unknown(kind: str, name: object, known: Iterable[object]) -> InputError:
    """The error for a name that is not among the choices."""
    choices = ", ".join(map(str, known))
    advice = f"choose from {choices}" if choices else "there are none"
    return InputError(f"unknown {kind} {name!r}: {advice}")
