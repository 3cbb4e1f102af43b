"""What a solver reports: progress on the way, and a result at the end."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from rstp.instance import Instance


class Status(StrEnum):
    """Why a run ended. Each is also a string, such as ``"time_limit"``.

    Only ``OPTIMAL`` means proved. ``HEURISTIC`` means that the run ended as asked, but without a
    proof: it was a heuristic, or reached its ``gap``.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> rstp.solve(network).status == rstp.Status.OPTIMAL == "optimal"
    True
    """

    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    MEMORY_LIMIT = "memory_limit"  # only the sweeps of routes have one
    HEURISTIC = "heuristic"  # ended as asked, without a proof: a heuristic, or a gap target

    def __repr__(self) -> str:
        return repr(self.value)


BANS_BIND_THE_RIVAL = (
    "required and forbidden links bind the best tree in hindsight too. So compare two such plans "
    "by their costs, and not by their regrets"
)


LENGTH_COLUMNS = ("length", "length_unit")


def readable(value: float) -> str:
    """Rounded for reading: to six digits, or to a whole number if that has more."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def percent(gap: float) -> str:
    """To two places. Only a gap of 0 reads as 0."""
    return "<0.01%" if 0 < gap < 0.00005 else f"{gap:.2%}"


class Length(NamedTuple):
    """A tree's length, and each of its links'. ``unit`` is blank if the coordinates name none."""

    total: float
    unit: str
    links: list[float]

    def __str__(self) -> str:
        return f"{readable(self.total)} {self.unit or 'in the unit of the coordinates'}"

    def to_dict(self) -> dict[str, Any]:
        return {"length": self.total, "length_unit": self.unit}


def length_of(instance: Instance, edges: Sequence[int]) -> Length | None:
    """None unless the costs come from the geometry."""
    import numpy as np

    if (unit := instance._frame.unit) is None:
        return None
    lengths = np.asarray(instance._take(np.array(edges, np.int64)).lengths).tolist()
    return Length(math.fsum(lengths), unit, lengths)


def link_rows(instance: Instance, edges: Sequence[int]) -> list[dict[str, Any]]:
    """As ``Instance.rows``, with each link's length if it has one."""
    rows = instance.rows(edges)
    if length := length_of(instance, edges):
        for row, own in zip(rows, length.links, strict=True):
            row |= zip(LENGTH_COLUMNS, (own, length.unit), strict=True)
    return rows


class Cost(NamedTuple):
    """A tree's total, with every edge at its lower cost and with every edge at its upper."""

    lower: float
    upper: float

    def __str__(self) -> str:
        return f"{readable(self.lower)} to {readable(self.upper)}"


