"""Branch on the blocks that a tree leaves of the cheap edges. ``docs/csm.md`` has the proof."""

from collections.abc import Generator, Iterator
from typing import Self

import numpy as np

from rstp.arrays import Ints
from rstp.csp.csm.helpers.helper import AMPLE, LEAN, Finisher, Job, Stepwise
from rstp.csp.csm.helpers.partitions import BLOCKS, CUT, EDGE, advance, narrow_order, new_walk
from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import (
    SELECT,
    Packed,
    has_one_interval,
    undecided,
    view,
    with_decided,
)
from rstp.csp.csm.rules.switches import node_work
from rstp.csp.csm.search.branch_and_bound import Search
from rstp.graph.arithmetic import UNBOUNDED
from rstp.graph.mst import kruskal, minimum_spanning_tree
from rstp.graph.multigraph import components, contract
from rstp.graph.sorting import ascending

_LEAST_DEGREE = 5  # in cheap edges. Below that, or the root of the nodes, partitions are too many
_LEAST_GAP = 1 / 4  # above the level, as a share of the intervals' mean width
_MOST_PARTITIONS = 50_000
_DECISIONS = 50_000  # of the walk, in one turn
_DECISION, _PARTITION = 15, 60_000  # work, in about nanoseconds
_PATIENCE = 400_000_000  # work: partitions that take this much longer to list are rarely few


def choose_level(packed: Packed) -> int | None:
    """The cost below the widest gap between costs, if the part looks dense enough there."""
    problem = view(packed)
    free, nodes = len(problem.edges), problem.adversary.nodes
    enough = max(_LEAST_DEGREE, nodes**0.5) * nodes / 2
    if free < enough or len(costs := np.union1d(problem.lower, problem.upper)) < 2:
        return None
    at, widths = np.diff(costs).argmax(), (problem.upper - problem.lower)[:free]
    spans = (problem.lower <= costs[at]) & (costs[at] < problem.upper)
    is_useful = spans.sum() >= enough and costs[at + 1] - costs[at] >= _LEAST_GAP * widths.mean()
    return int(costs[at]) if is_useful else None


class Blocks(Stepwise, Finisher):
    """Lists every partition, then searches their subproblems one by one, least bound first.

    Any ``level`` is sound. It gives up if the partitions are too many.
    """

    name = "blocks"
    tells_listener = False

    def __init__(self, job: Job, level: int) -> None:
        super().__init__(job)
        self._level, self._columns = level, view(job.problem)
        self._is_listing = True
        self._dense_listing = 0  # the work that listing takes on a dense graph of this size

    @classmethod
    def hire(cls, job: Job) -> Self | None:
        rules = job.search.rules
        if not (rules.exact and rules.splitting and rules.bounding):
            return None
        if has_one_interval(job.problem):  # then all partitions of one size are as good
            return None
        level = choose_level(job.problem)
        return None if level is None else cls(job, level)

    def is_due(self, others: int) -> bool:
        share = AMPLE if self._expects_a_proof() else 3  # 3 leaves a quarter of the time to others
        return self.work <= share * others

    def room_for_improvers(self) -> float:
        return LEAN if self._expects_a_proof() else AMPLE

    def _expects_a_proof(self) -> bool:
        return not self._is_listing or self.work <= _PATIENCE + self._dense_listing

    def _run(self) -> Iterator[int]:
        search = self._search
        if (partitions := (yield from self._list())) is None:
            return
        self._is_listing = False
        bounds = yield from self._screen(partitions)
        order = sorted(range(len(bounds)), key=bounds.__getitem__)
        for at, later in zip(order, [*(bounds[at] for at in order[1:]), UNBOUNDED], strict=True):
            if bounds[at] >= search.best:
                break
            inner = Search(search.context, self._subproblem(partitions[at][0]), search.best)
            is_open = True
            while is_open:
                work, visited = inner.work, inner.visited
                is_open = inner.step()
                self.visited += inner.visited - visited
                if inner.best < search.best:
                    search.offer(inner.best, inner.tree)
                search.raise_bound(min(max(bounds[at], inner.bound()), later, search.best))
                yield inner.work - work
        search.raise_bound(search.best)

    def _list(self) -> Generator[int, None, list[tuple[Ints, int]] | None]:
        """Each partition's cut edges and number of blocks, or None if there are too many."""
        problem, level = self._columns, self._level
        adversary = contract(problem.adversary, np.flatnonzero(problem.upper <= level))
        edges = np.flatnonzero((problem.lower <= level) & (level < problem.upper))
        edges = edges[narrow_order(adversary.take(edges), is_dense=True)]
        walk = new_walk(problem.designer.take(edges), adversary.take(edges))
        found: list[tuple[Ints, int]] = []
        self._dense_listing = 4 * _DECISION * len(edges) * adversary.nodes
        if not len(edges):
            return [(edges, adversary.nodes)]
        while len(found) <= _MOST_PARTITIONS:
            yield _PARTITION + _DECISION * (_DECISIONS - advance(walk, 0, _DECISIONS))
            if walk.position[EDGE] < 0:
                return found
            if walk.position[EDGE] == len(edges):
                found.append((edges[walk.state == CUT], int(walk.position[BLOCKS])))
        return None

    def _screen(self, partitions: list[tuple[Ints, int]]) -> Generator[int, None, list[int]]:
        """A bound for each partition, all from one play in which every node is in one block."""
        problem, rules = self._columns, self._search.rules
        one_block = self._joined(np.zeros(problem.adversary.nodes, np.int64))
        play = rules.bound(Node(one_block), UNBOUNDED)
        yield node_work(len(problem.edges))
        dearest = problem.upper[minimum_spanning_tree(problem.adversary, problem.upper)]
        step = max(0, int(dearest.max(initial=0)) - self._level)  # what a further block can save
        cheapest, bounds = kruskal(problem.designer, ascending(play.prices)), []
        for cut, blocks in partitions:
            tree = kruskal(problem.designer, np.concatenate((cut, cheapest)))
            price = int(play.prices[tree].sum())
            bounds.append(play.base - (-price >> rules.bits) - (blocks - 1) * step)
            if len(bounds) % 256 == 0:
                yield 256 * _PARTITION // 4
        return bounds

    def _subproblem(self, cut: Ints) -> Node:
        problem = self._columns
        inside = np.setdiff1d(np.flatnonzero(problem.lower <= self._level), cut)
        joined = self._joined(components(problem.adversary, inside)[1])
        fate = undecided(joined)
        fate[cut] = SELECT
        return Node(joined, fate)

    def _joined(self, block: Ints) -> Packed:
        """The adversary gets a star on each block, at the level."""
        centre = np.unique(block, return_index=True)[1][block]
        others = np.flatnonzero(centre != np.arange(len(block)))
        return with_decided(self._problem, centre[others], others, self._level)
