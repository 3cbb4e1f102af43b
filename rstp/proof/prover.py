"""Derive the steps of a proof afresh, with the search's own rules.

Each method writes steps that close a goal, and returns the target that they reach. Steps that
reach a target reach any lower one too. So a better tree, or the end of the time, only lowers what
comes back, and the proof stays valid.
"""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.bound import value_of
from rstp.csp.csm.rules.node import Branch
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.subproblem import CONTRACT, DELETE, undecided, view
from rstp.csp.csm.rules.switches import node_work, play_steps
from rstp.csp.csm.rules.twins import prune_twins
from rstp.csp.csm.search.branching import PseudoCosts
from rstp.graph.arithmetic import UNBOUNDED, headroom, price_bits
from rstp.graph.jit import load
from rstp.graph.mst import kruskal
from rstp.graph.sorting import ascending
from rstp.proof.checker import MOST_HELD
from rstp.proof.goals import Goal
from rstp.proof.orders import Orders, record_play
from rstp.proof.script import Script

_DEEPEST = 100  # branchings within each other
_LAST_ROUNDS = 16  # of pruning, once the time is up
_SPLIT_BELOW = 1 / 32  # of the free edges: once pruning decides fewer, it goes on part by part
_FIXING = 1 / 5  # of the free edges: decisions that repay the orders which they rest on

# Tables. A cap is in pairs of rows in a join, a width in boundary nodes, and work in nanoseconds.
_FIRST_CAP, _CHEAP_CAP, _LAST_CAP = 64, 1024, 2**20
_TABLES_FIRST = 100  # free edges, from which cheap passes go before any bound
_PLENTY = 0.05  # of the free edges: a pass that decides fewer raises the cap
_WIDE = 32  # beyond this, tables cannot finish unless they decide plenty
_FIRST_NODES = 8  # of branching, before any pass on a small goal
_EDGE_WORK, _PAIR_WORK = 20_000, 1500
_AMPLE = 8  # times the work of the other, for whichever of tables and branching is likelier
_HOPELESS = 8  # a gap of so many edges' widths is beyond any branching


class Effort(NamedTuple):
    """How tables have fared on a goal, or on the one that it came from."""

    cap: int = _FIRST_CAP
    work: int = 0  # of the last pass
    is_stuck: bool = False  # whether that was wide, and decided less than plenty

    @property
    def is_spent(self) -> bool:
        return self.cap > _LAST_CAP

    def for_branching(self, free: int) -> int:
        """The work that branching may try before the next pass."""
        if self.is_spent:
            return UNBOUNDED
        share = self.work * _AMPLE if self.is_stuck else self.work // _AMPLE
        return share + _FIRST_NODES * node_work(min(free, _TABLES_FIRST))


_FRESH = Effort()