def cost_of(instance: Instance, edges: Sequence[int]) -> Cost:
    import numpy as np

    from rstp.arrays import exact_sum

    own = instance._take(np.array(edges, np.int64)).as_given()
    return Cost(exact_sum(own.lower), exact_sum(own.upper))


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a ``callback`` is told during a run.

    Attributes
    ----------
    regret : float
        That of the best tree so far.
    lower_bound : float
        No tree has a smaller regret than this.
    seconds : float
        Since the start.
    search_nodes : int
        How many have been visited.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> reports = []
    >>> result = rstp.solve(network, callback=reports.append)
    >>> reports[-1].regret, reports[-1].gap
    (3.0, 0.0)
    """

    regret: float
    lower_bound: float
    seconds: float
    search_nodes: int

    @property
    def gap(self) -> float:
        """The largest fraction of ``regret`` that a better tree could save."""
        return 1 - self.lower_bound / self.regret if self.regret else 0.0


@dataclass(frozen=True, kw_only=True)
class Result(Progress):
    """A spanning tree, its regret, and how much is proved about it.

    It has all that a `Progress` has, and displays itself in Jupyter.

    Attributes
    ----------
    edges : list of int
        The tree, as ascending positions in the instance's edge order.
    status : Status
        Why the run ended.
    method : str
        The method's name.
    midpoint_regret : float
        That of the minimum spanning tree of the intervals' midpoints, for comparison.
    timings : dict
        The ``seconds``, split into ``preprocess`` and ``search``, and for the MIP ``build`` too.
    instance : Instance
        The network.
    required, forbidden : sequence of int
        The edges that were given as such.
    rank : int
        Among alternatives it counts from 1. The status and the bound then speak of the trees that
        do not come earlier.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> result = rstp.solve(network)
    >>> result.cost, sorted(result.to_networkx().edges)
    (Cost(lower=3.0, upper=5.0), [('a', 'b'), ('b', 'c')])
    """

    status: Status
    method: str
    midpoint_regret: float
    edges: list[int] = field(repr=False)
    timings: dict[str, float] = field(repr=False)
    instance: Instance = field(repr=False)
    required: Sequence[int] = field(default=(), repr=False)
    forbidden: Sequence[int] = field(default=(), repr=False)
    rank: int = field(default=1, repr=False)
    _extra: dict[str, float] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def cost(self) -> Cost:
        """The tree's total at the ``lower`` and at the ``upper`` costs."""
        return cost_of(self.instance, self.edges)

    @cached_property
    def length(self) -> Length | None:
        """With ``distance``: the ``total`` length, its ``unit``, and those of the ``links``."""
        return length_of(self.instance, self.edges)

    def to_pandas(self) -> pd.DataFrame:
        """The tree, one row an edge, with the instance's labels."""
        return self.instance.to_pandas(self.edges)

    def to_networkx(self) -> nx.Graph:
        """The tree, with the instance's labels."""
        return self.instance.to_networkx(self.edges)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``rstp solve --json`` prints."""
        return {
            "status": self.status.value,
            "method": self.method,
            "regret": self.regret,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "cost": self.cost._asdict(),
            **({"required_cost": self._required_cost._asdict()} if self.required else {}),
            **(self.length.to_dict() if self.length else {}),
            "midpoint_regret": self.midpoint_regret,
            "seconds": self.seconds,
            "timings": self.timings,
            "search_nodes": self.search_nodes,
            **{
                name: list(getattr(self, name))
                for name in ("required", "forbidden")
                if getattr(self, name)
            },
            **({"rank": self.rank} if self.rank > 1 else {}),
            "read": self.instance.reading,
            "tree": link_rows(self.instance, self.edges),
        }

    def summary(self) -> str:
        """The result in plain words."""
        return "\n".join(f"{name:<14}{text}" for name, text in self._facts().items())

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self, shown: int = 20) -> str:
        from html import escape

        facts = "".join(
            f'<tr><th>{name}</th><td style="text-align:left">{escape(text)}</td></tr>'
            for name, text in self._facts().items()
        )
        tree = self.to_pandas().to_html(max_rows=shown)
        return f"<table>{facts}</table><details><summary>The tree</summary>{tree}</details>"

    @property
    def _required_cost(self) -> Cost:
        return cost_of(self.instance, self.required)

    def _proof(self) -> str:
        if self.status == Status.OPTIMAL:
            return "proved, no spanning tree has a smaller regret"
        if self.method == "midpoint" and not self.gap:
            return "the lower bound meets the regret, though this method seeks no proof"
        gap = percent(self.gap or math.ulp(0))  # past 2**53, two floats may be equal by rounding
        return (
            f"not proved; no tree is below the lower bound {readable(self.lower_bound)} (gap {gap})"
        )

    def _facts(self) -> dict[str, str]:
        regret, proof = readable(self.regret), self._proof()
        if self.rank > 1:
            proof = f"number {self.rank} in order; apart from the trees before it, {proof}"
        given = f"{len(self.required):,} required and {len(self.forbidden):,} forbidden links"
        if loops := len(self.edges) - self.instance.num_nodes + self.instance._components:
            kept = "1 loop" if loops == 1 else f"{loops:,} loops"
            given += f"; the required ones form {kept}, and all are kept"
        midpoint = f"would risk {readable(self.midpoint_regret)}"
        if self.midpoint_regret > self.regret > 0:
            midpoint += f", {self.midpoint_regret / self.regret - 1:.1%} more"
        run = f"{self.method}, {self.seconds:.3g} s, {self.search_nodes:,} search nodes"
        if "build" in self.timings:
            run += " (model {build:.3g} s, solver {search:.3g} s)".format(**self.timings)
        new = cost_of(
            self.instance, list({*self.edges} - {*self.required}) if self.required else []
        )
        required = f"{self._required_cost} of that cost is required links, and {new} the others"
        guesses = (self.instance.reading or {}).get("summary")
        differ = "fall short of" if self.instance._frame.is_negated else "cost above"
        return {
            "Network": f"{self.instance.num_nodes:,} nodes, {self.instance.num_edges:,} edges",
            **({"Read": guesses} if guesses else {}),
            **({"Given": given} if self.required or self.forbidden else {}),
            "Regret": f"{regret}: the most this tree can {differ} the best tree in hindsight",
            "Status": f"{self.status}: {proof}",
            "Cost": f"{self.cost}: the tree's total at the lower and at the upper costs",
            **({"Required": required} if self.required else {}),
            **({"Length": str(self.length)} if self.length else {}),
            "Midpoint tree": midpoint,
            "Method": run,
            **({"Note": BANS_BIND_THE_RIVAL} if self.required or self.forbidden else {}),
        }
