"""Branch-and-cut on SCIP, for one block: minimise the tree's upper cost less z, the adversary's.

Subtour constraints make x a spanning tree, and cuts hold z down. Both are added as they are needed.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from rstp.arrays import Floats, Ints, sort_keys
from rstp.errors import InputError, RstpError
from rstp.graph.mst import kruskal
from rstp.graph.multigraph import NONE
from rstp.graph.sorting import ascending
from rstp.method.monitor import Outcome
from rstp.mip.lazy.separation import kruskal_subtours, subtours
from rstp.mip.tolerance import ENOUGH, proved_bound
from rstp.preprocess import Reduction

try:
    import pyscipopt as scip
    from pyscipopt import SCIP_HEURTIMING, SCIP_PARAMSETTING, SCIP_RESULT
except ImportError:
    raise InputError(
        "the methods benders and cuts need PySCIPOpt: install the extra rstp[scip], with "
        'pip install ".[scip]" in a clone'
    ) from None

Row = tuple[Ints, Floats, float]  # columns, their factors, and the most that the sum may be
Separator = Callable[[Reduction, Floats], tuple[int, Ints]]

_RANGE = 10.0  # what the costs are scaled to
_FEASIBLE = 1e-8  # SCIP's tolerance
_MOST_FLOWS, _MOST_NESTED = 20, 100  # subtour rows in one round, from each of the two separations
_SETTINGS: dict[str, Any] = {
    "misc/catchctrlc": False,
    "misc/usesymmetry": 0,
    "numerics/feastol": _FEASIBLE,
    "presolving/maxrestarts": 0,
    "conflict/enable": False,
    "lp/threads": 1,
    "lp/pricing": "d",
    "lp/scaling": 0,
    "separating/maxstallroundsroot": 30,
    "separating/maxrounds": 3,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 20,
}


def _guarded(fallback: Any) -> Callable[[Callable[..., Any]], Callable[..., dict[str, Any]]]:
    """SCIP would swallow an exception, so it is kept, and ends the solve.

    ``fallback`` is then the callback's answer. It must be one that SCIP allows that callback.
    """

    def guard(callback: Callable[..., Any]) -> Callable[..., dict[str, Any]]:
        @wraps(callback)
        def call(plugin: Any, *arguments: Any) -> dict[str, Any]:
            try:
                return {"result": callback(plugin, *arguments)}
            except BaseException as error:
                plugin.state.error = error
                plugin.model.interruptSolve()
                return {"result": fallback}

        return call

    return guard


class Solver:
    """One SCIP for block after block. The best tree's regret is always found in whole numbers.

    ``update`` takes the block's regret, bound and nodes, and says whether to stop.
    """

    def __init__(self, separator: Separator, update: Callable[[int, int, int], bool]) -> None:
        self._separator, self._update = separator, update
        self.error: BaseException | None = None
        self.model = model = scip.Model()
        model.hideOutput()
        for switch in (model.setPresolve, model.setHeuristics, model.setSeparating):
            switch(SCIP_PARAMSETTING.OFF)
        model.includeConshdlr(
            _Constraints(self), "tree", "", 1, -1, -1, sepafreq=1, needscons=False
        )
        timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        model.includeHeur(_Incumbent(self), "incumbent", "", "K", timingmask=timing)
        model.setParams(_SETTINGS)

    def solve(self, problem: Reduction, seconds: float) -> Outcome:
        self._load(problem)
        model = self.model
        model.setParam("limits/time", min(max(seconds, 0), model.infinity()))
        model.setParam("limits/absgap", ENOUGH / self.step)
        try:
            model.optimize()
        except Exception as error:  # PySCIPOpt raises nothing more particular
            raise self.error or RstpError(f"SCIP failed ({error}); use a search method") from None
        if self.error:
            raise self.error
        status = model.getStatus()
        bound = 0 if status == "infeasible" else self._bound(status in ("optimal", "gaplimit"))
        return Outcome(self.tree, bound, model.getNNodes())

    def _load(self, problem: Reduction) -> None:
        self.problem, self.step = problem, max(1, int(problem.upper.max())) / _RANGE
        self.tree = problem.fallback
        self.regret = problem.regret(self.tree)
        self.is_new = True  # whether SCIP has yet to hear of the tree
        self.core = np.zeros(len(problem.lower))  # a running mean of the LP's points
        self.prices = (problem.lower + problem.upper) / 2.0  # and of what the cuts charge an edge
        self.core[self.tree] = 1
        self.columns: list[Any] = []  # x and z, as the LP has them
        model = self.model
        model.freeProb()
        model.createProbBasic()
        self.x = [model.addVar(vtype="B", obj=cost / self.step) for cost in problem.upper.tolist()]
        ceiling = problem.upper[kruskal(problem.graph, ascending(problem.upper))].sum()
        self.z = model.addVar(lb=0, ub=ceiling / self.step, obj=-1)
        model.addCons(scip.quicksum(self.x) == problem.graph.nodes - 1)

    def separate(self, x: Floats) -> tuple[int, Ints]:
        return self._separator(self.problem, x)

    def consider(self, x: Floats) -> None:
        """Round ``x`` to a tree."""
        graph, lower, upper = self.problem.graph, self.problem.lower, self.problem.upper
        tree = kruskal(graph, np.lexsort((lower + upper, -x)))
        if (regret := self.problem.regret(tree)) < self.regret:
            self.tree, self.regret, self.is_new = tree, regret, True

    def _bound(self, is_final: bool = False) -> int:
        bound = self.model.getDualbound() * self.step
        return proved_bound(self.problem, bound, self.regret, is_final)

    def report(self) -> None:
        if self._update(self.regret, self._bound(), self.model.getNNodes()):
            self.model.interruptSolve()

    def subtour_rows(self, x: Floats, slack: float) -> list[Row]:
        """Few edges inside each violated set or, if that is the shorter row, many outside it."""
        graph, rows = self.problem.graph, []
        nodes, start = subtours(graph, x, slack, _MOST_FLOWS), 0
        if len(nodes):  # minimum cuts alone tail off on large networks
            order = ascending(sort_keys(self.prices))
            nodes = np.concatenate((kruskal_subtours(graph, order, x, slack, _MOST_NESTED), nodes))
        for stop in np.flatnonzero(nodes == NONE).tolist():
            member = np.zeros(graph.nodes, bool)
            member[nodes[start:stop]] = True
            inside, size, start = (
                member[graph.source] & member[graph.target],
                stop - start,
                stop + 1,
            )
            if 2 * np.count_nonzero(inside) <= len(x):
                rows.append((edges := np.flatnonzero(inside), np.ones(len(edges)), size - 1.0))
            else:
                rows.append(
                    (edges := np.flatnonzero(~inside), -np.ones(len(edges)), size - graph.nodes)
                )
        return rows

    def violation(self, cut: tuple[int, Ints], x: Floats, z: float) -> float:
        """As a share of the cut's size, which is how SCIP measures it."""
        allowed = float(cut[0] + cut[1] @ x) / self.step
        return (z - allowed) / max(1, allowed)


