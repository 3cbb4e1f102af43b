"""The search's listener: each subproblem is a goal, with the ways in which it might be closed."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.bound import Play
from rstp.csp.csm.rules.listener import Listener, Tables
from rstp.csp.csm.rules.split import label_parts
from rstp.csp.csm.rules.subproblem import (
    CONTRACT,
    DELETE,
    REJECT,
    SELECT,
    Packed,
    edges_left,
    num_free,
)
from rstp.graph.jit import load
from rstp.proof.checker import MOST_BYTES, MOST_HELD
from rstp.proof.lines import Line

_MOST_NUMBERS = MOST_BYTES // 8  # in all the steps that are heard, of which a proof takes some


class Way(NamedTuple):
    """Steps that replace a goal by others. They hold for any target up to ``ceiling``."""

    lines: list[Line]
    goals: list[Goal]
    ceiling: float = math.inf
    is_split: bool = False  # the goals' values then add up; otherwise the least of them counts

    def reach(self) -> float:
        values = [goal.settled + goal.reach for goal in self.goals]
        return sum(values) if self.is_split else min([self.ceiling, *values])


class Hearing:
    """All the goals of one proof. Each comes after the one that it arose from."""

    def __init__(self) -> None:
        self.goals: list[Goal] = []
        self.numbers = 0

    @property
    def is_full(self) -> bool:
        return self.numbers > _MOST_NUMBERS


class Goal(Listener):
    """``names`` has the checker's number for each edge of the subproblem.

    The free edges come first, by rising name. So ties between them fall as in the checker.
    """

    is_listening = True

    def __init__(self, hearing: Hearing, names: Ints, settled: int = 0, waiting: int = 0) -> None:
        self.names = names
        self.settled = settled  # the value that was set aside by the step to here
        self.waiting = waiting  # the edges of the other branches that the checker then holds
        self.bound: Play | None = None  # the best
        self.ways: list[Way] = []
        self.reach = -math.inf  # the highest target that is proved, once the search is over
        self._hearing = hearing
        hearing.goals.append(self)
        hearing.numbers += len(names) // 4  # for the memory

    def pruned(self, problem: Packed, fate: Ints, by_twins: bool) -> Goal:
        select, reject, contract, delete = self._named(fate, SELECT, REJECT, CONTRACT, DELETE)
        lines = []
        if len(select) or len(reject):
            lines.append(Line("twins" if by_twins else "prune", [select, reject]))
        if len(contract) or len(delete):
            lines.append(Line("tidy", [contract, delete]))
        return self._step(problem, fate, lines)

    def split(self, problem: Packed, parts: list[Packed]) -> list[Listener]:
        label, *_ = label_parts(problem)  # each part's first edge
        order = np.argsort(label, kind="stable")
        groups = np.split(self.names[order], np.flatnonzero(np.diff(label[order])) + 1)
        free = np.bincount(label[: num_free(problem)], minlength=len(label))[np.unique(label)]
        by_size = np.argsort(free, kind="stable").tolist()  # as the parts are
        goals = [Goal(self._hearing, groups[at], 0, self.waiting) for at in by_size]
        self.ways.append(Way([], goals, is_split=True))
        return [*goals]

    def bounded(self, play: Play) -> None:
        if self.bound is None or play.bound > self.bound.bound:
            self._hearing.numbers += len(play.orders) - (
                len(self.bound.orders) if self.bound else 0
            )
            self.bound = play._replace(orders=play.orders.astype(np.int32))

    def bound_line(self, play: Play, fate: Ints | None = None) -> Line:
        played = play.orders.reshape(-1, 1 + len(play.prices))
        decisions = [self.names[:0]] * 2 if fate is None else self._named(fate, SELECT, REJECT)
        return Line("bound", [*decisions, played[:, 0]], self.names, played[:, 1:])

    def fixed(self, problem: Packed, fate: Ints, play: Play, cutoff: int) -> Goal:
        play = self.bound if self.bound and self.bound.prices is play.prices else play
        return self._step(problem, fate, [self.bound_line(play, fate)], cutoff)

    def branched(self, problem: Packed, select: Ints, reject: Ints) -> tuple[Goal, Goal]:
        waiting = self.waiting + len(self.names) + 1
        selected = self._after(problem, select, waiting)
        rejected = self._after(problem, reject, self.waiting)
        if waiting <= MOST_HELD:  # otherwise the checker would refuse to go so deep
            self.ways.append(
                Way([Line("branch", self._named(select, SELECT))], [selected, rejected])
            )
        return selected, rejected

    def tabulated(self, problem: Packed, tables: Tables, fate: Ints) -> tuple[Ints, Goal]:
        fate, plan = load("rstp.proof.witnesses").plan_of(problem, self.names, tables)
        if not fate.any():
            return fate, self
        self._hearing.numbers += len(plan)
        lists = [*self._named(fate, SELECT, REJECT), np.array([tables.scale]), plan]
        return fate, self._step(problem, fate, [Line("tables", lists)])

    def _named(self, fate: Ints, *kinds: int) -> list[Ints]:
        return [self.names[fate == kind] for kind in kinds]

    def _after(self, problem: Packed, fate: Ints, waiting: int) -> Goal:
        kept, _, settled = edges_left(problem, fate)
        return Goal(self._hearing, self.names[kept], settled, waiting)

    def _step(
        self, problem: Packed, fate: Ints, lines: list[Line], ceiling: float = math.inf
    ) -> Goal:
        goal = self._after(problem, fate, self.waiting)
        self.ways.append(Way(lines, [goal], ceiling))
        return goal
