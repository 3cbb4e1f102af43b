"""The adversary's answer: an order in which the edges fall, and a home for each.

Any order and any homes give a valid inequality. This one drops next the edge that is likely to lose
least, for what it could lose.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Flags, Floats, Ints
from rstp.csp.csm.regions.detours import (
    LocalBottlenecks,
    Scenario,
    bottleneck_of,
    find_detours,
    find_local_bottlenecks,
    saving_at,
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


class Forecast(NamedTuple):
    """What the adversary expects the designer to choose, and what follows for the edges' order."""

    share: Floats  # of each edge: the probability that the tree has it
    probabilities: Floats  # of each region's choices
    expected_saving: Floats  # of each seat: as a fraction of all that its edge can lose
    bias: Floats  # of each edge: added to its loss
    weighed: Ints  # of each region: the number of drops before its savings were last estimated
    has_bonus: Flags  # of each edge: whether its bias has the bonus for a fallen neighbour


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
    scenario: Scenario,
    regions: Regions,
    local: LocalBottlenecks,
    edge: int,
    home: int,
    answer: Answer,
) -> int:
    """Book the edge's marginal and its savings at the seat ``home``, and drop it.

    Returns its clipped bottleneck.
    """
    source, target = scenario.graph.source[edge], scenario.graph.target[edge]
    lower, upper = scenario.lower[edge], scenario.upper[edge]
    bottleneck = min(max(bottleneck_between(scenario.levels, source, target), lower), upper)
    answer.marginals[edge] = lower + upper - bottleneck
    if home != NONE and bottleneck > lower:
        region = regions.region[home]
        edges = regions.edge[regions.first_seat[region] : regions.first_seat[region + 1]]
        seat, gains = home - regions.first_seat[region], answer.gains[regions.first_entry[region] :]
        find_local_bottlenecks(scenario, edges, local)
        found = find_detours(local, len(edges), seat, bottleneck)
        for choice in range(1 << len(edges)):
            if choice >> seat & 1:
                gains[choice] += saving_at(local, found, choice)
    scenario.has_fallen[edge] = True
    connect(scenario.levels, source, target, lower)
    return bottleneck


@inlined
def _best_home(regions: Regions, forecast: Forecast, edge: int) -> tuple[int, float]:
    best, most = NONE, 0.0
    for seat in regions.homes[regions.first_home[edge] : regions.first_home[edge + 1]]:
        if forecast.expected_saving[seat] > most:
            best, most = seat, forecast.expected_saving[seat]
    return best, most


@inlined
def _leave(queue: Queue, edge: int) -> None:
    if queue.bucket[edge] != NONE:
        queue.following[queue.preceding[edge]] = queue.following[edge]
        queue.preceding[queue.following[edge]] = queue.preceding[edge]
        queue.bucket[edge] = NONE


@inlined
def _line_up(queue: Queue, regions: Regions, forecast: Forecast, edge: int) -> None:
    loss = forecast.share[edge] - _best_home(regions, forecast, edge)[1] + forecast.bias[edge]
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
    scenario: Scenario,
    regions: Regions,
    local: LocalBottlenecks,
    forecast: Forecast,
    queue: Queue,
    region: int,
) -> None:
    """Estimate the savings at the region's seats anew, and move their edges in the queue."""
    first = regions.first_seat[region]
    probabilities = forecast.probabilities[regions.first_entry[region] :]
    edges = regions.edge[first : regions.first_seat[region + 1]]
    forecast.weighed[region] = queue.drops[0]
    find_local_bottlenecks(scenario, edges, local)
    for seat in range(len(edges)):
        edge, expected_saving = edges[seat], 0.0
        if local.ends[2 * seat] != NONE:
            bottleneck = min(bottleneck_of(local, seat), scenario.upper[edge])
            found = find_detours(local, len(edges), seat, bottleneck)
            if found:
                choice = 1 << seat
                while choice < 1 << len(edges):
                    expected_saving += probabilities[choice] * saving_at(local, found, choice)
                    choice = choice + 1 | 1 << seat
                expected_saving /= bottleneck - scenario.lower[edge]
        elif not scenario.has_fallen[edge]:  # its ends are connected at its lower cost already
            scenario.has_fallen[edge] = True
            _leave(queue, edge)
        has_changed = expected_saving != forecast.expected_saving[first + seat]
        if has_changed and not scenario.has_fallen[edge]:
            forecast.expected_saving[first + seat] = expected_saving
            _line_up(queue, regions, forecast, edge)


