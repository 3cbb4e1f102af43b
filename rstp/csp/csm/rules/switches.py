"""The rules behind their switches, as a search applies them to a node."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

from rstp.csp.csm.rules.bound import Play, fix_by_reduced_cost, papers_bound, play
from rstp.csp.csm.rules.node import Node, Trail
from rstp.csp.csm.rules.prune import prune
from rstp.csp.csm.rules.split import split
from rstp.csp.csm.rules.subproblem import num_free
from rstp.graph.arithmetic import UNBOUNDED

_PLAY_EDGES = 1_000_000  # steps times edges in one play at most: a tenth of a second or so
STEP_WORK = 200  # of a step on a large part, in about nanoseconds for each edge


@functools.lru_cache(1024)
def play_steps(size: int) -> int:
    return 8 + min(int(3.5 * math.sqrt(size)), _PLAY_EDGES // (size + 1))


@functools.lru_cache(1024)
def node_work(size: int) -> int:
    """About the nanoseconds that a search node of ``size`` free edges takes."""
    return 60_000 + 50 * size * play_steps(size)


def short_play(size: int) -> int:
    """The steps of a play that must not hold up the helpers."""
    return min(20, 4 + _PLAY_EDGES // 3 // size)


@dataclass(frozen=True)
class Rules:
    bits: int  # binary places of a price
    should_stop: Callable[[], bool]
    pruning: bool = True
    bounding: bool = True
    splitting: bool = True
    tables: bool = True
    exact: bool = True  # False for the local search
    idle: frozenset[str] = frozenset()  # helpers that get no turn, by name, to see their worth

    def prune(self, node: Node) -> None:
        """Carry out the node's fate and prune to a fixed point, unless the run is stopped."""
        while node.fate is not None:
            node.problem, settled, selected, fate, by_twins = prune(
                node.problem, node.fate, self.pruning, node.listener.is_listening
            )
            node.settled += settled
            node.trail, node.fate = Trail(selected, None, node.trail), None
            if len(fate) and fate.any() and not self.should_stop():
                node.fate, node.listener = fate, node.listener.pruned(node.problem, fate, by_twins)

    def split(self, node: Node) -> list[Node]:
        """A root for each part of a pruned node, the largest last."""
        problem, parts = node.problem, [node.problem]
        if self.splitting and num_free(problem) > 3 and not self.should_stop():
            parts = split(problem)
        listeners = node.listener.split(problem, parts) if len(parts) > 1 else [node.listener]
        return [Node(part, listener=own) for part, own in zip(parts, listeners, strict=True)]

    def bound(self, node: Node, cutoff: int, most_steps: int = UNBOUNDED) -> Play:
        """Of the node's own problem, so without the value that it has settled."""
        if not self.bounding:
            return papers_bound(node.problem)
        steps = 1 if self.should_stop() else min(most_steps, play_steps(num_free(node.problem)))
        outcome = Play(*play(node.problem, steps, cutoff, self.bits, node.listener.is_listening))
        node.listener.bounded(outcome)
        return outcome

    def fix(self, node: Node, outcome: Play, cutoff: int) -> Node | None:
        """A child with what every tree of value below ``cutoff`` has or lacks, if anything.

        That covers self-loops and bridges, so after None any edge is safe to branch on.
        """
        room = UNBOUNDED
        if self.bounding:
            room = min(room, ((cutoff - 1 - outcome.base) << self.bits) - outcome.cheapest)
        fate, decided = fix_by_reduced_cost(node.problem, outcome.prices, max(room, 0))
        if not decided:
            return None
        return node.child(fate, node.listener.fixed(node.problem, fate, outcome, cutoff))
