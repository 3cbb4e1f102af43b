"""The adversary's answer: an order in which the edges fall, and a home for each.

Any order and any homes give a valid inequality. This one drops next the edge that is likely to lose
least, for what it could lose.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Floats, Ints
from rstp.csp.csm.regions.detours import (
    Rival,
    Survey,
    bottleneck_of,
    find_detours,
    saving_at,
    take_survey,
)
from rstp.csp.csm.regions.layout import Regions, Stars
from rstp.graph.falling import bottleneck_between, connect
from rstp.graph.jit import inlined, leaf
from rstp.graph.multigraph import NONE, Graph

_BUCKETS, _PER_UNIT = 4096, 1000  # of the queue, for losses from -2 to 2
_CROWDED = 12  # edges at a node, beyond which its regions are not weighed again after a drop


class Answer(NamedTuple):
    """For every edge set T, R(T) >= R({}) + marginals(T) + each region's gain at T's choice."""

    marginals: Ints
    gains: Ints


class Outlook(NamedTuple):
    """What the adversary expects of the designer, and what it makes of that."""

    share: Floats  # of each edge
    beliefs: Floats  # of each choice
    hope: (
        Floats  # of each seat: the expected saving there, as a share of all that its edge can lose
    )
    bias: Floats  # of each edge: added to its loss
    weighed: Ints  # of each region: the number of drops before it was last weighed
    is_pulled: Flags  # of each edge: whether one beside it has fallen far


class Queue(NamedTuple):
    """Edges by their loss, in buckets. Each bucket is a ring that starts at its own extra entry."""

    following: Ints
    preceding: Ints
    bucket: Ints  # of each edge, or NONE
    first: Ints  # one number: no earlier bucket has an edge
    drops: Ints  # one number: the edges that have fallen and lowered a bottleneck


def new_queue(free: int) -> Queue:
    rings = np.arange(free + _BUCKETS)
    return Queue(rings, rings.copy(), np.full(free, NONE), *np.zeros((2, 1), np.int64))


@leaf
def fall(
    rival: Rival, regions: Regions, survey: Survey, edge: int, home: int, answer: Answer
) -> int:
    """Book the edge's marginal and its savings at the seat ``home``, and drop it.

    Returns its clipped bottleneck.
    """
    source, target = rival.graph.source[edge], rival.graph.target[edge]
    lower, upper = rival.lower[edge], rival.upper[edge]
    bottleneck = min(max(bottleneck_between(rival.levels, source, target), lower), upper)
    answer.marginals[edge] = lower + upper - bottleneck
    if home != NONE and bottleneck > lower:
        region = regions.region[home]
        edges = regions.edge[regions.first_seat[region] : regions.first_seat[region + 1]]
        seat, gains = home - regions.first_seat[region], answer.gains[regions.first_entry[region] :]
        take_survey(rival, edges, survey)
        found = find_detours(survey, len(edges), seat, bottleneck)
        for choice in range(1 << len(edges)):
            if choice >> seat & 1:
                gains[choice] += saving_at(survey, found, choice)
    rival.has_fallen[edge] = True
    connect(rival.levels, source, target, lower)
    return bottleneck


@inlined
def _best_home(regions: Regions, outlook: Outlook, edge: int) -> tuple[int, float]:
    best, most = NONE, 0.0
    for seat in regions.homes[regions.first_home[edge] : regions.first_home[edge + 1]]:
        if outlook.hope[seat] > most:
            best, most = seat, outlook.hope[seat]
    return best, most


@inlined
def _leave(queue: Queue, edge: int) -> None:
    if queue.bucket[edge] != NONE:
        queue.following[queue.preceding[edge]] = queue.following[edge]
        queue.preceding[queue.following[edge]] = queue.preceding[edge]
        queue.bucket[edge] = NONE


@inlined
def _line_up(queue: Queue, regions: Regions, outlook: Outlook, edge: int) -> None:
    loss = outlook.share[edge] - _best_home(regions, outlook, edge)[1] + outlook.bias[edge]
    bucket = min(max(int(loss * _PER_UNIT) + _BUCKETS // 2, 0), _BUCKETS - 1)
    if bucket != queue.bucket[edge]:
        _leave(queue, edge)
        head = len(queue.bucket) + bucket
        queue.preceding[edge], queue.following[edge] = head, queue.following[head]
        queue.preceding[queue.following[head]] = edge
        queue.following[head], queue.bucket[edge] = edge, bucket
        queue.first[0] = min(queue.first[0], bucket)


@inlined
def _weigh(
    rival: Rival, regions: Regions, survey: Survey, outlook: Outlook, queue: Queue, region: int
) -> None:
    """Bring the hopes of the region's seats up to date, and with them their edges' places."""
    first, beliefs = regions.first_seat[region], outlook.beliefs[regions.first_entry[region] :]
    edges = regions.edge[first : regions.first_seat[region + 1]]
    outlook.weighed[region] = queue.drops[0]
    take_survey(rival, edges, survey)
    for seat in range(len(edges)):
        edge, hope = edges[seat], 0.0
        if survey.ends[2 * seat] != NONE:
            bottleneck = min(bottleneck_of(survey, seat), rival.upper[edge])
            found = find_detours(survey, len(edges), seat, bottleneck)
            if found:
                choice = 1 << seat
                while choice < 1 << len(edges):
                    hope += beliefs[choice] * saving_at(survey, found, choice)
                    choice = choice + 1 | 1 << seat
                hope /= bottleneck - rival.lower[edge]
        elif not rival.has_fallen[edge]:  # its ends are connected at its lower cost already
            rival.has_fallen[edge] = True
            _leave(queue, edge)
        if hope != outlook.hope[first + seat] and not rival.has_fallen[edge]:
            outlook.hope[first + seat] = hope
            _line_up(queue, regions, outlook, edge)


@leaf
def weigh_all(
    rival: Rival, regions: Regions, survey: Survey, outlook: Outlook, queue: Queue, due: Ints
) -> None:
    for region in due:
        _weigh(rival, regions, survey, outlook, queue, region)


@leaf
def line_up_all(queue: Queue, regions: Regions, outlook: Outlook) -> None:
    for edge in range(len(outlook.share)):
        _line_up(queue, regions, outlook, edge)


@inlined
def _mark_due(
    rival: Rival, regions: Regions, outlook: Outlook, edge: int, drops: int, due: Ints, count: int
) -> int:
    """Add the edge's regions to the ``count`` that are due to be weighed again."""
    if not rival.has_fallen[edge]:
        for seat in regions.homes[regions.first_home[edge] : regions.first_home[edge + 1]]:
            region = regions.region[seat]
            if outlook.weighed[region] != drops:
                outlook.weighed[region], due[count] = drops, region
                count += 1
    return count


