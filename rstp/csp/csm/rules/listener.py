"""What the search tells of its work. The writer of proofs listens."""

from __future__ import annotations

from typing import NamedTuple

from rstp.arrays import Ints
from rstp.csp.csm.rules.bound import Play
from rstp.csp.csm.rules.subproblem import Packed


class Tables(NamedTuple):
    """A pass over tables. Each cluster's rows, and its pairs of rows, follow the last one's."""

    scale: int  # of the costs
    kids: Ints  # two for each cluster
    widths: Ints  # each cluster's boundary nodes
    size: Ints  # each cluster's rows: 0 if it has no table
    first_row: Ints
    origins: Ints  # for each row, the pair that it was made from
    first_pair: Ints
    winners: Ints  # for each pair: itself if it is kept, a kept one that dominates it, or NONE


class Listener:
    """Hears what is done with one subproblem, and gives the listeners of those that follow.

    This one ignores it all. A search with any other takes only steps that it can tell.
    """

    is_listening = False

    def pruned(self, problem: Packed, fate: Ints, by_twins: bool) -> Listener:
        return self

    def split(self, problem: Packed, parts: list[Packed]) -> list[Listener]:
        return [self] * len(parts)

    def bounded(self, play: Play) -> None:
        pass

    def fixed(self, problem: Packed, fate: Ints, play: Play, cutoff: int) -> Listener:
        """Every tree of value below ``cutoff`` has this fate."""
        return self

    def branched(self, problem: Packed, select: Ints, reject: Ints) -> tuple[Listener, Listener]:
        return self, self

    def tabulated(self, problem: Packed, tables: Tables, fate: Ints) -> tuple[Ints, Listener]:
        """Also returns as much of the fate as it could follow."""
        return fate, self


NOBODY = Listener()
