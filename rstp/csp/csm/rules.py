"""CSM's three rules behind their switches, and what all the searches of one run share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from rstp.arrays import Ints
from rstp.csp.csm.bound import Play, fix_by_reduced_cost, papers_bound, play
from rstp.csp.csm.branching import PseudoCosts
from rstp.csp.csm.node import UNBOUNDED, Node, Trail
from rstp.csp.csm.prune import prune
from rstp.csp.csm.split import split
from rstp.csp.csm.subproblem import Packed, num_free, undecided

_PLAY_EDGES = 1_000_000  # steps times edges in one play at most: a tenth of a second or so


@dataclass
class Rules:
    pruning: bool
    bounding: bool
    splitting: bool
    bits: int  # binary places of a price
    should_stop: Callable[[], bool]
    pseudo_costs: PseudoCosts
    most_open: int = UNBOUNDED  # a search with more open nodes goes depth first, to save memory
    # By fingerprint: a part's least value and its tree, or a lower bound and None.
    solved: dict[bytes, tuple[int, Ints | None]] = field(default_factory=dict)

    def prune(self, node: Node) -> None:
        """Carry out the node's fate and prune to a fixed point, unless the run is stopped."""
        while node.fate is not None:
            node.problem, settled, selected, done = prune(node.problem, node.fate, self.pruning)
            node.settled += settled
            node.trail = Trail(selected, None, node.trail)
            node.fate = None if done or self.should_stop() else undecided(node.problem)

    def split(self, problem: Packed) -> list[Packed]:
        if self.splitting and num_free(problem) > 3 and not self.should_stop():
            return split(problem)
        return [problem]

    def bound(self, problem: Packed, cutoff: int) -> Play:
        if not self.bounding:
            return papers_bound(problem)
        size = num_free(problem)
        steps = 8 + min(int(3.5 * math.sqrt(size)), _PLAY_EDGES // (size + 1))
        return Play(*play(problem, 1 if self.should_stop() else steps, cutoff, self.bits))

    def fix(self, problem: Packed, outcome: Play, cutoff: int) -> Ints | None:
        """What every tree of value below ``cutoff`` has or lacks, if anything.

        That covers self-loops and bridges, so after None any edge is safe to branch on.
        """
        room = UNBOUNDED
        if self.bounding:
            room = min(room, ((cutoff - 1 - outcome.base) << self.bits) - outcome.cheapest)
        fate, decided = fix_by_reduced_cost(problem, outcome.prices, max(room, 0))
        return fate if decided else None
