"""The problem that every method solves: a trip on whole costs, and its best route so far."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from rstp.arrays import Flags, Ints
from rstp.errors import InternalError, check_bound
from rstp.method.monitor import Monitor
from rstp.routes.paths import FAR, Stars, distances, shortest, stars_of, without_loops


@dataclass(frozen=True, kw_only=True)
class Trip:
    """Costs are multiples of ``unit``. The route may take only allowed arcs, but its rival any."""

    nodes: int
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    origin: int
    destination: int
    is_allowed: Flags
    arcs: Ints  # each arc's position in the network
    unit: Fraction = Fraction(1)
    error: Fraction = Fraction(0)  # the most that rounding to units has moved a regret

    @property
    def outgrows_floats(self) -> bool:
        """Never: a float holds every sum that matters."""
        return False

    @cached_property
    def forward(self) -> Stars:
        return stars_of(self.nodes, self.tail, self.head)

    @cached_property
    def backward(self) -> Stars:
        return stars_of(self.nodes, self.head, self.tail)

    @cached_property
    def least_left(self) -> Ints:
        """Each node's distance to the destination at the lower costs. It guides every search."""
        return distances(self.backward, self.lower, self.destination)

    def shortest(self, cost: Ints, scale: int = 1) -> tuple[int, Ints]:
        """The costs must be ``scale`` times the lower ones, or more."""
        guide = self.least_left if scale == 1 else self.scaled_guide(scale)
        return shortest(self.forward, cost, self.origin, self.destination, guide)

    def scaled_guide(self, scale: int) -> Ints:
        return np.minimum(self.least_left, FAR // scale) * scale

    def worst_case(self, route: Ints) -> tuple[int, Ints]:
        """The route's regret, and its rival: the shortest with the route at its upper costs."""
        cost = self.lower.copy()
        cost[route] = self.upper[route]
        least, rival = self.shortest(cost)
        return sum(cost[route].tolist()) - least, rival

    def lower_bound(self, units: int) -> float:
        """What a bound in units proves about the network."""
        return max(0.0, float(units * self.unit - self.error))

    def with_arcs(self, kept: Ints) -> "Trip":
        """Those arcs alone, on the nodes that they touch."""
        is_used = np.zeros(self.nodes, bool)
        is_used[self.tail[kept]] = is_used[self.head[kept]] = True
        is_used[[self.origin, self.destination]] = True
        number = np.cumsum(is_used) - 1
        return replace(
            self,
            nodes=int(is_used.sum()),
            tail=number[self.tail[kept]],
            head=number[self.head[kept]],
            lower=self.lower[kept],
            upper=self.upper[kept],
            origin=int(number[self.origin]),
            destination=int(number[self.destination]),
            is_allowed=self.is_allowed[kept],
            arcs=self.arcs[kept],
        )


@dataclass
class Standing:
    """The best route of a trip so far, and the best lower bound."""

    trip: Trip
    route: Ints
    regret: int
    bound: int = 0
    search_nodes: int = 0

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.regret

    def judge(self, walk: Ints) -> tuple[int, Ints]:
        """The regret and the rival of a walk, less its loops. It is kept if it is the best yet."""
        starts, ends = self.trip.tail[walk], self.trip.head[walk]
        if [self.trip.origin, *ends.tolist()] != [*starts.tolist(), self.trip.destination]:
            raise InternalError("a method has offered arcs that lead nowhere")
        route = without_loops(self.trip.forward, walk)
        regret, rival = self.trip.worst_case(route)
        check_bound(self.bound, regret)
        if regret < self.regret:
            self.route, self.regret = route, regret
        return regret, rival

    def report(self, monitor: Monitor) -> bool:
        """Returns whether to stop."""
        return monitor.update(self.trip, self.regret, self.bound, self.search_nodes)

    def raise_bound(self, bound: int) -> None:
        """The bound need hold only for the routes that are better than the best."""
        self.bound = max(self.bound, min(bound, self.regret))
