"""The whole numbers of the regional bound. Every rounding is down, and no sum can overflow.

A part's costs are scaled to 32 bits, whatever their size. A gain is then below 2**35, and a
multiplier is held to 2**36. A bound adds fewer than 2**25 such terms, as a part has 100,000 free
edges at most, and its rules list fewer than 70 edges for each.
"""

from typing import NamedTuple

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.csp.csm.regions.adversary import Answer
from rstp.csp.csm.rules.subproblem import Packed, view

_COST_BITS = 32
_MOST_MULTIPLIER = 2**36
_WEIGHT_BITS = 16


class Unit(NamedTuple):
    """A cost c is ``(c - offset) * 2**shift`` units."""

    offset: int
    shift: int

    @classmethod
    def of(cls, packed: Packed) -> "Unit":
        problem = view(packed)
        free = len(problem.edges)
        least, most = int(problem.lower[:free].min()), int(problem.upper[:free].max())
        return cls(least, _COST_BITS - (most - least).bit_length())

    def scaled(self, differences: Ints, bits: int = 0) -> Ints:
        """Differences between costs, which have so many binary places."""
        shift = self.shift - bits
        return differences << shift if shift >= 0 else differences >> -shift

    def prices(self, costs: Ints, bits: int = 0) -> Ints:
        return self.scaled(costs - (self.offset << bits), bits)

    def least_cost(self, total: int, edges: int) -> int:
        """The least whole cost of so many edges, if they have ``total`` units or more."""
        whole = -(-total >> self.shift) if self.shift >= 0 else total << -self.shift
        return whole + edges * self.offset

    def most_units(self, cost: int, edges: int) -> int:
        """The other way round: the most units for which ``least_cost`` is ``cost`` or less."""
        rest = cost - edges * self.offset
        return rest << self.shift if self.shift >= 0 else rest >> -self.shift

    @staticmethod
    def mixed(mean: Answer, latest: Answer, weight: float) -> Answer:
        """An average of two answers is an answer, if all its entries have the same weight."""
        step = int(weight * 2**_WEIGHT_BITS)
        both = zip(mean, latest, strict=True)
        return Answer(*(old + ((new - old) * step >> _WEIGHT_BITS) for old, new in both))

    @staticmethod
    def rounded(amounts: Floats, least: int = -_MOST_MULTIPLIER) -> Ints:
        """Any multiplier is sound, if a penalty is 0 or more. So they may be rounded in any way."""
        return np.nan_to_num(amounts).clip(least, _MOST_MULTIPLIER).astype(np.int64)
