"""The bound itself: a sum of whole numbers, which holds whatever the multipliers are."""

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.csp.csm.regions.adversary import Answer
from rstp.csp.csm.regions.layout import CUT, CYCLE, LARGEST, Regions, further_of
from rstp.csp.csm.regions.unit import Unit
from rstp.csp.csm.rules.bound import value_of
from rstp.csp.csm.rules.subproblem import REJECT, SELECT, Packed, undecided, view
from rstp.graph.arithmetic import UNBOUNDED
from rstp.graph.bottleneck import bottlenecks
from rstp.graph.jit import kernel
from rstp.graph.multigraph import INFINITY, filled


class Certificate:
    """No tree of the part has a value below ``bound``. The answer is in ``unit``."""

    def __init__(
        self,
        packed: Packed,
        regions: Regions,
        unit: Unit,
        answer: Answer,
        agreement: Floats,
        penalties: Floats,
    ) -> None:
        designer, self._packed, self._unit = view(packed).designer, packed, unit
        multipliers = unit.rounded(agreement), unit.rounded(penalties, least=0)
        constant, prices, if_chosen, if_left = decouple(regions, answer, *multipliers)
        self._in_tree, bottleneck = bottlenecks(designer, prices)
        self._base, self._size = value_of(packed, np.arange(0)), designer.nodes - 1
        self._total = constant + int(prices[self._in_tree].sum())
        self.bound = self._base + unit.least_cost(self._total, self._size)
        # Only to see progress by, where costs are so small that the bound rises in rare steps.
        self.unrounded = self._base + self._size * unit.offset + self._total / 2.0**unit.shift
        # What it adds at the least to decide each edge otherwise than the MST does.
        swap = np.abs(bottleneck.clip(-UNBOUNDED, UNBOUNDED) - prices)
        self._reduced_costs = swap + np.where(self._in_tree, if_left, if_chosen)

    def fate(self, cutoff: int) -> Ints:
        """What every tree of value below ``cutoff`` has or lacks. The MST has that fate too."""
        room = self._unit.most_units(cutoff - 1 - self._base, self._size) - self._total
        decided = np.flatnonzero(self._reduced_costs > min(max(room, -1), INFINITY))
        fate = undecided(self._packed)
        fate[decided] = np.where(self._in_tree[decided], SELECT, REJECT)
        return fate


@kernel
def decouple(
    regions: Regions, answer: Answer, agreement: Ints, penalties: Ints
) -> tuple[int, Ints, Ints, Ints]:
    """Let each region choose by itself. Returns a constant, the MST's prices, and two more.

    For every tree T, the answer is ``constant + prices(T)`` or more. For any one edge, it is more
    by the edge's entry in the third array if T has it, and in the fourth if not.
    """
    free, constant = len(answer.marginals), 0
    prices, if_chosen, if_left = filled(free, 0), filled(free, 0), filled(free, 0)
    entries = filled(1 << LARGEST, 0)
    for edge in range(free):
        prices[edge] = answer.marginals[edge]
    for region in range(len(regions.first_seat) - 1):
        first = regions.first_seat[region]
        seats = regions.first_seat[region + 1] - first
        start, stop, entries[0] = 0, 1 << seats, 0  # the choices that are not banned

        # A multiplier comes off the region's entries, and goes on the MST's price.
        for seat in range(seats):
            prices[regions.edge[first + seat]] += agreement[first + seat]
            for choice in range(1 << seat):
                entries[choice | 1 << seat] = entries[choice] - agreement[first + seat]

        # A tree that chooses none of a cut has a further edge of it, which pays the penalty back.
        cut, cycle = 2 * region + CUT, 2 * region + CYCLE
        if regions.holds[cut]:
            further = regions.further[further_of(regions, cut)]
            entries[0] += penalties[cut]
            for edge in further:
                prices[edge] -= penalties[cut]
            start += len(further) == 0

        # A tree that chooses all of a cycle lacks a further edge of it, which does the same.
        if regions.holds[cycle]:
            further = regions.further[further_of(regions, cycle)]
            entries[stop - 1] += penalties[cycle]
            for edge in further:
                prices[edge] += penalties[cycle]
                constant -= penalties[cycle]
            stop -= len(further) == 0

        least = INFINITY
        for choice in range(start, stop):
            entries[choice] += answer.gains[regions.first_entry[region] + choice]
            least = min(least, entries[choice])
        constant += least

        for seat in range(seats):
            with_it = without_it = INFINITY
            for choice in range(start, stop):
                if choice >> seat & 1:
                    with_it = min(with_it, entries[choice])
                else:
                    without_it = min(without_it, entries[choice])
            if_chosen[regions.edge[first + seat]] += with_it - least
            if_left[regions.edge[first + seat]] += without_it - least
    return constant, prices, if_chosen, if_left
