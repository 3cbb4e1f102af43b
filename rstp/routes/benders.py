"""Benders' method, as Montemanni and Gambardella have it: the flow, and a row for each rival met.

HiGHS cannot add rows within its search, so the model is solved again after each batch. The linear
relaxation goes first, since its rows are cheap to find.
"""

import math
import threading
import time
from typing import Any

import highspy
import numpy as np

from rstp.arrays import Floats, Ints
from rstp.errors import RstpError
from rstp.method.monitor import Monitor
from rstp.mip.tolerance import ENOUGH, proved_bound
from rstp.routes.compact import chosen_route, solver_unit
from rstp.routes.preprocess import Start

_RELAXATIONS = 100  # at most
_PATIENCE = 0.4  # seconds for HiGHS to stop in
_ENDINGS = highspy.HighsModelStatus
_SOUND = (_ENDINGS.kOptimal, _ENDINGS.kTimeLimit, _ENDINGS.kInterrupt)


def benders(start: Start, monitor: Monitor) -> None:
    standing, master = start.standing, _Master(start, monitor)
    for rival in (standing.judge(standing.route)[1], *start.rivals):
        master.add(rival)
    monitor.end_phase("build")
    for _ in range(_RELAXATIONS):
        if standing.is_proved or not master.solve() or not master.add_rival_of_relaxation():
            break
    master.make_whole()
    while not standing.is_proved and not standing.report(monitor):
        is_solved = master.solve()
        routes = [chosen_route(standing.trip, values) for values in list(master.solutions)]
        are_new = [master.add(standing.judge(route)[1]) for route in routes]
        master.take_bound(is_solved and not any(are_new))
        if not is_solved or not any(are_new):
            break


class _Master:
    """The flow's upper cost, less a last variable that no rival's cost is below."""

    def __init__(self, start: Start, monitor: Monitor) -> None:
        self._standing, self._monitor, trip = start.standing, monitor, start.standing.trip
        self._trip, self._step, self._arcs = (
            trip,
            solver_unit(trip),
            np.flatnonzero(trip.is_allowed),
        )
        self._rivals: set[bytes] = set()
        self._stop, self._is_whole, self._bound = threading.Event(), False, 0.0
        self.solutions: list[Floats] = []  # of the last solve
        self._highs = highs = highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(option, value)
        highs.setOptionValue("mip_abs_gap", ENOUGH / self._step)
        supply, size = np.zeros(trip.nodes), len(self._arcs)
        supply[[trip.origin, trip.destination]] = 1, -1
        highs.addRows(trip.nodes, supply, supply, 0, np.zeros(trip.nodes, np.int32), [], [])
        ends = np.column_stack((trip.tail, trip.head))[self._arcs].ravel()
        cost, starts = trip.upper[self._arcs] / self._step, 2 * np.arange(size)
        highs.addCols(
            size,
            cost,
            np.zeros(size),
            np.ones(size),
            2 * size,
            starts,
            ends,
            np.tile([1.0, -1.0], size),
        )
        highs.addCol(-1, 0, math.inf, 0, [], [])
        highs.cbMipInterrupt.subscribe(self._poll)
        highs.cbMipImprovingSolution.subscribe(self._keep)

    def _poll(self, event: Any) -> None:
        self._bound = max(self._bound, event.data_out.mip_dual_bound)
        if self._stop.is_set():
            event.interrupt()

    def _keep(self, event: Any) -> None:
        self.solutions.append(np.array(event.data_out.mip_solution)[:-1])

    def add(self, rival: Ints) -> bool:
        """Returns whether the rival is new."""
        if rival.tobytes() in self._rivals or self._stop.is_set():
            return False
        self._rivals.add(rival.tobytes())
        trip, shared = self._trip, rival[self._trip.is_allowed[rival]]
        columns = np.append(np.searchsorted(self._arcs, shared), len(self._arcs))
        factors = np.append((trip.lower - trip.upper)[shared] / self._step, 1)
        cost = trip.lower[rival].sum() / self._step
        self._highs.addRow(-math.inf, cost, len(columns), columns, factors)
        return True

    def add_rival_of_relaxation(self) -> bool:
        trip, cost = self._trip, self._trip.lower.copy()
        cost[self._arcs] += (
            (self.solutions[-1] * (trip.upper - cost)[self._arcs]).clip(0).astype(np.int64)
        )
        self.take_bound(False)
        return self.add(trip.shortest(cost)[1])

    def make_whole(self) -> None:
        if not self._stop.is_set():
            size, self._is_whole = len(self._arcs), True
            self._highs.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))

    def take_bound(self, is_final: bool) -> None:
        standing = self._standing
        standing.raise_bound(
            proved_bound(self._trip, self._bound * self._step, standing.regret, is_final)
        )

    def solve(self) -> bool:
        """Returns whether it came to the end. If HiGHS is slow to stop, it is left to do so.

        HiGHS ties its thread count to a thread's first solve, so each gets a fresh one.
        """
        highs, monitor, standing = self._highs, self._monitor, self._standing
        if standing.report(monitor):
            return False
        self.solutions = []
        highs.setOptionValue(
            "time_limit", highs.getRunTime() + max(0.0, monitor.time_limit - monitor.seconds())
        )
        if self._is_whole:
            rival_cost = (self._trip.upper[standing.route].sum() - standing.regret) / self._step
            first = np.append(np.isin(self._arcs, standing.route), rival_cost)
            highs.setSolution(len(first), np.arange(len(first)), first)
        thread, deadline = threading.Thread(target=highs.run, daemon=True), math.inf
        thread.start()
        try:
            while thread.is_alive() and time.monotonic() < deadline:
                thread.join(0.05)
                self.take_bound(False)
                if standing.report(monitor):
                    self._stop.set()
                    deadline = min(deadline, time.monotonic() + _PATIENCE)
        finally:
            if thread.is_alive():
                self._stop.set()
        if thread.is_alive():
            return False
        if (ending := highs.getModelStatus()) not in _SOUND:
            raise RstpError(f"HiGHS failed ({highs.modelStatusToString(ending)}); use sweeps")
        if ending != _ENDINGS.kOptimal:
            return False
        info = highs.getInfo()
        self._bound = max(
            self._bound, info.mip_dual_bound if self._is_whole else info.objective_function_value
        )
        standing.search_nodes += max(0, info.mip_node_count)
        self.solutions.append(np.array(highs.getSolution().col_value)[:-1])
        return True
