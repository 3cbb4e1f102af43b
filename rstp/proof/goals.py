"""The prover's side of a goal: a packed subproblem, and the checker's number for each edge."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.split import label_parts, split
from rstp.csp.csm.rules.subproblem import KEEP, REJECT, SELECT, Packed, num_free, restrict
from rstp.graph.jit import kernel

Line = tuple[str, list[Ints]]  # a step's word and its lists


class Goal(NamedTuple):
    """The free edges come first, by rising name. So ties between them fall as in the checker."""

    problem: Packed
    names: Ints

    @property
    def free(self) -> int:
        return num_free(self.problem)

    def after(self, fate: Ints) -> tuple["Goal", int]:
        """What the fates leave, and the value that they set aside."""
        problem, settled = restrict(self.problem, fate)
        return Goal(problem, _names_after(self.names, fate, self.free)), settled

    def named(self, fate: Ints, *kinds: int) -> list[Ints]:
        return [self.names[fate == kind] for kind in kinds or (SELECT, REJECT)]

    def parts(self) -> list["Goal"]:
        """The largest last. The marginals must be up to date, and no edge be left to tidy."""
        problems = split(self.problem)
        if len(problems) == 1:
            return [self]
        label = label_parts(self.problem)[0]  # each part's first edge
        order = np.argsort(label, kind="stable")
        groups = np.split(self.names[order], np.flatnonzero(np.diff(label[order])) + 1)
        free = np.bincount(label[: self.free])[np.unique(label)]
        by_size = np.argsort(free, kind="stable").tolist()
        return [Goal(own, groups[at]) for own, at in zip(problems, by_size, strict=True)]


@kernel
def _names_after(names: Ints, fate: Ints, free: int) -> Ints:
    """In the order in which ``restrict`` leaves the edges."""
    kept, count = np.empty(len(names), np.int64), 0
    for edge in range(free):
        if fate[edge] == KEEP:
            kept[count] = names[edge]
            count += 1
    for edge in range(len(names)):
        is_decided = fate[edge] != KEEP if edge < free else fate[edge] == KEEP
        if is_decided:
            kept[count] = names[edge]
            count += 1
    return kept[:count]
