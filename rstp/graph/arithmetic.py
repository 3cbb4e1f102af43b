"""What must fit in 64 bits, and who guarantees it.

There is one promise. Costs are whole numbers from 0 up, and the largest, times the number of
nodes, is CAPACITY at most. Scaling makes it so, and a ``Reduction`` checks it. Minors and parts
have no more nodes and no larger costs, and a marginal lies in its edge's interval, so any tree's
cost, value or sum of marginals is within CAPACITY too. That leaves three bits for sums of such.

Whatever multiplies the costs asks ``headroom`` by how much it may. That checks the promise again.
"""

from rstp.arrays import Ints
from rstp.errors import InternalError

CAPACITY = 2**60
LARGEST_ROW = 2 * CAPACITY + 2**40  # in a table: two trees, and an eps for each of their edges
UNBOUNDED = 4 * CAPACITY  # above every value, and still safe to add one to

_PRICE_BITS = 30


def fits(costs: Ints, nodes: int) -> bool:
    return int(costs.max(initial=0)) * nodes <= CAPACITY


def headroom(lower: Ints, upper: Ints, nodes: int) -> int:
    """The largest factor by which these costs may be multiplied. It is 1 or more."""
    least, most = int(lower.min(initial=0)), int(upper.max(initial=1))
    if least < 0 or most * nodes > CAPACITY:
        raise InternalError(f"costs from {least} to {most} on {nodes} nodes do not fit 60 bits")
    return CAPACITY // (most * nodes)


def price_bits(room: int) -> int:
    """The binary places that a price can have, with this much headroom."""
    return min(_PRICE_BITS, room.bit_length() - 1)
