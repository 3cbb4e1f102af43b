"""What ``route`` returns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from rstp.errors import shown
from rstp.io.documents import Document, tree_columns
from rstp.result import (
    Cost,
    Length,
    Progress,
    Status,
    cost_of,
    length_of,
    link_rows,
    percent,
    readable,
)

if TYPE_CHECKING:
    import pandas as pd

    from rstp.arcs import Arcs

_MOST_NAMED = 12  # nodes in a summary


@dataclass(frozen=True, kw_only=True)
class Route(Progress):
    """A route, its regret, and how much is proved about it. It has all that a `Progress` has.

    Attributes
    ----------
    nodes : list
        The labels of its nodes, from the origin to the destination.
    edges : list of int
        Its links in that order, as positions in the network. A two-way link may be taken backwards.
    status : Status
        Why the run ended.
    method : str
        The method's name, or ``"given"`` for a route from `evaluate_route`.
    midpoint_regret : float
        That of the shortest route at the intervals' midpoints, for comparison.
    rival_nodes, rival_edges : list
        The same for its rival: the shortest route when this one is at its upper costs, and all
        other arcs are at their lower.
    timings : dict
        The ``seconds``, split into ``preprocess`` and ``search``, and for the MIPs ``build`` too.
    instance : Arcs
        The network.
    forbidden : sequence of int
        The links that were given as such.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> found = rstp.route(network, "a", "c")
    >>> found.nodes, found.cost, found.rival_nodes
    (['a', 'b', 'c'], Cost(lower=3.0, upper=5.0), ['a', 'c'])
    """

    status: Status
    method: str
    midpoint_regret: float
    nodes: list[Any] = field(repr=False)
    edges: list[int] = field(repr=False)
    rival_nodes: list[Any] = field(repr=False)
    rival_edges: list[int] = field(repr=False)
    timings: dict[str, float] = field(repr=False)
    instance: Arcs = field(repr=False)
    forbidden: Sequence[int] = field(default=(), repr=False)
    _notes: Sequence[str] = field(default=(), repr=False)
    _extra: dict[str, float] = field(default_factory=dict, repr=False)

    @property
    def cost(self) -> Cost:
        """The route's total at the ``lower`` and at the ``upper`` costs."""
        return cost_of(self.instance, self.edges)

    @property
    def length(self) -> Length | None:
        """With ``distance``: the ``total`` length, its ``unit``, and those of the ``links``."""
        return length_of(self.instance, self.edges)

    def to_pandas(self) -> pd.DataFrame:
        """The route, one row an arc, in order."""
        import pandas as pd

        columns = list(tree_columns(self.instance))
        return pd.DataFrame(self._rows(self.edges, self.nodes), columns=columns).set_index("index")

    def to_dict(self) -> dict[str, Any]:
        """The object that ``rstp route --json`` prints."""
        return {
            "status": self.status.value,
            "method": self.method,
            "regret": self.regret,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "origin": self.nodes[0],
            "destination": self.nodes[-1],
            "cost": self.cost._asdict(),
            **(self.length.to_dict() if self.length else {}),
            "midpoint_regret": self.midpoint_regret,
            "seconds": self.seconds,
            "timings": self.timings,
            "search_nodes": self.search_nodes,
            **({"forbidden": list(self.forbidden)} if self.forbidden else {}),
            "read": {**(self.instance.reading or {}), "summary": self._read()},
            "route": self._rows(self.edges, self.nodes),
            "rival": self._rows(self.rival_edges, self.rival_nodes),
        }

    def summary(self) -> str:
        """The result in plain words."""
        arcs = self.instance.num_edges + int(self.instance.two_way.sum())
        midpoint = f"would risk {readable(self.midpoint_regret)}"
        if self.midpoint_regret > self.regret > 0:
            midpoint += f", {self.midpoint_regret / self.regret - 1:.1%} more"
        elif self.midpoint_regret == self.regret:
            midpoint += ", so the plain shortest route at the midpoints is as good"
        regret, rival_cost = readable(self.regret), readable(self.cost.upper - self.regret)
        facts = {
            "Network": f"{self.instance.num_nodes:,} nodes, {arcs:,} arcs",
            "Read": self._read(),
            "Given": f"{len(self.forbidden):,} forbidden links, for the rival too"
            if self.forbidden
            else "",
            "Route": _named(self.nodes),
            "Regret": f"{regret}: the most it can cost above the best route in hindsight",
            "Status": self._verdict(),
            "Cost": f"{self.cost}: the route's total at the lower and at the upper costs",
            "Length": str(self.length or ""),
            "Worst case": f"its rival then costs {rival_cost}: {_named(self.rival_nodes)}"
            if self.regret
            else "",
            "Midpoint route": midpoint,
            "Method": f"{self.method}, {self.seconds:.3g} s",
        }
        return "\n".join(f"{name:<16}{text}" for name, text in facts.items() if text)

    def __str__(self) -> str:
        return self.summary()

    def _verdict(self) -> str:
        if self.status == Status.OPTIMAL:
            return "optimal: proved, no route has a smaller regret"
        if self.method in ("midpoint", "given") and not self.gap:
            return f"{self.status}: the lower bound meets the regret, though no proof was sought"
        bound, gap = readable(self.lower_bound), percent(self.gap or math.ulp(0))
        return f"{self.status}: not proved; no route is below the lower bound {bound} (gap {gap})"

    def _read(self) -> str:
        guesses = (self.instance.reading or {}).get("summary", "")
        if "two arcs" not in guesses and self.instance.two_way.all():
            guesses += "; each link as two arcs with independent costs"
        return "; ".join(filter(None, (guesses.removeprefix("; "), *self._notes)))

    def _rows(self, edges: list[int], nodes: list[Any]) -> list[dict[str, Any]]:
        """Each with its ends in the order in which it is taken."""
        steps = zip(link_rows(self.instance, edges), nodes, nodes[1:], strict=False)
        return [row | {"source": source, "target": target} for row, source, target in steps]

    def _document(self) -> Document:
        report = self.to_dict()
        return Document(self.instance._frame, tree_columns(self.instance), report["route"], report)


def _named(nodes: list[Any]) -> str:
    names, half = [shown(node) for node in nodes], _MOST_NAMED // 2
    if len(names) > _MOST_NAMED:
        names[half:-half] = [f"... {len(names) - _MOST_NAMED:,} more ..."]
    return " > ".join(names)
