"""Russian doll search for the central tree problem, in which all edges have one interval.

There a tree's value falls by the interval's width for each *block* into which its removal cuts the
adversary's graph. So the search wants the most blocks whose cut edges form a designer's forest.
Doll ``j`` is that problem with the first ``j`` edges inside blocks. Dolls are solved from the last
to the first, and each bounds the searches that come after it.
"""

from rstp.arrays import Ints
from rstp.csp.csm.helpers.partitions import (
    BLOCKS,
    CUT,
    EDGE,
    FIRST,
    Walk,
    advance,
    open_earlier_edge,
)
from rstp.graph.arithmetic import UNBOUNDED
from rstp.graph.jit import leaf


@leaf
def resume(walk: Walk, best: Ints, most: int, budget: int) -> tuple[int, bool]:
    """Go on for about ``budget`` decisions. Returns the most blocks, and whether that is proved.

    The doll in hand is the walk's FIRST edge. ``best`` is 1 for the cut edges that gave ``most``.
    """
    position = walk.position
    while budget:
        if position[EDGE] < position[FIRST]:  # this doll is solved
            walk.least_loss[position[FIRST]] = position[BLOCKS] - most
            if position[FIRST] == 0:
                return most, True
            open_earlier_edge(walk)
        budget = advance(walk, most + 1, budget)
        if position[EDGE] == len(best):
            most = position[BLOCKS]
            for edge in range(len(best)):
                best[edge] = walk.state[edge] == CUT
            # A doll beats the one before by one block at most, so only back out of it.
            advance(walk, UNBOUNDED, len(best) + 1)
    return most, False
