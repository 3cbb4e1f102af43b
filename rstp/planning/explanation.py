"""Which links matter: what it costs to decide each one the other way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from rstp.arrays import Flags, Floats
from rstp.graph.multigraph import NONE
from rstp.instance import COLUMNS
from rstp.io.writing import Document
from rstp.planning.start import start
from rstp.preprocess.scaling import TOLERANCE
from rstp.progress import progress_bar
from rstp.result import Result, Status

if TYPE_CHECKING:
    import pandas as pd

_OWN = ("in_tree", "flipped_regret", "flipped_bound")


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation(Sequence[dict[str, Any]]):
    """A row for each edge, in order. The three arrays are its own columns.

    The least regret with the edge flipped lies between ``flipped_bound`` and ``flipped_regret``.
    They are equal on every row if ``status`` is optimal. Where they differ, both are only bounds:
    no tree need have exactly ``flipped_regret``.
    """

    status: Status
    result: Result = field(repr=False)
    in_tree: Flags = field(repr=False)
    flipped_regret: Floats = field(repr=False)
    flipped_bound: Floats = field(repr=False)

    def __len__(self) -> int:
        return len(self.in_tree)

    def __getitem__(self, at: Any) -> Any:
        edges = range(len(self))[at]
        return self.rows(edges) if isinstance(edges, range) else self.rows([edges])[0]

    def __iter__(self) -> Any:
        return iter(self.rows())

    def rows(self, edges: Iterable[int] | None = None) -> list[dict[str, Any]]:
        return [
            row | {name: getattr(self, name).item(row["index"]) for name in _OWN}
            for row in self.result.instance.rows(edges)
        ]

    def to_pandas(self) -> pd.DataFrame:
        return self.result.instance.to_pandas().assign(
            **{name: getattr(self, name) for name in _OWN}
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that ``rstp explain --json`` prints. JSON has no infinity, so that is None."""
        rows = [{k: None if v == math.inf else v for k, v in row.items()} for row in self.rows()]
        best = self.result
        facts = {
            "regret": best.regret,
            "lower_bound": best.lower_bound,
            "read": best.instance.reading,
        }
        return {"status": self.status.value, **facts, "edges": rows}

    def summary(self) -> str:
        best, flipped = self.result, self.flipped_regret
        ties = np.count_nonzero(flipped[self.in_tree] <= best.regret)
        fixed = np.count_nonzero(np.isinf(flipped[self.in_tree]))
        text = (
            f"{best.summary()}\n{'Links':<14}of the tree's {len(best.edges):,}, {fixed:,} cannot "
            f"be replaced, and {ties:,} can be at no loss"
        )
        if unproved := np.count_nonzero(self.flipped_bound < flipped):
            text += f"\n{'Not proved':<14}{unproved:,} links have only bounds ({self.status})"
        return text

    def _document(self) -> Document:
        columns = ("index", *COLUMNS, *_OWN)
        return Document(self.result.instance._edges, columns, self.rows(), self.to_dict())

    def _repr_html_(self) -> str:
        return self.to_pandas().to_html(max_rows=20)


def explain(
    network: Any,
    *,
    time_limit: float | None = None,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    progress: bool = False,
) -> Explanation:
    """For each edge, the least regret of any tree that decides it otherwise than the best does.

    The rival stays free. That is infinite for a bridge, a loop, or a required or forbidden link,
    and the optimum on a tie. A time limit or Ctrl-C leaves two bounds on each row.

    >>> explanation = explain([(0, 1, 1, 3), (1, 2, 2, 2), (0, 2, 0, 9), (2, 3, 1, 1)])
    >>> explanation.result.regret, [row["flipped_regret"] for row in explanation]
    (3.0, [8.0, 7.0, 7.0, inf])
    """
    begun = start(network, time_limit, required, forbidden)
    best, flips, monitor = begun.best, begun.flips, begun.monitor
    low, high = np.full((2, best.instance.num_edges), math.inf)
    if flips:
        total = len(flips.low)
        with monitor.catching_interrupts(), progress_bar(total, "link", progress) as bar:
            while not monitor.should_stop() and (edge := flips.next_open()) != NONE:
                flips.settle(edge)
                bar.update(total - int(flips.is_open.sum()) - bar.n)
        places, error = begun.places(), float(begun.problem.error)
        low[places], high[places] = begun.in_costs(flips.low), begun.in_costs(flips.high)
        if error:  # the costs were rounded
            with np.errstate(invalid="ignore"):
                is_close = ~(high - low + 2 * error > TOLERANCE * high)
            is_tie = high <= best.regret + error
            high = np.where(is_tie & is_close, best.regret, high + error * ~is_close)
            low = np.where(is_close, high, np.maximum(low - error, best.lower_bound))
    in_tree = np.isin(np.arange(len(low)), best.edges)
    proved = best.status == Status.OPTIMAL and bool((low == high).all())
    cause = monitor.stopped or (Status.HEURISTIC if best.status == Status.OPTIMAL else best.status)
    return Explanation(
        status=Status.OPTIMAL if proved else cause,
        result=best,
        in_tree=in_tree,
        flipped_regret=high,
        flipped_bound=low,
    )