class Prover:
    """``chosen`` is a good tree of ``root``. ``on_closed`` is told of free edges that are done."""

    def __init__(
        self,
        root: Goal,
        chosen: Ints,
        should_stop: Callable[[], bool],
        on_closed: Callable[[int], object],
    ) -> None:
        self.script = Script()
        problem = view(root.problem)
        self._bits = price_bits(headroom(problem.lower, problem.upper, problem.adversary.nodes))
        self._is_chosen = np.isin(np.arange(root.free), chosen)
        self._should_stop, self._on_closed = should_stop, on_closed
        self._pseudo_costs = PseudoCosts(root.free)
        self._seeds = itertools.count(1)
        self._work, self._most_work = 0, UNBOUNDED  # of the branching in hand
        self._above: list[int] = []  # the sizes of the goals that are being branched on

    def prove(self, goal: Goal, target: int, effort: Effort = _FRESH) -> int:
        """Narrow the goal by ever larger tables, and after each try to finish it by branching."""
        settled = 0
        while True:
            prove_part = functools.partial(self.prove, target=UNBOUNDED, effort=effort)
            goal, value = self._simplify(goal, prove_part)
            settled += value
            target = min(target, settled + self._nearest_value(goal))
            if goal.free < _TABLES_FIRST or effort.cap >= _CHEAP_CAP or self._must_stop():
                orders = self._play(goal, target - settled)
                target = min(target, settled + orders.value)
                if fixed := self._fix(goal, orders, target - settled):
                    goal, settled = fixed[0], settled + fixed[1]
                    continue
                reached = self._try_to_finish(goal, orders, target - settled, effort)
                if reached is not None:
                    self._on_closed(goal.free)
                    return settled + reached
            goal, value, effort = self._tabulate(goal, effort)
            settled += value

    def _try_to_finish(self, goal: Goal, orders: Orders, target: int, effort: Effort) -> int | None:
        """None, and no steps, if branching would take too long and more tables may help."""
        problem, start = view(goal.problem), len(self.script)
        widths = (problem.most - problem.least).sum(dtype=float)
        is_hopeless = (target - orders.bound) * goal.free > _HOPELESS * widths
        self._work, self._most_work = 0, -1 if is_hopeless else effort.for_branching(goal.free)
        reached = self._finish(goal, orders, target)
        is_done, self._most_work = self._work <= self._most_work, UNBOUNDED
        if is_done or effort.is_spent or self._must_stop():
            return reached
        self.script.cut(start)
        return None

    def _search(
        self, goal: Goal, target: int, branch: Branch | None = None, before: int = 0
    ) -> int:
        """Simplify, bound and branch. ``before`` was the bound before ``branch`` made this goal."""
        settled = 0
        while True:
            goal, value = self._simplify(goal, lambda part: self._search(part, UNBOUNDED))
            settled += value
            orders = self._play(goal, target - settled)
            target = min(target, settled + orders.value)
            if branch:
                self._pseudo_costs.learn(branch, min(settled + orders.bound, target) - before)
            if not (fixed := self._fix(goal, orders, target - settled)):
                return settled + self._finish(goal, orders, target - settled)
            goal, settled, branch = fixed[0], settled + fixed[1], None

    def _finish(self, goal: Goal, orders: Orders, target: int) -> int:
        """By branching, if that gets further than the bound of ``orders``."""
        has_room = len(self._above) < _DEEPEST and sum(self._above) < MOST_HELD // 2
        start, reached = len(self.script), -UNBOUNDED
        if orders.bound < target and has_room and not self._must_stop():
            reached = self._branch(goal, orders.bound, target)
        if reached <= orders.bound:
            self.script.cut(start)
            self.script.add(orders.line(goal))
        return min(max(reached, orders.bound), target)

    def _branch(self, goal: Goal, bound: int, target: int) -> int:
        """It may stop halfway once it is clear that it will not pass ``bound``."""
        at, sides = self._pseudo_costs.choose(goal.problem)
        self.script.add(("branch", [goal.names[at : at + 1]]))
        self._above.append(len(goal.names))
        for branch in sides:
            fate = undecided(goal.problem)
            fate[at] = branch.side
            rest, value = goal.after(fate)
            target = value + self._search(rest, target - value, branch, bound - value)
            if target <= bound:
                break
        self._above.pop()
        return target

    def _simplify(self, goal: Goal, prove_part: Callable[[Goal], int]) -> tuple[Goal, int]:
        """Prune, tidy and split to the end. Returns the largest part, and the value set aside."""
        settled, may_split = 0, True
        for rounds in itertools.count():
            if not goal.free or (rounds > _LAST_ROUNDS and self._must_stop()):
                break
            fate, decided = prune_once(goal.problem, True)
            word, is_untidy = "prune" if decided else "twins", fate[goal.free :].any()
            decided = decided or prune_twins(goal.problem, fate)
            if not is_untidy and (
                not decided or (may_split and decided < _SPLIT_BELOW * goal.free)
            ):
                *smaller, goal = goal.parts()
                may_split = False
                if smaller:
                    settled += self._split(smaller, goal, prove_part)
                    continue
            if not decided and not is_untidy:
                break
            if decided:
                self.script.add((word, goal.named(fate)))
            if is_untidy:
                self.script.add(("tidy", goal.named(fate, CONTRACT, DELETE)))
            goal, value = self._after(goal, fate)
            settled += value
        return goal, settled

    def _split(self, smaller: list[Goal], largest: Goal, prove_part: Callable[[Goal], int]) -> int:
        members = np.array([part.names[0] for part in (*smaller, largest)])
        targets = np.zeros(len(smaller), np.int64)
        self.script.add(("split", [members, targets]))
        for at, part in enumerate(smaller):
            targets[at] = prove_part(part)
        return sum(targets.tolist())

    def _tabulate(self, goal: Goal, effort: Effort) -> tuple[Goal, int, Effort]:
        tabulate = load("rstp.proof.witnesses").tabulate
        fate, line, pairs, width = tabulate(goal, effort.cap, next(self._seeds), self._must_stop)
        work, decided = _EDGE_WORK * len(goal.names) + _PAIR_WORK * pairs, np.count_nonzero(fate)
        if decided > _PLENTY * goal.free:
            effort = Effort(effort.cap, work)
        else:
            effort = Effort(4 * effort.cap, work, width > _WIDE)
        if decided <= _PLENTY / 4 * goal.free and not (decided and effort.is_spent):
            return goal, 0, effort
        self.script.add(line)
        return *self._after(goal, fate), effort

    def _play(self, goal: Goal, target: int) -> Orders:
        self._work += node_work(goal.free)
        return Orders(*record_play(goal.problem, play_steps(goal.free), target, self._bits))

    def _fix(self, goal: Goal, orders: Orders, target: int) -> tuple[Goal, int] | None:
        """What reduced costs leave, and the value set aside, if they decide enough."""
        if orders.bound >= target or self._must_stop():
            return None
        fate, decided = orders.fate(goal.problem, target)
        if decided <= _FIXING * goal.free:
            return None
        self.script.add(orders.line(goal, fate))
        return self._after(goal, fate)

    def _after(self, goal: Goal, fate: Ints) -> tuple[Goal, int]:
        rest, value = goal.after(fate)
        if not self._above:
            self._on_closed(goal.free - rest.free)
        return rest, value

    def _nearest_value(self, goal: Goal) -> int:
        """That of the goal's tree that is most like the good one."""
        problem = view(goal.problem)
        cost = np.where(self._is_chosen[problem.edges], 2 * problem.least, 2 * problem.most + 1)
        return value_of(goal.problem, kruskal(problem.designer, ascending(cost)))

    def _must_stop(self) -> bool:
        return self._work > self._most_work or self.script.is_full or self._should_stop()
