"""Write a proof of a result, and check one."""

import itertools
import logging
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from rstp.api.networks import as_instance
from rstp.api.solve import check_time_limit
from rstp.api.stamp import is_for_another, stamp
from rstp.errors import InputError, NotCheckedError, ProofError
from rstp.instance import Instance
from rstp.io.atomic import replacing
from rstp.method.monitor import Monitor
from rstp.progress import progress_bar
from rstp.proof import checker
from rstp.result import Progress, Result, Status, percent, readable

_PATIENCE, _SOLVES = 30, 30  # without a limit, a proof gets these seconds and so many solves' time
_DIFFERS = (
    "the network differs from the one that {} was written for. Read the same file, with the same "
    "flags as for the solve"
)
_CHUNK = 100_000  # edges that become Python objects at once


@dataclass(frozen=True, kw_only=True)
class Proof:
    """What a proof file shows.

    Attributes
    ----------
    regret : float
        The regret of the proof's tree.
    lower_bound : float
        No spanning tree has a smaller regret than this.
    status : {"optimal", "partial"}
        Whether the two meet.
    edges : list of int
        The tree, as positions in the instance's edge order.
    required, forbidden : list of int
        The given links. All the above holds for the trees that keep to them.
    rounding : float
        What has been taken off the bound because costs were rounded. Unless they are whole
        or short decimals, "optimal" then allows a gap of a billionth of the regret.
    interrupted : bool
        Whether Ctrl-C cut the writing of the proof short.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> rstp.prove(rstp.solve(network), "tree.proof")
    Proof(regret=3.0, lower_bound=3.0, status='optimal')
    """

    regret: float
    lower_bound: float
    status: Literal["optimal", "partial"]
    edges: list[int] = field(repr=False)
    required: list[int] = field(repr=False)
    forbidden: list[int] = field(repr=False)
    rounding: float = field(repr=False)
    interrupted: bool = field(default=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``rstp verify --json`` prints."""
        names = "status", "regret", "lower_bound", "rounding", "edges", "required", "forbidden"
        return {name: getattr(self, name) for name in names}

    def summary(self) -> str:
        """What the proof shows, in plain words."""
        facts = {
            "Regret": f"{readable(self.regret)}: that of the proof's tree",
            "Lower bound": f"{readable(self.lower_bound)}: no spanning tree has a smaller regret",
            "Status": self._verdict(),
        }
        if self.rounding:
            facts["Rounding"] = f"has taken {self.rounding:.2g} off the bound"
        if self.required or self.forbidden:
            facts["Given"] = (
                f"this holds only with the proof's {len(self.required):,} required and "
                f"{len(self.forbidden):,} forbidden links"
            )
        return "\n".join(f"{name:<14}{text}" for name, text in facts.items())

    def __str__(self) -> str:
        return self.summary()

    def _verdict(self) -> str:
        if self.status == "optimal":
            return "optimal: the bound meets the regret"
        gap = percent(1 - self.lower_bound / self.regret or math.ulp(0))
        return f"partial: the bound {readable(self.lower_bound)} is {gap} below the regret"


def prove(
    result: Result,
    path: str | os.PathLike[str],
    *,
    time_limit: float | None = None,
    progress: bool = False,
) -> Proof:
    """Write a proof that no tree has a smaller regret than the result's, or of a lower bound.

    CSM searches again, from the result's tree, and its steps are written down. So the result may
    come from any method. If the steps cannot close the gap, or the time is up, or Ctrl-C comes, the
    proof is partial: it holds the best bound that they have reached. The file is written whole or
    not at all.

    Parameters
    ----------
    result : Result
        From `solve`. Its required and forbidden links go into the proof.
    path : str or path
        The file to write.
    time_limit : float, optional
        Seconds for deriving the proof. The default is 30, plus 30 times those of the solve.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    Proof
        What the file claims. Only `verify` checks that.

    Raises
    ------
    InputError
        If ``result`` is no result, or the file cannot be written.
    TooLargeError
        If the network is a list of sites with over 20 million pairs.

    Examples
    --------
    >>> import rstp
    >>> result = rstp.solve([(0, 1, 1, 3), (1, 2, 2, 2), (0, 2, 0, 9)])
    >>> rstp.prove(result, "triangle.proof")
    Proof(regret=3.0, lower_bound=3.0, status='optimal')
    """
    if not isinstance(result, Result):
        raise InputError(f"expected a Result from rstp.solve, got {type(result).__name__}")
    given = {"required": result.required, "forbidden": result.forbidden}
    limit = patience(result.seconds) if time_limit is None else time_limit
    return prove_tree(result.instance, result.edges, path, limit, progress, **given)


def patience(solve_seconds: float) -> float:
    """The time for a proof without a limit of its own: some gaps no steps would ever close."""
    return _PATIENCE + _SOLVES * solve_seconds


def prove_tree(
    instance: Instance,
    edges: list[int],
    path: str | os.PathLike[str],
    time_limit: float,
    progress: bool,
    required: Any,
    forbidden: Any,
) -> Proof:
    check_time_limit(time_limit)
    from rstp.csp.csm.methods import run
    from rstp.proof import script
    from rstp.proof.goals import Goal, Hearing
    from rstp.proof.head import make_head

    hearing = Hearing()
    with replacing(path) as draft, progress_bar(None, "goal", progress) as bar:

        def on_progress(_: Progress) -> None:
            bar.update(len(hearing.goals) - bar.n)
            if hearing.is_full:
                monitor.stopped = monitor.stopped or Status.HEURISTIC

        monitor = Monitor(time_limit, callback=on_progress)
        with monitor.catching_interrupts():
            head = make_head(instance, edges, required, forbidden)
            run(head.problem, monitor, threads=1, listener=Goal(hearing, head.problem.edges))
            target = script.highest_target(hearing)
            with draft.open("wb") as file:
                file.write(stamp(instance))
                lines = script.steps(hearing.goals[0], target)
                script.write(file, {**head.lines, "target": [target]}, lines)
    verdict = checker.Verdict(
        tree=sorted(edges),
        regret=head.regret,
        lower_bound=max(Fraction(0), target * head.problem.unit - head.problem.error),
        rounding=head.problem.error,
        tolerance=head.tolerance,
        required=head.lines["required"],
        forbidden=head.lines["forbidden"],
    )
    return _described(verdict, interrupted=monitor.stopped == Status.INTERRUPTED)


def verify(
    network: Any,
    path: str | os.PathLike[str],
    *,
    required: Iterable[int] | None = None,
    forbidden: Iterable[int] | None = None,
    time_limit: float | None = None,
    progress: bool = False,
) -> Proof:
    """Check a proof against a network, in exact arithmetic and with no code of the solvers.

    Parameters
    ----------
    network : Instance, or an object that `read` takes
        Its edges must be in the order that they had for the proof.
    path : str or path
        A file from `prove` or ``rstp solve --proof``.
    required, forbidden : iterable of int, optional
        The given links that the proof must have. If neither is passed, the proof's own are taken,
        and any that it has are warned of.
    time_limit : float, optional
        Seconds, after which the check is given up.
    progress : bool, default False
        Show a progress bar on standard error.

    Returns
    -------
    Proof
        What the file shows. Its status is "partial" if its bound is below its tree's regret.

    Raises
    ------
    ProofError
        If the proof does not hold. The message names the line, the step and the reason.
    NotCheckedError
        If the time limit passes first.
    InputError
        If the file cannot be opened.

    Examples
    --------
    >>> import rstp
    >>> triangle = [(0, 1, 1, 3), (1, 2, 2, 2), (0, 2, 0, 9)]
    >>> _ = rstp.prove(rstp.solve(triangle), "triangle.proof")
    >>> rstp.verify(triangle, "triangle.proof").status
    'optimal'
    """
    check_time_limit(time_limit)
    instance, seconds = as_instance(network), math.inf if time_limit is None else time_limit
    own = instance._edges

    def rows() -> Iterator[tuple[Any, ...]]:
        columns = own.source, own.target, own.lower, own.upper
        return itertools.chain.from_iterable(
            zip(*(column[at : at + _CHUNK].tolist() for column in columns), strict=True)
            for at in range(0, instance.num_edges, _CHUNK)
        )

    try:
        with progress_bar(None, "step", progress) as bar:
            verdict = checker.check(rows, os.fspath(path), bar.update, seconds)
    except checker.OutOfTime:
        cause = f"the time limit of {seconds:g} s has passed"
        raise NotCheckedError(f"the proof {path} is not checked: {cause}") from None
    except checker.Refusal as refusal:
        if is_for_another(os.fspath(path), instance):
            raise ProofError(f"{_DIFFERS.format(path)}. (Here, {refusal})") from None
        raise ProofError(f"the proof {path} does not hold: {refusal}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if not verdict.is_optimal and is_for_another(os.fspath(path), instance):
        logging.getLogger("rstp").warning("%s.", _DIFFERS.format(path))
    if required is not None or forbidden is not None:
        for name, wanted in ("required", required), ("forbidden", forbidden):
            expected = set() if wanted is None else set(wanted)
            if odd := expected.symmetric_difference(getattr(verdict, name)):
                raise ProofError(f"the proof {path} has other {name} links: see edge {min(odd)}")
    elif verdict.required or verdict.forbidden:
        logging.getLogger("rstp").warning(
            "The proof holds only with its own required and forbidden links. "
            "Give yours, as to solve, to have them compared."
        )
    return _described(verdict)


def _described(verdict: checker.Verdict, interrupted: bool = False) -> Proof:
    return Proof(
        regret=float(verdict.regret),
        lower_bound=float(verdict.lower_bound),
        status="optimal" if verdict.is_optimal else "partial",
        edges=verdict.tree,
        required=verdict.required,
        forbidden=verdict.forbidden,
        rounding=float(verdict.rounding),
        interrupted=interrupted,
    )
