"""The step before every method: drop the arcs that no better route, and no rival, can use."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.routes.paths import FAR, distances
from rstp.routes.trip import Standing, Trip

_ROUNDS = 16  # of play. Their weights add up to under 2**8
_WORTH = 0.97  # of the allowed arcs: play ends if twice the rounds leave more than this


class Prices(NamedTuple):
    """From a mixture of rivals: ``weight`` times a route's regret is at least its price, less
    ``constant``."""

    of_arcs: Ints
    weight: int
    constant: int

    def limit(self, regret: int) -> int:
        """The highest price of a route that has less than this regret."""
        return (regret - 1) * self.weight + self.constant

    def bound(self, price: Any) -> Any:
        """The least regret of a route that has this price."""
        return -((self.constant - price) // self.weight)


class Start(NamedTuple):
    """What a method is given."""

    standing: Standing
    prices: Prices
    rivals: list[Ints]  # those of the play, the latest first


def midpoint_route(trip: Trip) -> Standing:
    """The shortest route at the midpoints. Its regret is at most twice the least."""
    route = trip.shortest(trip.lower + trip.upper, 2)[1]
    regret = trip.worst_case(route)[0]
    return Standing(trip, route, regret, (regret + 1) // 2)


def unprocessed(standing: Standing) -> Start:
    return Start(
        standing, Prices(standing.trip.lower, 1, int(standing.trip.upper[standing.route].sum())), []
    )


def preprocess(standing: Standing, should_stop: Callable[[], bool]) -> Start:
    """Fictitious play: each side answers the mean of the other's answers, the later weighing more.

    An arc is banned once every route through it has too high a price to beat the best route.
    """
    trip, route = standing.trip, standing.route
    width, upper = trip.upper - trip.lower, trip.upper
    ours, theirs = np.zeros((2, len(width)), np.int64)  # how often each side has taken each arc
    prices, weight, constant = unprocessed(standing).prices, 0, 0
    is_allowed, rivals = trip.is_allowed, list[Ints]()
    for turn in range(1, _ROUNDS + 1):
        if standing.is_proved or should_stop():
            break
        weight += turn
        ours[route] += turn
        rival = trip.shortest(weight * trip.lower + ours * width, weight)[1]
        rivals.insert(0, rival)
        theirs[rival] += turn
        constant += turn * int(trip.lower[rival].sum())
        prices = Prices(
            np.where(is_allowed, weight * upper - theirs * width, FAR), weight, constant
        )
        least, route = trip.shortest(prices.of_arcs, weight)
        standing.raise_bound(prices.bound(least))
        if turn.bit_count() == 1 and not standing.is_proved and not should_stop():
            standing.judge(route)
            before = np.count_nonzero(is_allowed)
            is_allowed = _within(trip, prices.of_arcs, weight, prices.limit(standing.regret))
            if turn > 2 and np.count_nonzero(is_allowed) > _WORTH * before:
                break
    if should_stop():
        return Start(standing, prices, rivals)
    return _narrowed(Start(standing, prices, rivals), is_allowed & (not standing.is_proved))


def _within(trip: Trip, cost: Ints, scale: int, limit: int) -> Flags:
    """Flags for the arcs that lie on a walk of cost ``limit`` at most."""
    before = distances(trip.forward, cost, trip.origin, trip.scaled_guide(scale), limit)
    after = distances(trip.backward, cost, trip.destination, before, limit)
    return before[trip.tail] + cost + after[trip.head] <= limit


def _narrowed(start: Start, is_allowed: Flags) -> Start:
    """The best route stays allowed, so the smaller trip has the same least regret.

    No rival of an allowed route costs more than the shortest with all allowed arcs at upper.
    """
    standing, prices, rivals = start
    trip = standing.trip
    is_allowed[standing.route] = True
    dearest = trip.shortest(np.where(is_allowed, trip.upper, trip.lower))[0]
    is_kept = is_allowed | _within(trip, trip.lower, 1, dearest)
    kept = np.flatnonzero(is_kept)
    rivals = [np.searchsorted(kept, rival) for rival in rivals if is_kept[rival].all()]
    smaller = replace(trip, is_allowed=is_allowed).with_arcs(kept)
    standing = replace(standing, trip=smaller, route=np.searchsorted(kept, standing.route))
    return Start(standing, prices._replace(of_arcs=prices.of_arcs[kept]), rivals)
