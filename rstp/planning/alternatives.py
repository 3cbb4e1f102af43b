"""The next best trees, by Lawler's partition: each tree found splits the trees that are left."""

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from rstp.api.evaluate import checked_bound, regret
from rstp.arrays import Ints
from rstp.csp.csm.rules.subproblem import KEEP, REJECT, SELECT, undecided
from rstp.errors import InputError, check_bound
from rstp.graph.multigraph import INFINITY, components
from rstp.planning.flips.ledger import Flips
from rstp.planning.pool import Pool
from rstp.planning.start import Start, start
from rstp.progress import progress_bar
from rstp.result import Progress, Result, Status


class _Cell(NamedTuple):
    """The trees that keep ``fate`` and the first ``kept`` of ``edges``, but lack the next."""

    bound: int
    is_unsolved: bool  # so that among equal bounds, a tree in hand goes first
    serial: int
    fate: Ints
    edges: Ints
    kept: int
    tree: Ints | None = None

    def own_fate(self) -> Ints:
        fate = self.fate.copy()
        fate[self.edges[: self.kept]], fate[self.edges[self.kept]] = SELECT, REJECT
        return fate


def alternatives(
    network: Any,
    k: int,
    *,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
) -> list[Result]:
    """Find the ``k`` distinct trees of least regret, in order.

    Among ties, trees near the first come first. After a time limit or Ctrl-C there are still ``k``,
    and they are no worse than single swaps of the best tree give.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    k : int
        How many trees. If the network has fewer, all are returned.
    time_limit : float, optional
        In seconds. The best tree may take half of it.
    gap : float, default 0
        Stop once no tree can be better by more than this fraction, such as 0.01.
    threads : int, default 1
        How many threads search.
    progress : bool, default False
        Whether to show a progress bar.
    callback : callable, optional
        Gets the `Progress` of the search for the first tree.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.

    Returns
    -------
    list of Result
        One is ``"optimal"`` if only those before it can have a smaller regret.

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> [result.regret for result in rstp.alternatives(network, 5)]
    [3.0, 7.0, 8.0]
    """
    if not isinstance(k, Integral) or k < 1:
        raise InputError(f"the number of trees must be a whole number, 1 or more, not {k!r}")
    begun = start(
        network,
        time_limit,
        required,
        forbidden,
        int(k),
        gap=gap,
        threads=threads,
        callback=callback,
    )
    results = [begun.best]
    if begun.flips and k > 1:
        with begun.monitor.catching_interrupts(), progress_bar(int(k), "tree", progress, 1) as bar:
            pool, bounds = Pool(begun.problem, begun.tree, int(k)), list[int]()
            pool.add(begun.flips.joined)
            for bound in itertools.islice(_bounds(begun, begun.flips, pool, gap), int(k) - 1):
                bounds.append(bound)
                bar.update()
            trees = pool.best(begun.monitor.should_stop)
            results += [_result(begun, *one) for one in zip(trees, bounds, strict=True)]
    results.sort(key=lambda result: result.regret)
    least = sorted(result.lower_bound for result in results)
    return [_ranked(begun, *one) for one in zip(results, least, itertools.count(1))]


def _bounds(begun: Start, flips: Flips, pool: Pool, gap: float) -> Iterator[int]:
    """A bound on each further tree's regret, in order. The trees found go to the pool.

    A cell waits under the bound of its flipped edge, and is solved only if it comes to the top.
    """
    serial, heap, graph = itertools.count(), list[_Cell](), begun.problem.graph

    def divide(fate: Ints, tree: Ints, bound: int) -> None:
        edges = tree[fate[tree] == KEEP]
        floors = np.where(flips.in_tree[edges], flips.low[edges], 0).tolist()
        for kept, floor in enumerate(floors):
            if floor != INFINITY:
                heapq.heappush(
                    heap, _Cell(max(bound, floor), True, next(serial), fate, edges, kept)
                )

    divide(undecided(flips.whole), begun.tree, 0)
    while heap:
        worst = pool.worst()
        if worst is not None and (
            begun.monitor.should_stop() or worst - heap[0].bound <= gap * worst
        ):
            yield from itertools.repeat(heap[0].bound)  # the trees in hand fill all the other ranks
        cell = heapq.heappop(heap)
        edge = int(cell.edges[cell.kept])
        if cell.tree is not None:
            yield cell.bound
            divide(cell.own_fate(), cell.tree, cell.bound)
            continue
        if flips.in_tree[edge] and flips.is_open[edge] and not begun.monitor.should_stop():
            flips.settle(edge)
        if flips.in_tree[edge] and flips.low[edge] > cell.bound:
            heapq.heappush(heap, cell._replace(bound=int(flips.low[edge])))
        elif components(graph, np.flatnonzero((fate := cell.own_fate()) != REJECT))[0] == 1:
            found = flips.solver.solve(flips.whole, fate)
            bound = cell.bound if begun.monitor.should_stop() else max(cell.bound, found.bound)
            check_bound(bound, pool.add(tree := found.tree()))
            heapq.heappush(heap, cell._replace(bound=bound, is_unsolved=False, tree=tree))


def _result(begun: Start, tree: Ints, bound: int) -> Result:
    best, constrained, problem = begun.best, begun.constrained, begun.problem
    check_bound(bound, problem.regret(tree))
    edges = problem.expand(tree)
    value, seconds = regret(constrained.rest, edges), begun.monitor.seconds()
    return replace(
        best,
        edges=constrained.expand(edges).tolist(),
        regret=value,
        lower_bound=max(
            min(value, best.lower_bound),
            checked_bound(constrained.rest, edges, problem.lower_bound(bound), value),
        ),
        seconds=best.seconds + seconds,
        timings={**best.timings, "search": best.timings["search"] + seconds},
        search_nodes=best.search_nodes + (begun.flips.solver.visited if begun.flips else 0),
    )


def _ranked(begun: Start, result: Result, bound: float, rank: int) -> Result:
    """The rank-th least of the bounds holds for the rank-th least regret."""
    cause = begun.monitor.stopped or begun.best.status
    if cause == Status.OPTIMAL and not begun.problem.error:
        proved = result.regret <= bound
    else:
        proved = begun.problem.is_near_enough(result.regret, bound)
    proved |= rank == 1 and result.status == Status.OPTIMAL and result is begun.best
    cause = Status.HEURISTIC if cause == Status.OPTIMAL else cause
    if proved:
        return replace(result, rank=rank, status=Status.OPTIMAL, lower_bound=result.regret)
    return replace(result, rank=rank, status=cause, lower_bound=bound)
