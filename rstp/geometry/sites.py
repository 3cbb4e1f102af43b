"""A network in which every pair of sites is a link, though few pairs are ever built."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from rstp.arrays import Floats, Ints
from rstp.edgelist import MOST_EDGES, EdgeList, checked_costs
from rstp.errors import TooLargeError
from rstp.instance import Instance

_FEW = 100  # sites, up to which all pairs are the quicker way
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Metric:
    """Points, and the ``length`` between two arrays of them.

    If one length is at most k >= 1 times another, its points' straight distance is at most
    ``k * stretch * (the other's + slack)``.
    """

    points: Floats
    length: Callable[[Floats, Floats], Floats]
    stretch: float = 1.0
    slack: float = 0.0


class Sites(Instance):
    """Its edges are all pairs, row by row. They are built only for what needs every one.

    ``widen`` makes intervals from lengths, in proportion. ``frame`` has the nodes, and no edges.
    """

    def __init__(
        self,
        frame: EdgeList,
        metric: Metric,
        widen: Callable[[Floats, Floats], tuple[Floats, Floats]],
    ) -> None:
        self._nodes_only = replace(frame, nodes=tuple(frame.nodes))
        self._metric, self._widen = metric, widen
        self._row_starts = np.concatenate(([0], np.arange(len(frame.nodes))[::-1].cumsum()))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: own for name, own in state.items() if name != "_edges"})

    @property
    def _frame(self) -> EdgeList:
        return self._nodes_only

    @cached_property
    def _edges(self) -> EdgeList:  # type: ignore[override]
        if self.num_edges > MOST_EDGES:
            raise TooLargeError(
                f"this needs every pair of the {self.num_nodes:,} sites, and {self.num_edges:,} "
                f"links are too large a network: the limit is {MOST_EDGES:,}. Use fewer sites, or "
                "list the links to consider. Solving and evaluating need no such list"
            )
        return self._take(np.arange(self.num_edges))

    @property
    def num_edges(self) -> int:
        return int(self._row_starts[-1])

    def between(self, a: int, b: int) -> int:
        """The position of the link between two different sites."""
        return int(self._row_starts[min(a, b)]) + abs(a - b) - 1

    def _take(self, edges: Ints) -> EdgeList:
        edges = np.where(edges < 0, edges + self.num_edges, edges)
        source = np.searchsorted(self._row_starts, edges, "right") - 1
        target, points = edges - self._row_starts[source] + source + 1, self._metric.points
        lengths = self._metric.length(points[source], points[target])
        lower, upper = self._widen(lengths, lengths)
        checked_costs(upper, "upper", lambda at: f"edge {edges[at]}")
        return replace(self._frame, source=source, target=target, lower=lower, upper=upper)

    def _focus(self, kept: Ints, banned: Ints) -> tuple[Instance, Ints | None]:
        if self.num_nodes <= _FEW:
            return self, None
        from rstp.geometry.proximity import near_pairs

        ([low], [high]), metric, pairs = self._widen(np.ones(1), np.ones(1)), self._metric, None
        if low > 0:
            factor = high / low * metric.stretch * (1 + _ROUNDING)
            most = min(self.num_edges, MOST_EDGES)
            pairs = near_pairs(metric.points, factor, metric.slack, np.unique(banned), most)
        elif self.num_edges <= MOST_EDGES:
            return self, None
        if pairs is None:
            raise TooLargeError(
                f"too large: over {MOST_EDGES:,} pairs of sites could be in a cheapest tree. "
                "Narrow the intervals with --spread or --factors, drop repeated sites, or solve "
                "far-apart groups of sites one by one"
            )
        if len(kept) or len(banned):
            pairs = np.union1d(pairs, np.concatenate((kept, banned)))
        return Instance(self._take(pairs)), pairs
