"""Check a run's answers out of the method's reach, by one rule for every method."""

import math
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

import rstp
from rstp.api.reduced import Reduced
from rstp.bench.checks import exceeds, tolerance
from rstp.bench.design.problems import problem_of
from rstp.bench.running.calling import phases_of
from rstp.bench.store import Row

_MOST_POINTS = 200  # in a trace
_MOST_WAITING = 2**23  # edges and answers that are held unjudged while the run goes on
_STATUSES = [status.value for status in rstp.Status]


class _Point(NamedTuple):
    """What a run had by some time."""

    seconds: float = 0.0
    regret: float = math.inf  # of its best tree
    unshown: float = math.inf  # the least regret that it gave without a tree
    bound: float = 0.0


class Referee:
    """Takes answers as they come, and judges each once the run is over, so as not to slow it.

    An answer after ``counts_until`` seconds adds nothing to the result.
    """

    def __init__(
        self, instance: rstp.Instance, is_reduced: bool, counts_until: float = math.inf
    ) -> None:
        self.remarks: set[str] = set()  # for the run's log
        self._instance, self._is_reduced, self._counts_until = instance, is_reduced, counts_until
        self._waiting: list[tuple[float, dict[str, Any]]] = []
        self._size = 0
        self._points: list[_Point] = []
        self._regrets: dict[str, tuple[float, float]] = {}
        self._tree: Any = None
        self._proved_at: float | None = None
        self._is_late = False
        self._row: Row = {"status": "heuristic"}
        self._fault: Row = {}

    @cached_property
    def _reduced(self) -> Reduced | None:
        return Reduced(self._instance) if self._is_reduced else None

    @cached_property
    def _tolerance(self) -> float:
        return tolerance(self._instance)

    def take(self, seconds: float, answer: dict[str, Any]) -> None:
        """An answer adds to the earlier ones: what it leaves out stays as it was."""
        self._waiting.append((seconds, answer))
        self._size += 10 + (len(edges) if isinstance(edges := answer.get("edges"), list) else 0)
        if self._size > _MOST_WAITING:
            self._judge_waiting()

    def verdict(self, measured: Row) -> Row:
        """The row, with its ``tree`` and ``trace``. ``measured`` has a status if the run failed."""
        self._judge_waiting()
        row = {**self._row, **measured, "tolerance": self._tolerance}
        if self._fault:
            return row | self._fault
        is_late = self._is_late or (row.get("seconds") or 0) > self._counts_until
        if is_late and measured.get("status", "time_limit") == "time_limit":
            if self._proved_at is None:
                row = {"error": "it ended after the time limit", **row, "status": "time_limit"}
            else:
                row |= {"status": "optimal", "seconds": round(self._proved_at, 7), "error": ""}
        if not self._points:
            is_explained = is_late or "status" in measured
            return row if is_explained else row | {"status": "error", "error": "no answer"}
        last, end = self._points[-1], row.get("seconds") or math.inf
        trace = _trace(_thinned(self._points), last.regret, end)
        row |= {"lower_bound": min(last.bound, last.regret), "trace": trace}
        if self._tree is not None:
            tree = self._reduced.lift(self._tree) if self._reduced else self._tree
            row |= {"regret": last.regret, "tree": tree}
        return row

    def _judge_waiting(self) -> None:
        for seconds, answer in self._waiting:
            try:
                self._judge(seconds, answer)
            except (ValueError, TypeError, OverflowError) as error:
                self._fault = self._fault or {"status": "wrong", "error": str(error)}
        self._waiting, self._size, self._regrets = [], 0, {}
        self._points = _thinned(self._points)

    def _judge(self, seconds: float, answer: dict[str, Any]) -> None:
        if "wrong" in answer:
            raise ValueError(answer["wrong"])
        if answer.get("status", _STATUSES[0]) not in _STATUSES:
            error = f"unknown status {answer['status']!r}: choose from {', '.join(_STATUSES)}"
            self._fault = self._fault or {"status": "error", "error": error}
        self._row = phases_of(answer) | self._row
        if "search_nodes" in answer:
            self._row["search_nodes"] = int(answer["search_nodes"])
        if "extra" in answer:
            self._row["extra"] = self._row.get("extra", {}) | self._numbers(answer["extra"])
        if seconds > self._counts_until:
            self._is_late = True
        elif answer.keys() - {"timings", "extra"}:
            self._points.append(self._next_point(seconds, answer))

    def _numbers(self, extra: Any) -> dict[str, Any]:
        named = extra if isinstance(extra, dict) else {"extra": None}
        for name in (name for name, value in named.items() if not isinstance(value, Real)):
            self.remarks.add(f"rstp: extra holds named numbers, so {name!r} is left out\n")
        return {name: value for name, value in named.items() if isinstance(value, Real)}

    def _next_point(self, seconds: float, answer: dict[str, Any]) -> _Point:
        _, least, unshown, bound = self._points[-1] if self._points else _Point()
        claimed = float(answer["regret"]) if "regret" in answer else None
        edges, status, regret = answer.get("edges"), answer.get("status"), least
        # No edges are no tree, unless they are called optimal: one node needs none.
        if edges or (edges == [] and (status == "optimal" or self._instance.num_nodes == 1)):
            regret, status = self._regret(edges, claimed), status or "heuristic"
            if regret <= least:
                self._tree, least = edges, regret
        elif claimed is not None:
            unshown = min(unshown, claimed)
        if self._proved_at is None:  # a proof stands, whatever is said after it
            self._row["status"] = status or self._row["status"]
        if status == "optimal":
            if self._tree is None:
                raise ValueError("it claims an optimum, but gives no tree")
            bound, self._proved_at = max(bound, regret), self._proved_at or seconds
        bound = max(bound, float(answer.get("lower_bound", 0)))  # NaN is no bound
        if exceeds(bound, least, self._tolerance) or bound == math.inf:
            raise ValueError(f"its lower bound {bound} is above its own regret {least}")
        return _Point(seconds, least, unshown, bound)

    def _regret(self, edges: Any, claimed: float | None) -> float:
        """Its claim is held to the network that it was given, and its tree to the whole."""
        reduced, key = self._reduced, repr(edges)
        if key not in self._regrets:
            regret = problem_of(self._instance).regret
            own = regret(reduced.instance if reduced else self._instance, edges)
            whole = regret(self._instance, reduced.lift(edges)) if reduced else own
            self._regrets[key] = own, whole
        own, whole = self._regrets[key]
        if claimed is not None and (math.isnan(claimed) or _differ(claimed, own, self._tolerance)):
            raise ValueError(f"it claims the regret {claimed}, but its tree has {own}")
        return whole


def _differ(first: float, second: float, absolute: float) -> bool:
    return exceeds(max(first, second), min(first, second), absolute)


def _trace(points: list[_Point], least: float, end: float) -> list[list[Any]]:
    """Seconds, regret and bound, wherever one changes, and at the end.

    A regret without its tree counts only as far as a tree that was shown later bears it out.
    """
    trace: list[list[Any]] = []
    for number, (seconds, shown, unshown, bound) in enumerate(points, 1):
        regret = min(shown, max(unshown, least))
        figures = [regret if regret < math.inf else None, min(bound, least)]
        if not trace or trace[-1][1:] != figures or number == len(points):
            trace.append([round(min(seconds, end), 7), *figures])
    return trace


def _thinned(points: list[_Point]) -> list[_Point]:
    """The first point, and the last of each stretch. Stretches are equal on a log scale of time."""
    if len(points) <= _MOST_POINTS:
        return points
    logs = np.log([max(point.seconds, 1e-6) for point in points])
    stretches = np.digitize(logs, np.linspace(logs[0], logs[-1], _MOST_POINTS - 2))
    last_of = dict(zip(stretches[1:], points[1:], strict=True))
    return [points[0], *last_of.values()]
