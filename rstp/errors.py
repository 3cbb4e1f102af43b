"""The errors that rstp raises on purpose."""

from collections.abc import Iterable, Sequence


class RstpError(Exception):
    """Base of every error that rstp raises on purpose.

    Examples
    --------
    >>> import rstp
    >>> try:
    ...     rstp.read("no-such-file.csv")
    ... except rstp.RstpError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(RstpError, ValueError):
    """A network, file, tree or option is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> try:
    ...     rstp.generate("grid", 0)
    ... except rstp.InputError as error:
    ...     print(error)
    nodes must be a whole number, 1 or more, not 0
    """

    keywords: Sequence[str] = ()  # of Python, for the flags that the message names

    def __str__(self) -> str:
        first, *offers = super().__str__().split("\n")
        keywords = f" (from Python: {', '.join(self.keywords)})" if self.keywords else ""
        return "\n".join((first + keywords, *offers))


class TooLargeError(InputError):
    """The input, or the model built from it, would not fit.

    Examples
    --------
    >>> import rstp
    >>> try:
    ...     rstp.generate("class1", 100_000)
    ... except rstp.TooLargeError as error:
    ...     print(error)
    100,000 nodes make more than 50,000,000 pairs
    """


class ProofError(RstpError):
    """A proof does not hold. The message names its line, the step and the reason.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> _ = rstp.prove(rstp.solve(network), "tree.proof")
    >>> try:
    ...     rstp.verify([*network[:2], ("a", "c", 0, 1)], "tree.proof")
    ... except rstp.ProofError as error:
    ...     print("the network differs" in str(error))
    True
    """


class NotCheckedError(RstpError):
    """`verify` has run out of time. That says nothing about the proof.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> _ = rstp.prove(rstp.solve(network), "tree.proof")
    >>> try:
    ...     rstp.verify(network, "tree.proof", time_limit=0)
    ... except rstp.NotCheckedError as error:
    ...     print(error)
    the proof tree.proof is not checked: the time limit of 0 s has passed
    """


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
