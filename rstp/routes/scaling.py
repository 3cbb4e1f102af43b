"""From a network's costs to a trip on whole numbers."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rstp.arrays import Floats, Ints, as_decimals
from rstp.routes.paths import FAR, shortest
from rstp.routes.trip import Trip

# Units in the shortest route at upper costs. An arc has twice that at most, and prices multiply it
# by under 2**8, so that a distance and an arc always add up within 64 bits.
LONGEST = 2**51


def whole_trip(shape: Trip, lower: Floats, upper: Floats) -> Trip | None:
    """``shape`` with these costs, or None if its destination is out of reach.

    Let the shortest route at upper costs cost U. No rival costs more, and no best route has a
    regret above that. So an arc that costs over 2 U is of no use, and its cost may be cut to
    anything that is still over 2 U.
    """
    costs = np.concatenate((lower, upper))
    if (decimals := as_decimals(costs)) and (trip := _exact(shape, *decimals)):
        return trip
    if _longest(shape, np.zeros(len(costs), np.int64)) == FAR:
        return None
    if not (longest := _estimate(shape, costs)):  # then all that matters is which costs are 0
        return _exact(shape, np.sign(costs).astype(np.int64), 0)
    is_cut = costs > 4 * longest
    if decimals := as_decimals(np.where(is_cut, 0, costs)):
        whole, places = decimals
        if trip := _exact(shape, np.where(is_cut, 8 * LONGEST, whole), places):
            return trip
    exponent = math.frexp(longest)[1] - 50  # the unit is this power of two
    whole = np.rint(np.ldexp(np.minimum(costs, 2 * longest), -exponent)).astype(np.int64)
    unit = Fraction(2) ** exponent
    # A regret has fewer than two terms for each node, and each is off by half a unit.
    return replace(_with_costs(shape, whole, unit), error=shape.nodes * unit)


def _with_costs(shape: Trip, whole: Ints, unit: Fraction) -> Trip:
    return replace(shape, lower=whole[: len(whole) // 2], upper=whole[len(whole) // 2 :], unit=unit)


def _longest(shape: Trip, whole: Ints) -> int:
    """U. The upper costs are the second half."""
    return shortest(shape.forward, whole[len(whole) // 2 :], shape.origin, shape.destination)[0]


def _exact(shape: Trip, whole: Ints, places: int) -> Trip | None:
    """For the costs ``whole / 10**places``, if they fit once they are in lowest terms."""
    if (longest := _longest(shape, whole)) > 2 * LONGEST:
        return None
    is_cut = whole > 2 * longest
    divisor = int(np.gcd.reduce(whole[:32][~is_cut[:32]]))
    if divisor != 1:
        divisor = int(np.gcd.reduce(whole[~is_cut])) or 1
    if longest // divisor > LONGEST:
        return None
    whole = np.where(is_cut, 2 * longest // divisor + 1, whole // divisor)
    return _with_costs(shape, whole, Fraction(divisor, 10**places))


def _estimate(shape: Trip, costs: Floats) -> float:
    """U, or a little more. Each round cuts the costs that are far above it, and looks closer."""
    top = float(costs.max(initial=0))
    while top:
        coarse = np.ceil(np.minimum(costs, top) / top * 2.0**36).astype(np.int64)
        units = _longest(shape, np.maximum(coarse, costs > 0))
        estimate = top * (units / 2.0**36) * (1 + 1e-9)
        if units > 2**30:
            return estimate
        top = 2 * estimate
    return 0.0
