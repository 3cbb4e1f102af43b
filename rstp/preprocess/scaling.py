"""Turn any costs into whole numbers, so that no search needs a tolerance of its own."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints, as_decimals
from rstp.graph.arithmetic import CAPACITY, fits

TOLERANCE = 1e-9
"""Unless costs `are_exact`, "optimal" means within this fraction of the least regret."""

_AIM = CAPACITY - CAPACITY // 256  # before rounding, which can add a unit for each distinct cost
_WIDE = 1000  # costs spanning more than this many regrets have their long gaps shortened


class Scaled(NamedTuple):
    """Costs from 0 up, as multiples of ``unit``. Rounding moved no regret by over ``error``."""

    costs: Ints
    unit: Fraction
    error: Fraction


def are_exact(values: Floats) -> bool:
    """Whether the costs are short decimals or whole numbers, for which no tolerance is allowed.

    Huge floats are all whole, so from 1e17 only those of ten significant digits count.
    """
    if (values != np.rint(values)).any():
        return as_decimals(values) is not None
    huge = np.unique(values[np.abs(values) >= 1e17]).tolist()
    return all(float(f"{value:.9e}") == value for value in huge)


def scale_whole(values: Floats, nodes: int, known_regret: float) -> Scaled | None:
    """Scale whole numbers of any size exactly. Returns None if a tree's cost could overflow.

    From 2**53 to 2**64 a float may stand for its own binary value or for the decimal that names it.
    So it also returns None if that would make a difference, and if the values are not whole.
    """
    if (values != np.rint(values)).any():
        return None
    distinct, position = np.unique(values, return_inverse=True)
    decimal = [int(Decimal(repr(value))) for value in distinct.tolist()]
    binary = [int(float(cost)) if abs(cost) < 2**64 else cost for cost in decimal]
    longest = max(1, 2 * math.ceil(known_regret))
    gaps, binary_gaps = (
        [min(following - cost, longest) for cost, following in itertools.pairwise(costs)]
        for costs in (decimal, binary)
    )
    unit = math.gcd(*(gap for gap in gaps if gap < longest)) or longest
    steps = [-(-gap // unit) for gap in gaps]
    if gaps != binary_gaps or sum(steps) * nodes > CAPACITY:
        return None
    return Scaled(np.cumsum([0, *steps], dtype=np.int64)[position], Fraction(unit), Fraction(0))


def scale_decimals(whole: Ints, places: int, nodes: int, known_regret: float) -> Scaled | None:
    """Scale ``whole / 10**places`` exactly. Returns None if a tree's cost could overflow."""
    costs = _from_zero(whole, math.ceil(known_regret * 10**places))
    scaled = _lowest_terms(costs, Fraction(1, 10**places), Fraction(0))
    return scaled if fits(scaled.costs, nodes) else None


def scale_floats(
    values: Floats, nodes: int, known_regret: float, tolerance: float = TOLERANCE
) -> Scaled:
    """Round to a unit so fine that all the errors of a regret stay well within ``tolerance``.

    The unit is a power of ten where possible: costs that miss a decimal by a few bits fall back on
    it, and their common divisor returns.
    """
    distinct, position = np.unique(values, return_inverse=True)
    if not known_regret:  # only the order of the costs decides which trees have no regret
        return Scaled(position.astype(np.int64), Fraction(0), Fraction(0))
    gaps = np.diff(distinct)
    long = gaps > (longest := 2 * known_regret)
    # Measuring from the start of each stretch between long gaps keeps errors from adding up.
    stretch = np.concatenate(([0], np.cumsum(long)))
    offset = distinct - distinct[np.concatenate(([True], long))][stretch]
    span = Fraction(float(np.minimum(gaps, longest).sum()))
    unit = span * nodes / _AIM
    if tolerance:  # otherwise as fine as fits
        exponent = math.floor(math.log10(known_regret) + math.log10(tolerance / (16 * nodes)))
        unit = max(Fraction(10) ** exponent, unit)
    units = np.rint(offset / known_regret * float(Fraction(known_regret) / unit)).astype(np.int64)
    steps = np.where(long, min(math.floor(Fraction(longest) / unit), CAPACITY), np.diff(units))
    costs = np.concatenate(([0], np.cumsum(steps)))
    # A regret has 2 (nodes - 1) terms, each off by half a unit and by four float roundings.
    error = (nodes - 1) * (unit + Fraction(float(offset.max())) / 2**50)
    return _lowest_terms(costs[position], unit, error)


def _from_zero(costs: Ints, known_regret: int) -> Ints:
    """Shift the costs to start at 0, and shorten the gaps between them that no good tree pays.

    A regret is a sum of the gaps between neighbouring costs, each counted a whole number of times.
    A tree that pays a gap above ``known_regret`` is beaten whatever that gap's length.
    """
    costs = costs - costs.min()
    if int(costs.max()) <= _WIDE * known_regret:
        return costs
    distinct, position = np.unique(costs, return_inverse=True)
    gaps = np.minimum(np.diff(distinct), max(1, 2 * known_regret))
    return np.concatenate(([0], np.cumsum(gaps)))[position]


def _lowest_terms(costs: Ints, unit: Fraction, error: Fraction) -> Scaled:
    divisor = int(np.gcd.reduce(costs[:32]))
    if divisor != 1:
        divisor = int(np.gcd.reduce(costs)) or 1
        costs, unit = costs // divisor, unit * divisor
    return Scaled(costs, unit, error)
