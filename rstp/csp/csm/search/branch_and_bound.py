"""Branch and bound: prune, split, bound, branch."""

import heapq
import itertools
import threading

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.csp.csm.rules.bound import Play, value_of
from rstp.csp.csm.rules.node import NO_EDGES, Node, Trail
from rstp.csp.csm.rules.subproblem import fingerprint, free_edges, num_free, view
from rstp.csp.csm.rules.switches import node_work
from rstp.csp.csm.search.context import MOST_REMEMBERED, Context
from rstp.errors import check_bound
from rstp.graph.arithmetic import UNBOUNDED
from rstp.graph.mst import kruskal
from rstp.graph.sorting import ascending

_WORTH_A_CUTOFF = 24  # free edges in a smaller part, to repay a bound on the largest


class Search:
    """Looks for a tree of value below ``best``, from the open node of least bound.

    Several threads may ``step`` at once.
    """

    def __init__(self, context: Context, root: Node, cutoff: int = UNBOUNDED) -> None:
        self.context, self.rules = context, context.rules
        self.best, self.tree = cutoff, NO_EDGES
        self.visited = 0  # nodes, with those of the searches nested in this one
        self.work = 0  # in about nanoseconds
        self.root_plays = 0
        self._root, self._listener, self._floor = root.problem, root.listener, -UNBOUNDED
        self._played = -UNBOUNDED  # the best bound of ``play_root``
        self._abandoned = False
        self._serial = itertools.count(0, -1)  # the newest of equal bounds goes first
        self._open = [(root.bound, next(self._serial), root)]
        self._dive: list[Node] = []
        self._active: dict[int, Node] = {}
        self._least_settled: dict[bytes, int] = {}
        self._lock = threading.Lock()

    def bound(self) -> int:
        """No tree has a value below this. The search is over when it equals ``best``."""
        with self._lock:
            return self._bound()

    def gap(self) -> int:
        with self._lock:
            return self.best - self._bound()

    def gap_to_branch(self) -> int:
        """The gap that branching has to close, since a helper's bound is of no use to it."""
        with self._lock:
            return self.best - max(self._least_open(), self._played)

    def _bound(self) -> int:
        return min(self.best, max(self._least_open(), self._floor))

    def _least_open(self) -> int:
        least = -UNBOUNDED if self._abandoned else self._open[0][0] if self._open else self.best
        for node in (*self._dive, *self._active.values()):
            least = min(least, node.bound)
        return least

    def raise_bound(self, bound: int) -> None:
        """Take a bound that was proved in another way."""
        with self._lock:
            check_bound(bound, self.best)
            self._floor = max(self._floor, bound)

    def abandon(self) -> None:
        """Keep the tree and the bound, and free the rest."""
        with self._lock:
            self._floor, self._abandoned = self._bound(), True
            self._open, self._dive, self._least_settled = [], [], {}

    def root(self) -> Node:
        """A new node for the root, which must have no fate."""
        return Node(self._root, listener=self._listener)

    def play_root(self, most_steps: int = UNBOUNDED) -> Play:
        """Bound the root, outside the order of the search."""
        outcome = self.rules.bound(self.root(), self.best, most_steps)
        self.root_plays += 1
        self.offer(outcome.value, free_edges(self._root)[outcome.tree])
        self.raise_bound(outcome.bound)
        self._played = max(self._played, outcome.bound)
        return outcome

    def offer_nearest(self, wanted: Flags) -> int:
        """Offer the root's tree that is cheapest with the ``wanted`` edges' marginals low.

        Returns its value.
        """
        problem = view(self._root)
        cost = np.where(wanted, 2 * problem.least, 2 * problem.most + 1)
        tree = kruskal(problem.designer, ascending(cost))
        self.offer(value := value_of(self._root, tree), problem.edges[tree])
        return value

    def offer(self, value: int, tree: Ints) -> None:
        with self._lock:
            check_bound(self._floor, value)
            if value < self.best:
                self.best, self.tree = value, tree

    def step(self) -> bool:
        """Visit one node. Returns False if none is waiting."""
        with self._lock:
            if not self._dive and (not self._open or self._open[0][0] >= self.best):
                return False
            node = self._dive.pop() if self._dive else heapq.heappop(self._open)[2]
            self._active[id(node)] = node
            self.visited += 1
            self.work += node_work(num_free(node.problem))
        children = self._visit(node)
        with self._lock:
            del self._active[id(node)]
            for child in children:
                if len(self._open) < self.context.most_open:
                    heapq.heappush(self._open, (child.bound, next(self._serial), child))
                else:
                    self._dive.append(child)
        return True

    def _visit(self, node: Node) -> list[Node]:
        """The nodes that take this one's place."""
        rules, inherited = self.rules, node.bound
        if node.fate is not None:
            rules.prune(node)
            self._solve_all_but_largest(node, rules.split(node))
            if node.bound < self.best and rules.should_stop():
                return [node]
            if node.bound < self.best and self._was_met(node):
                return []
        if node.bound < self.best:
            outcome = rules.bound(node, self.best - node.settled)
            node.bound = max(node.bound, node.settled + outcome.bound)
            if (value := node.settled + outcome.value) < self.best:
                self.offer(value, node.lift(free_edges(node.problem)[outcome.tree]))
        if node.branch:
            self.context.pseudo_costs.learn(node.branch, min(node.bound, self.best) - inherited)
        if node.bound >= self.best:
            return []
        fixed = rules.fix(node, outcome, self.best - node.settled)
        return [fixed] if fixed else self.context.pseudo_costs.branch(node)

    def _was_met(self, node: Node) -> bool:
        """Whether another node has come to the same subproblem with no more value settled."""
        if node.listener.is_listening:  # a proof has no step for that
            return False
        key = fingerprint(node.problem)
        if self._least_settled.get(key, UNBOUNDED) <= node.settled:
            return True
        if len(self._least_settled) >= MOST_REMEMBERED:
            self._least_settled.clear()
        self._least_settled[key] = node.settled
        return False

    def _solve_all_but_largest(self, node: Node, parts: list[Node]) -> None:
        """Leave the node with its largest part, unless that shows it beaten or the run is stopped.

        A part solved here has half the edges at most, so searches nest only logarithmically deep.
        """
        *smaller, largest = parts
        settled, trees = node.settled, []
        for part in smaller:
            key, cutoff = fingerprint(part.problem), UNBOUNDED
            value, tree = self.context.solved.get(key, (-UNBOUNDED, None))
            if tree is None and part is smaller[-1] and num_free(part.problem) > _WORTH_A_CUTOFF:
                cutoff = min(cutoff, self.best - settled - self.rules.bound(largest, cutoff).bound)
            if tree is None and value < cutoff:
                inner = Search(self.context, part, cutoff)
                finished = inner.run()
                self.visited += inner.visited
                self.work += inner.work
                if not finished:
                    return
                value, tree = inner.best, inner.tree if inner.best < cutoff else None
                if not part.listener.is_listening:  # a proof has to close each part by itself
                    self.context.remember(key, value, tree)
            if tree is None:
                node.bound = UNBOUNDED
                return
            settled += value
            trees.append(tree)
        if smaller:
            node.trail = Trail(np.concatenate(trees), node.problem, node.trail)
            node.problem, node.listener, node.settled = largest.problem, largest.listener, settled

    def run(self, most_nodes: int = UNBOUNDED) -> bool:
        """Step to the end, and say whether it was reached."""
        while self.visited < most_nodes and not self.rules.should_stop():
            if not self.step():
                return True
        return False
