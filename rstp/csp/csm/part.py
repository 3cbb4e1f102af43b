"""Independent parts. Each shares its turns among its search and its helpers."""

import threading
from collections.abc import Callable

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.helpers.helper import Job, Notes
from rstp.csp.csm.helpers.schedule import Schedule, nodes_before_help
from rstp.csp.csm.rules.node import NO_EDGES, Node
from rstp.csp.csm.rules.split import join
from rstp.csp.csm.rules.subproblem import free_edges, num_free
from rstp.csp.csm.search.branch_and_bound import Search
from rstp.csp.csm.search.context import Context
from rstp.graph.arithmetic import UNBOUNDED

_GLANCE = 4  # steps of play, for the first tree and bound of a part that is helped at once
_SMALL = 60  # free edges, up to which a piece finds a good tree sooner than it could be handed one


class Part:
    """A part is solved by its search, or *narrowed* by decisions into ``pieces``: further parts."""

    def __init__(self, context: Context, root: Node, group: "Pieces", notes: Notes) -> None:
        self.problem, self.group, self._notes = root.problem, group, notes.copy()
        self.search = Search(context, root)
        self.pieces: Pieces | None = None
        self.counted = 0, 0  # its value and bound, as they stand in the group's totals
        self._schedule: Schedule | None = None
        self._hiring = threading.Lock()
        self._help_after = nodes_before_help(context.rules, self.problem)
        if not self._help_after:
            self.search.play_root(_GLANCE)
        else:
            self.search.step()

    def standing(self) -> tuple[int, int]:
        """The least value found, and a bound."""
        search, pieces = self.search, self.pieces
        bound = search.bound()  # before the value, which another thread may be lowering
        if not pieces:
            return search.best, bound
        value = min(search.best, pieces.value)
        return value, min(value, max(bound, pieces.bound))

    def visited(self) -> int:
        helped = self._schedule.visited() if self._schedule else 0
        return self.search.visited + helped

    def has_given_up(self) -> bool:
        """Only the local search does so, once all its helpers have stalled."""
        if self.search.rules.exact or self._schedule is None:
            return False
        return self._schedule.has_stalled()

    def take_turn(self) -> bool:
        """Returns False if there is nothing to do until another thread's turn ends."""
        search = self.search
        if (before := search.visited) < self._help_after:
            search.run(self._help_after)  # one turn for them all, as they are quick
            return search.visited > before
        return (self._schedule or self._hire()).take_turn() or search.step()

    def close(self) -> None:
        self.search.abandon()
        if self._schedule:
            self._schedule.close()

    def _hire(self) -> Schedule:
        with self._hiring:
            if self._schedule is None:
                self._schedule = Schedule(Job(self.search, self.problem, self._notes, self._narrow))
            return self._schedule

    def _narrow(self, node: Node) -> None:
        """Go on with the parts of ``node``, which has a best tree unless the search has one."""
        rules = self.search.rules
        pieces = Pieces(self.search.context, node, self._notes, self, rules.should_stop)
        if not rules.should_stop():
            pieces.offer_nearest(self.search.tree, _SMALL)
            self.pieces = pieces


class Pieces:
    """The parts of a node, with their total value and bound. Each has a tree from the start.

    They are not all there if ``give_up`` has said so.
    """

    def __init__(
        self,
        context: Context,
        node: Node,
        notes: Notes,
        owner: Part | None = None,
        give_up: Callable[[], bool] = lambda: False,
    ) -> None:
        if not give_up():
            context.rules.prune(node)
        self.node, self.owner, self.parts = node, owner, list[Part]()
        self.value = self.bound = node.settled
        for root in context.rules.split(node):
            if give_up():
                self.value, self.bound = UNBOUNDED, -UNBOUNDED
                break
            self.parts.append(Part(context, root, self, notes))
            self.count(self.parts[-1])

    def count(self, part: Part) -> None:
        """Bring the part's share of the totals up to date."""
        old_value, old_bound = part.counted
        part.counted = value, bound = part.standing()
        self.value += value - old_value
        self.bound += bound - old_bound

    def offer_nearest(self, tree: Ints, least_size: int = 0) -> None:
        """Give each open part of over ``least_size`` free edges its tree most like this one."""
        tree = np.append(np.sort(tree), UNBOUNDED)
        for part in self.parts:
            if num_free(part.problem) > least_size and part.search.best > part.search.bound():
                edges = free_edges(part.problem)
                part.search.offer_nearest(tree[np.searchsorted(tree, edges)] == edges)
                self.count(part)

    def best_tree(self) -> Ints:
        """A tree of the node's root, of ``value`` at most."""
        groups, tree = [self], NO_EDGES
        for group in groups:
            groups += [part.pieces for part in group.parts if part.pieces]
        for group in reversed(groups):
            chosen = np.concatenate([part.search.tree for part in group.parts])
            node = group.node
            tree = node.lift(join(node.problem, chosen) if len(group.parts) > 1 else chosen)
            if group.owner:
                group.owner.search.offer(group.value, tree)
        return tree