@leaf
def drop_edges(
    rival: Rival,
    regions: Regions,
    survey: Survey,
    outlook: Outlook,
    queue: Queue,
    designer: Graph,
    stars: Stars,
    answer: Answer,
    due: Ints,
    pull: float,
    budget: int,
) -> bool:
    """Go on for about ``budget`` surveys. Returns whether all edges have fallen.

    Edges beside those that have fallen far go sooner by ``pull``, so that one front grows.
    """
    free, stop = len(queue.bucket), survey.taken[0] + budget
    while survey.taken[0] < stop:
        while queue.following[free + queue.first[0]] >= free:
            queue.first[0] += 1
            if queue.first[0] == _BUCKETS:
                return True
        edge, count = queue.following[free + queue.first[0]], 0
        home = _best_home(regions, outlook, edge)[0]
        if home != NONE and outlook.weighed[regions.region[home]] != queue.drops[0]:
            due[0] = regions.region[home]  # its hope may be out of date
            weigh_all(rival, regions, survey, outlook, queue, due[:1])
            continue
        _leave(queue, edge)
        bottleneck = fall(rival, regions, survey, edge, home, answer)
        survey.taken[0] += 1
        if bottleneck == rival.lower[edge]:
            continue
        queue.drops[0] += 1
        is_far = 2 * bottleneck > rival.lower[edge] + rival.upper[edge]
        for node in (designer.source[edge], designer.target[edge]):
            star = stars.edges[stars.first[node] : stars.first[node + 1]]
            for near in star if len(star) <= _CROWDED else star[:0]:
                if is_far and not rival.has_fallen[near] and not outlook.is_pulled[near]:
                    outlook.is_pulled[near] = True
                    outlook.bias[near] -= pull
                    _line_up(queue, regions, outlook, near)
                count = _mark_due(rival, regions, outlook, near, queue.drops[0], due, count)
        weigh_all(rival, regions, survey, outlook, queue, due[:count])
    return False