@leaf
def weigh_all(
    scenario: Scenario,
    regions: Regions,
    local: LocalBottlenecks,
    forecast: Forecast,
    queue: Queue,
    due: Ints,
) -> None:
    for region in due:
        _weigh(scenario, regions, local, forecast, queue, region)


@leaf
def line_up_all(queue: Queue, regions: Regions, forecast: Forecast) -> None:
    for edge in range(len(forecast.share)):
        _line_up(queue, regions, forecast, edge)


@inlined
def _mark_due(
    scenario: Scenario,
    regions: Regions,
    forecast: Forecast,
    edge: int,
    drops: int,
    due: Ints,
    count: int,
) -> int:
    """Add the edge's regions to the ``count`` that are due to be weighed again."""
    if not scenario.has_fallen[edge]:
        for seat in regions.homes[regions.first_home[edge] : regions.first_home[edge + 1]]:
            region = regions.region[seat]
            if forecast.weighed[region] != drops:
                forecast.weighed[region], due[count] = drops, region
                count += 1
    return count


@leaf
def drop_edges(
    scenario: Scenario,
    regions: Regions,
    local: LocalBottlenecks,
    forecast: Forecast,
    queue: Queue,
    designer: Graph,
    stars: Stars,
    answer: Answer,
    due: Ints,
    bonus: float,
    budget: int,
) -> bool:
    """Go on for about ``budget`` regions. Returns whether all edges have fallen.

    An edge goes sooner by ``bonus`` once a neighbour has fallen far, so that one patch grows.
    """
    free, stop = len(queue.bucket), local.taken[0] + budget
    while local.taken[0] < stop:
        while queue.following[free + queue.first[0]] >= free:
            queue.first[0] += 1
            if queue.first[0] == _BUCKETS:
                return True
        edge, count = queue.following[free + queue.first[0]], 0
        home = _best_home(regions, forecast, edge)[0]
        if home != NONE and forecast.weighed[regions.region[home]] != queue.drops[0]:
            due[0] = regions.region[home]  # its estimate may be out of date
            weigh_all(scenario, regions, local, forecast, queue, due[:1])
            continue
        _leave(queue, edge)
        bottleneck = fall(scenario, regions, local, edge, home, answer)
        local.taken[0] += 1
        if bottleneck == scenario.lower[edge]:
            continue
        queue.drops[0] += 1
        is_far = 2 * bottleneck > scenario.lower[edge] + scenario.upper[edge]
        fresher, fewest = stars.edges[:0], _CROWDED + 1
        for node in (designer.source[edge], designer.target[edge]):
            star, fallen = stars.edges[stars.first[node] : stars.first[node + 1]], 0
            if len(star) > _CROWDED:
                continue
            for near in star:
                fallen += scenario.has_fallen[near]
                if is_far and not scenario.has_fallen[near] and not forecast.has_bonus[near]:
                    forecast.has_bonus[near] = True
                    forecast.bias[near] -= bonus
                    _line_up(queue, regions, forecast, near)
            if fallen < fewest:
                fresher, fewest = star, fallen
        # A drop changes the regions that both ends reach. The end with fewer fallen edges reaches
        # hardly any but its own.
        for near in fresher:
            count = _mark_due(scenario, regions, forecast, near, queue.drops[0], due, count)
        weigh_all(scenario, regions, local, forecast, queue, due[:count])
    return False