class _Constraints(scip.Conshdlr):
    def __init__(self, state: Solver) -> None:
        self.state = state

    def conslock(self, _: Any, kind: Any, positive: int, negative: int) -> None:
        """Any change to any variable may break a constraint that is not there yet."""
        for variable in (*self.state.x, self.state.z):
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    def _holds(self, solution: Any) -> Any:
        state = self.state
        x = np.array([self.model.getSolVal(solution, variable) for variable in state.x]).round()
        z = self.model.getSolVal(solution, state.z)
        if state.subtour_rows(x, 0.5) or state.violation(state.separate(x), x, z) > 3 * _FEASIBLE:
            return SCIP_RESULT.INFEASIBLE
        state.consider(x)
        return SCIP_RESULT.FEASIBLE

    @_guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> Any:
        return self._holds(solution)

    @_guarded(SCIP_RESULT.INFEASIBLE)
    def consenfops(self, *_: Any) -> Any:
        return self._holds(None)

    @_guarded(SCIP_RESULT.INFEASIBLE)
    def consenfolp(self, *_: Any) -> Any:
        return self._cut(0.5, 2 * _FEASIBLE, True) or SCIP_RESULT.FEASIBLE

    @_guarded(SCIP_RESULT.DIDNOTFIND)
    def conssepalp(self, *_: Any) -> Any:
        return self._cut(0.02, 1e-5, False) or SCIP_RESULT.DIDNOTFIND

    def _cut(self, slack: float, least: float, is_whole: bool) -> Any:
        """Add rows that the LP's point violates. Returns None if there are none."""
        state = self.state
        state.report()
        if not state.columns:
            state.columns = [self.model.getTransformedVar(one) for one in (*state.x, state.z)]
        point = np.array([column.getLPSol() for column in state.columns])
        x, z = point[:-1].clip(0, 1), point[-1]
        rows = state.subtour_rows(x, slack)
        state.core += 0.3 * (x - state.core)
        # A cut taken nearer the earlier points holds for longer, and they settle ties in x.
        for share in (0.5, 0.001, 0) if is_whole else (0.5, 0.001):
            base, gain = cut = state.separate(x + share * (state.core - x))
            if share == 0.5:
                state.prices += 0.2 * (state.problem.upper - gain - state.prices)
            if (share or not rows) and state.violation(cut, x, z) > least:
                edges = np.flatnonzero(gain)
                factors = np.append(-gain[edges] / state.step, 1)
                rows.append((np.append(edges, len(x)), factors, base / state.step))
        for guide in (x, state.core, -state.prices) if self.model.getDepth() == 0 else (x,):
            state.consider(guide)
        for columns, factors, most in rows:
            if self._add(columns, factors, most):
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED if rows else None

    def _add(self, columns: Ints, factors: Floats, most: float) -> bool:
        """Returns whether the row shows the node to be infeasible."""
        model = self.model
        row = model.createEmptyRowUnspec(lhs=None, rhs=most, local=False, removable=True)
        model.cacheRowExtensions(row)
        for column, factor in zip(columns.tolist(), factors.tolist(), strict=True):
            model.addVarToRow(row, self.state.columns[column], factor)
        model.flushRowExtensions(row)
        is_infeasible = model.addCut(row, forcecut=True)
        model.releaseRow(row)
        return bool(is_infeasible)


class _Incumbent(scip.Heur):
    """Hands SCIP each better tree."""

    def __init__(self, state: Solver) -> None:
        self.state = state

    @_guarded(SCIP_RESULT.DIDNOTFIND)
    def heurexec(self, *_: Any) -> Any:
        state, model = self.state, self.model
        state.report()
        if not state.is_new:
            return SCIP_RESULT.DIDNOTRUN
        state.is_new, solution = False, model.createOrigSol(self)
        for edge in state.tree.tolist():
            model.setSolVal(solution, state.x[edge], 1)
        rival = int(state.problem.upper[state.tree].sum()) - state.regret
        model.setSolVal(solution, state.z, rival / state.step)
        return SCIP_RESULT.FOUNDSOL if model.trySol(solution, False) else SCIP_RESULT.DIDNOTFIND
