"""CSM for many related subproblems of one reduction, with the parts that they share solved once."""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.part import Pieces
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.split import join
from rstp.csp.csm.rules.subproblem import Packed, fingerprint, num_free, plain_fingerprint
from rstp.csp.csm.search.branch_and_bound import Search
from rstp.csp.csm.search.context import Context
from rstp.csp.csm.turns import Turns
from rstp.method.monitor import Monitor
from rstp.preprocess import Reduction

_PLAIN_SEARCH = 30  # free edges, up to which a part has no use for helpers


class Solution(NamedTuple):
    value: int
    bound: int
    node: Node
    trees: list[Ints]  # of the node's parts

    def tree(self) -> Ints:
        chosen = np.concatenate(self.trees)
        return self.node.lift(join(self.node.problem, chosen) if self.trees[1:] else chosen)


class Subsolver:
    """Each solve may end with its value up to ``slack`` above its bound."""

    def __init__(
        self, problem: Reduction, monitor: Monitor, threads: int = 1, slack: int = 0
    ) -> None:
        self._threads, self._slack = threads, slack
        self._context = Context(problem, monitor.should_stop)
        self.visited = 0

    def solve(self, problem: Packed, fate: Ints) -> Solution:
        """``fate`` must leave a spanning tree. It binds the designer only."""
        rules, node = self._context.rules, Node(problem, fate)
        rules.prune(node)
        value = bound = node.settled
        trees = []
        for part in (root.problem for root in rules.split(node)):
            key = fingerprint(part) if num_free(part) <= _PLAIN_SEARCH else plain_fingerprint(part)
            own, tree = self._context.solved.get(key, (0, None))
            least = own
            if tree is None:
                own, least, tree = self._solve_part(
                    part, self._slack * num_free(part) // max(1, num_free(node.problem))
                )
                if own == least:
                    self._context.remember(key, own, tree)
            value, bound = value + own, bound + least
            trees.append(tree)
        return Solution(value, bound, node, trees)

    def _solve_part(self, part: Packed, slack: int) -> tuple[int, int, Ints]:
        if num_free(part) <= _PLAIN_SEARCH:
            search = Search(self._context, Node(part))
            search.step()  # so that it has a tree even if the run is stopped
            search.run()
            self.visited += search.visited
            return search.best, search.bound(), search.tree
        root = Pieces(self._context, Node(part), {})
        turns = Turns(self._context, root)
        turns.run(self._threads, slack)
        self.visited += turns.visited
        return root.value, root.bound, root.best_tree()
