"""A search node: a subproblem, and the way back from its trees to those of the search's root."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.rules.listener import NOBODY, Listener
from rstp.csp.csm.rules.split import join
from rstp.csp.csm.rules.subproblem import Packed
from rstp.graph.arithmetic import UNBOUNDED

NO_EDGES = np.empty(0, np.int64)


class Trail(NamedTuple):
    """Edges chosen on the way down: selected ones, or the trees of the other parts of ``split``."""

    chosen: Ints
    split: Packed | None
    earlier: "Trail | None"


class Branch(NamedTuple):
    """The decision that made a node, and how far it moved the edge's share."""

    edge: int
    side: int
    distance: float


@dataclass(slots=True)
class Node:
    """A tree of ``problem`` with value v makes one of the root with value ``settled + v`` at most.

    ``fate`` is still to be carried out, so that siblings share one ``problem`` while they wait. It
    is None once the problem is pruned and split. ``bound`` is in the root's terms.
    ``listener`` is that of the subproblem which the fate leaves.
    """

    problem: Packed
    fate: Ints | None = None
    bound: int = -UNBOUNDED
    settled: int = 0
    trail: Trail | None = None
    branch: Branch | None = None
    listener: Listener = NOBODY

    def child(self, fate: Ints, listener: Listener, branch: Branch | None = None) -> "Node":
        return Node(self.problem, fate, self.bound, self.settled, self.trail, branch, listener)

    def lift(self, chosen: Ints) -> Ints:
        """The root's tree, given this node's."""
        pieces, trail = [chosen], self.trail
        while trail:
            pieces.append(trail.chosen)
            if trail.split is not None:
                pieces = [join(trail.split, np.concatenate(pieces))]
            trail = trail.earlier
        return np.concatenate(pieces)
