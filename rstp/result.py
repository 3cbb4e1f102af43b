"""What a solver reports: progress on the way, and a result at the end."""

from __future__ import annotations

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
    """Why a run ended. Only ``optimal`` means proved."""

    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    HEURISTIC = "heuristic"  # ended as asked, without a proof: a heuristic, or a gap target

    def __repr__(self) -> str:
        return repr(self.value)


BANS_BIND_THE_RIVAL = (
    "given links bind the best tree in hindsight too, so regrets under different bans or required "
    "links do not compare. Costs do"
)


class Cost(NamedTuple):
    """A tree's total, with every edge at its lower cost and with every edge at its upper."""

    lower: float
    upper: float

    def __str__(self) -> str:
        return f"{self.lower:.12g} to {self.upper:.12g}"


def cost_of(instance: Instance, edges: Sequence[int]) -> Cost:
    import numpy as np

    from rstp.arrays import exact_sum

    own = instance._take(np.array(edges, np.int64))
    return Cost(exact_sum(own.lower), exact_sum(own.upper))


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The best regret so far, and a bound below which no tree's regret lies."""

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

    ``edges`` are positions in the instance's edge order, ascending. ``timings`` splits ``seconds``
    into ``preprocess`` and ``search``, and for the MIP ``build`` too. Among alternatives, ``rank``
    counts from 1, and the status and the bound speak of the trees that do not come earlier.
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

    @cached_property
    def cost(self) -> Cost:
        """The tree's total at the ``lower`` and at the ``upper`` costs."""
        return cost_of(self.instance, self.edges)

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
            "tree": self.instance.rows(self.edges),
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

    def _facts(self) -> dict[str, str]:
        regret, bound = f"{self.regret:.12g}", f"{self.lower_bound:.12g}"
        proof = f"not proved; no tree is below the lower bound {bound} (gap {self.gap:.2%})"
        if self.status == Status.OPTIMAL:
            proof = "proved, no spanning tree has a smaller regret"
        if self.rank > 1:
            proof = f"number {self.rank} in order; the earlier ones aside, {proof}"
        given = f"{len(self.required):,} required and {len(self.forbidden):,} forbidden links"
        if loops := len(self.edges) - self.instance.num_nodes + self.instance._components:
            given += f"; the required ones form {loops:,} loop{'s' * (loops > 1)}, and all are kept"
        midpoint = f"would risk {self.midpoint_regret:.12g}"
        if self.midpoint_regret > self.regret > 0:
            midpoint += f", {self.midpoint_regret / self.regret - 1:.1%} more"
        run = f"{self.method}, {self.seconds:.3g} s, {self.search_nodes:,} search nodes"
        if "build" in self.timings:
            run += " (model {build:.3g} s, solver {search:.3g} s)".format(**self.timings)
        guesses = (self.instance.reading or {}).get("summary")
        return {
            "Network": f"{self.instance.num_nodes:,} nodes, {self.instance.num_edges:,} edges",
            **({"Read": guesses} if guesses else {}),
            **({"Given": given} if self.required or self.forbidden else {}),
            "Regret": f"{regret}: the most this tree can cost above the best tree in hindsight",
            "Status": f"{self.status}: {proof}",
            "Cost": f"{self.cost}: the tree's total at the lower and at the upper costs",
            "Midpoint tree": midpoint,
            "Method": run,
            **({"Note": BANS_BIND_THE_RIVAL} if self.required or self.forbidden else {}),
        }
