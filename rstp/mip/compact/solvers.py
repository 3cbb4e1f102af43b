"""Run a PuLP model and learn what was really proved.

PuLP 3 says "Optimal" after a time limit or an interrupt, so HiGHS is asked directly.
"""

import copy
import math
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import pulp

from rstp.errors import InputError, RstpError
from rstp.method.monitor import Monitor
from rstp.mip.compact.model import Model

_ENDINGS = highspy.HighsModelStatus
_SOUND = (_ENDINGS.kOptimal, _ENDINGS.kTimeLimit, _ENDINGS.kInterrupt, _ENDINGS.kSolutionLimit)
_FEASIBLE = 2
_PATIENCE = 0.7  # seconds for HiGHS to stop in; some of its steps heed nothing for a minute
_MAY_STOP_SHORT = "gap|ratio|allow|lim|max|node|sol|sec|time|stop|cut_?off|first"


class Answer(NamedTuple):
    """The values of the binaries, if there is a solution, and the dual bound."""

    values: list[float] | None = None
    bound: float = 0.0
    nodes: int = 0
    is_final: bool = False  # whether the solver calls it optimal
    gaps: tuple[float, float] | None = None  # in place of a bound: relative and absolute


class _Solved(Exception):
    """Leaves PuLP before it copies every value back, which on a large model takes seconds."""


class _Highs(pulp.HiGHS):
    def __init__(self, model: Model, monitor: Monitor, enough: float) -> None:
        super().__init__(msg=False, gapRel=0, gapAbs=enough, threads=1)
        self.model, self.monitor = model, monitor
        self.stop = threading.Event()
        self.latest = math.inf, 0.0, 0  # objective, dual bound, nodes
        self.incumbent: list[float] | None = None
        self.answer: Answer | None = None

    def callSolver(self, lp: Any, *_: Any, **__: Any) -> None:
        highs, monitor = lp.solverModel, self.monitor
        if not self.stop.is_set():
            monitor.end_phase("build")
        if not self.stop.is_set() and not monitor.should_stop():
            highs.setOptionValue("time_limit", max(0.0, monitor.time_limit - monitor.seconds()))
            highs.cbMipInterrupt.subscribe(self._poll)
            highs.cbMipImprovingSolution.subscribe(self._keep)
            if start := self.model.start:
                columns = [_column(variable) for variable, _ in start]
                highs.setSolution(len(start), columns, [value for _, value in start])
            highs.run()
            self.answer = _highs_answer(self.model)
        raise _Solved

    def _poll(self, event: Any) -> None:
        data = event.data_out
        self.latest = data.mip_primal_bound, data.mip_dual_bound, data.mip_node_count
        if self.stop.is_set():
            event.interrupt()

    def _keep(self, event: Any) -> None:
        self.incumbent = _binaries(self.model, event.data_out.mip_solution)


def run_highs(
    model: Model, monitor: Monitor, enough: float, update: Callable[[float, float, int], bool]
) -> Answer:
    """Solve on one thread, to an absolute gap of ``enough`` or until ``update`` says to stop.

    The solve gets a fresh thread. That leaves this one free for Ctrl-C, and HiGHS ties its thread
    count to the first solve of a thread, failing silently on any other count. If HiGHS is slow to
    stop, it is left to do so, and its last report is the answer.
    """
    solver, running, deadline = _Highs(model, monitor, enough), Future[object](), math.inf

    def work() -> None:
        try:
            running.set_result(model.problem.solve(solver))
        except BaseException as error:
            running.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        while wait([running], timeout=0.1).not_done and time.monotonic() < deadline:
            if update(*solver.latest):
                solver.stop.set()
                deadline = min(deadline, time.monotonic() + _PATIENCE)
    finally:
        solver.stop.set()
    if running.done():
        with suppress(_Solved):
            running.result()
    if "build" not in monitor.timings:
        monitor.end_phase("build")
    return solver.answer or Answer(solver.incumbent, *solver.latest[1:])


def _column(variable: Any) -> int:
    return variable.id if hasattr(variable, "id") else variable.index  # PuLP 4, or 3


def _binaries(model: Model, columns: Any) -> list[float]:
    return [float(columns[_column(x)]) for x in model.chosen]


def _highs_answer(model: Model) -> Answer:
    highs = model.problem.solverModel
    if (ending := highs.getModelStatus()) not in _SOUND:
        raise RstpError(f"HiGHS failed ({highs.modelStatusToString(ending)}); use a search method")
    info, values = highs.getInfo(), None
    if info.primal_solution_status == _FEASIBLE:
        values = _binaries(model, highs.getSolution().col_value)
    return Answer(
        values, info.mip_dual_bound, max(0, info.mip_node_count), ending == _ENDINGS.kOptimal
    )


def run_other(model: Model, monitor: Monitor, solver: Any) -> Answer:
    """Solve with the caller's solver. Without a dual bound, only a gapless "optimal" proves any."""
    if not isinstance(solver, pulp.LpSolver) or not solver.available():
        raise InputError(f"solver must be a PuLP solver that is installed, not {solver!r}")
    solver = copy.copy(solver)
    options = solver.optionsDict = dict(solver.optionsDict)
    if monitor.time_limit < math.inf:
        left = max(0.01, monitor.time_limit - monitor.seconds())
        solver.timeLimit = min(left, solver.timeLimit or left)
    is_highs, is_glpk = isinstance(solver, pulp.HiGHS), isinstance(solver, pulp.GLPK_CMD)
    if is_glpk and solver.timeLimit:
        solver.timeLimit = math.ceil(solver.timeLimit)  # it refuses a fraction of a second
    if is_highs:  # most solvers stop at a relative gap of 1e-4 unless told otherwise
        solver.gapRel = solver.gapRel or monitor.gap
    elif not is_glpk:
        options["gapRel"] = options.get("gapRel") or monitor.gap
    monitor.end_phase("build")
    # PuLP 3 has no name for some of HiGHS's endings.
    with ThreadPoolExecutor(1) as thread, suppress(*[KeyError] * is_highs):
        outcome = thread.submit(model.problem.solve, solver).result()
    if is_highs:
        return _highs_answer(model)
    if isinstance(outcome, int):  # PuLP 3
        optimal = model.problem.sol_status == pulp.LpSolutionOptimal
    else:
        optimal = outcome.status == pulp.LpSolveStatus.Optimal
    # PuLP says "optimal" for some solvers whatever stopped them, so any limit voids the proof.
    timed_out = monitor.seconds() - sum(monitor.timings.values()) >= 0.9 * (
        solver.timeLimit or math.inf
    )
    gaps = options.get("gapRel") or 0, options.get("gapAbs") or 0
    own = [
        name
        for name, value in options.items()
        if value and name not in ("gapRel", "gapAbs", "timeMode")
    ]
    values = [x.value() or 0.0 for x in model.chosen]
    if (
        not optimal
        or timed_out
        or re.search(_MAY_STOP_SHORT, str([solver.options, own]), re.IGNORECASE)
    ):
        return Answer(values)
    if not solver.mip:
        return Answer(values, model.problem.objective.value())
    # CBC can write the right binaries beside wrong values for the rest, so only those are used.
    return Answer(values, is_final=True, gaps=gaps)
