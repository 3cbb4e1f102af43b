"""Run a PuLP model and learn what was really proved.

PuLP 3 says "Optimal" after a time limit or an interrupt, so HiGHS is asked directly.
"""

import copy
import math
import re
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import pulp

from rstp.errors import InputError, RstpError
from rstp.mip.model import Model
from rstp.monitor import Monitor

_ENDINGS = highspy.HighsModelStatus
_SOUND = (_ENDINGS.kOptimal, _ENDINGS.kTimeLimit, _ENDINGS.kInterrupt, _ENDINGS.kSolutionLimit)
_FEASIBLE = 2


class Answer(NamedTuple):
    """The values of the binaries, if there is a solution, and the dual bound."""

    values: list[float] | None = None
    bound: float = 0.0
    nodes: int = 0


class _Solved(Exception):
    """Leaves PuLP before it copies every value back, which on a large model takes seconds."""


class _Highs(pulp.HiGHS):
    def __init__(self, model: Model, monitor: Monitor, enough: float) -> None:
        super().__init__(msg=False, gapRel=0, gapAbs=enough, threads=1)
        self.model, self.monitor = model, monitor
        self.stop = threading.Event()
        self.latest = math.inf, 0.0, 0  # objective, dual bound, nodes
        self.answer = Answer()

    def callSolver(self, lp: Any, *_: Any, **__: Any) -> None:
        highs, monitor = lp.solverModel, self.monitor
        monitor.end_phase("build")
        if not monitor.should_stop():
            highs.setOptionValue("time_limit", max(0.0, monitor.time_limit - monitor.seconds()))
            highs.cbMipInterrupt.subscribe(self._poll)
            highs.run()
            self.answer = _highs_answer(self.model)
        raise _Solved

    def _poll(self, event: Any) -> None:
        data = event.data_out
        self.latest = data.mip_primal_bound, data.mip_dual_bound, data.mip_node_count
        if self.stop.is_set():
            event.interrupt()


def run_highs(
    model: Model, monitor: Monitor, enough: float, update: Callable[[float, float, int], bool]
) -> Answer:
    """Solve on one thread, to an absolute gap of ``enough`` or until ``update`` says to stop.

    The solve gets a fresh thread. That leaves this one free for Ctrl-C, and HiGHS ties its thread
    count to the first solve of a thread, failing silently on any other count.
    """
    solver = _Highs(model, monitor, enough)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(model.problem.solve, solver)
        try:
            while wait([running], timeout=0.1).not_done:
                if update(*solver.latest):
                    solver.stop.set()
        finally:
            solver.stop.set()
    with suppress(_Solved):
        running.result()
    return solver.answer


def _highs_answer(model: Model) -> Answer:
    highs = model.problem.solverModel
    if (ending := highs.getModelStatus()) not in _SOUND:
        raise RstpError(f"HiGHS failed ({highs.modelStatusToString(ending)}); use a search method")
    info, values = highs.getInfo(), None
    if info.primal_solution_status == _FEASIBLE:
        columns = highs.getSolution().col_value
        values = [columns[x.id if hasattr(x, "id") else x.index] for x in model.chosen]
    return Answer(values, info.mip_dual_bound, max(0, info.mip_node_count))


def run_other(model: Model, monitor: Monitor, solver: Any) -> Answer:
    """Solve with the caller's solver. Without a dual bound, only a gapless "optimal" proves any."""
    if not isinstance(solver, pulp.LpSolver) or not solver.available():
        raise InputError(f"solver must be a PuLP solver that is installed, not {solver!r}")
    solver = copy.copy(solver)
    options = solver.optionsDict = dict(solver.optionsDict)
    if monitor.time_limit < math.inf:
        left = max(0.01, monitor.time_limit - monitor.seconds())
        solver.timeLimit = min(left, solver.timeLimit or left)
    is_highs = isinstance(solver, pulp.HiGHS)
    if is_highs:  # most solvers stop at a relative gap of 1e-4 unless told otherwise
        solver.gapRel = solver.gapRel or monitor.gap
    else:
        options["gapRel"] = options.get("gapRel") or monitor.gap
    monitor.end_phase("build")
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(model.problem.solve, solver).result()
    if is_highs:
        return _highs_answer(model)
    if isinstance(outcome, int):  # PuLP 3
        optimal = model.problem.sol_status == pulp.LpSolutionOptimal
    else:
        optimal = outcome.status == pulp.LpSolveStatus.Optimal
    timed_out = monitor.seconds() - sum(monitor.timings.values()) >= (solver.timeLimit or math.inf)
    native = [*solver.options, *(name for name in options if name not in ("gapRel", "gapAbs"))]
    hidden_gap = re.search("gap|ratio|allow", str(native), re.IGNORECASE)
    values = [x.value() or 0.0 for x in model.chosen]
    if not optimal or timed_out or hidden_gap:
        return Answer(values)
    objective = model.problem.objective.value()
    return Answer(values, objective * (1 - options["gapRel"]) - (options.get("gapAbs") or 0))
