"""Which links matter: what it costs to decide each one the other way."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rstp.api.networks import as_instance
from rstp.arrays import Flags, Floats
from rstp.graph.multigraph import NONE
from rstp.instance import COLUMNS
from rstp.io.building.links import tidy
from rstp.io.documents import Document, given_in
from rstp.method.monitor import Monitor
from rstp.planning.flips.ledger import Flips
from rstp.planning.start import start
from rstp.preprocess.constraints import NO_EDGES, positions
from rstp.progress import progress_bar
from rstp.result import Progress, Result, Status

if TYPE_CHECKING:
    import pandas as pd

_OWN = ("in_tree", "flipped_regret", "flipped_bound", "added_regret")
_SWAP = ("swap", "swap_source", "swap_target")


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation(Sequence[dict[str, Any]]):
    """What `explain` found: a sequence with a dictionary for each edge that was asked about.

    Attributes
    ----------
    status : Status
        ``"optimal"`` if the best tree and every row are proved.
    result : Result
        The best tree.
    edges : numpy.ndarray
        Each row's position in the network. The other arrays are in the same order.
    in_tree : numpy.ndarray
        Whether the best tree has the edge.
    flipped_bound, flipped_regret : numpy.ndarray
        The least regret with the edge flipped lies between these. Where they differ, both are
        only bounds: no tree need have exactly ``flipped_regret``.
    swap : numpy.ndarray
        The edge that comes or goes in its place, or -1. Other edges may change too.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> rstp.explain(network, links="tree").added_regret.tolist()
    [5.0, 4.0]
    """

    status: Status
    result: Result = field(repr=False)
    in_tree: Flags = field(repr=False)
    flipped_regret: Floats = field(repr=False)
    flipped_bound: Floats = field(repr=False)
    edges: Any = field(repr=False, default=None)
    swap: Any = field(repr=False, default=None)

    def __post_init__(self) -> None:
        for name, default in ("edges", np.arange(len(self))), ("swap", np.full(len(self), NONE)):
            if getattr(self, name) is None:
                object.__setattr__(self, name, default)

    @cached_property
    def added_regret(self) -> Floats:
        """``flipped_regret`` less the best tree's regret."""
        flipped, best = self.flipped_regret, self.result.regret
        added, is_finite = flipped - best, np.isfinite(flipped)
        added[is_finite] = tidy(added[is_finite], np.append(flipped[is_finite], best), 1)
        return added

    def __len__(self) -> int:
        return len(self.in_tree)

    def __getitem__(self, at: Any) -> Any:
        edges = self.edges[np.array(places := range(len(self))[at], int, ndmin=1)]
        return self.rows(edges) if isinstance(places, range) else self.rows(edges)[0]

    def __iter__(self) -> Any:
        return iter(self.rows())

    def rows(self, edges: Iterable[int] | None = None) -> list[dict[str, Any]]:
        """``edges`` are positions in the network, which must have been asked about."""
        instance = self.result.instance
        wanted = self.edges if edges is None else np.fromiter(edges, np.int64)
        own = np.where(wanted < 0, wanted + instance.num_edges, wanted)
        for edge in np.setdiff1d(own, self.edges)[:1]:
            raise IndexError(f"there is no row for edge {edge}")
        places, rows = np.searchsorted(self.edges, own), instance.rows(wanted)
        others = instance.rows(self.swap[places].clip(0))
        for row, at, other in zip(rows, places.tolist(), others, strict=True):
            row |= {name: getattr(self, name).item(at) for name in _OWN}
            swap = (
                other[key] if self.swap[at] != NONE else None
                for key in ("index", "source", "target")
            )
            row |= zip(_SWAP, swap, strict=True)
        return rows

    def to_pandas(self) -> pd.DataFrame:
        """The rows, indexed by their positions in the network."""
        import pandas as pd

        frame = pd.DataFrame(self.rows(), columns=["index", *COLUMNS, *_OWN, *_SWAP], dtype=object)
        kinds = {"index": int, "lower": float, "upper": float, **dict.fromkeys(_OWN, float)}
        ends = {end: frame[end].infer_objects() for end in ("source", "target")}
        return (
            frame.assign(**ends)
            .astype({**kinds, "in_tree": bool, "swap": "Int64"})
            .set_index("index")
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that ``rstp explain --json`` prints. JSON has no infinity, so that is None."""
        rows = [{k: None if v == math.inf else v for k, v in row.items()} for row in self.rows()]
        best = self.result
        facts = {
            "regret": best.regret,
            "lower_bound": best.lower_bound,
            "cost": best.cost._asdict(),
            "read": best.instance.reading,
        }
        return {"status": self.status.value, **facts, "edges": rows}

    def summary(self) -> str:
        """The best tree and the counts of its links, in plain words."""
        best, flipped = self.result, self.flipped_regret
        ties = np.count_nonzero(flipped[self.in_tree] <= best.regret)
        fixed = np.count_nonzero(np.isinf(flipped[self.in_tree]))
        asked = int(self.in_tree.sum())
        some = "" if self.status == Status.OPTIMAL else "at least "
        among = f"{asked:,}" + " that were asked about" * (asked < len(best.edges))
        text = (
            f"{best.summary()}\n{'Links':<14}of the tree's {among}, {fixed:,} cannot "
            f"be replaced, and {some}{ties:,} can be replaced without adding regret"
        )
        if unproved := np.count_nonzero(self.flipped_bound < flipped):
            text += f"\n{'Not proved':<14}{unproved:,} links have only bounds ({self.status})"
        return text

    def _document(self) -> Document:
        columns, best = ("index", *COLUMNS, *_OWN, *_SWAP), self.result
        return Document(best.instance._frame, columns, self.rows(), self.to_dict(), given_in(best))

    def _repr_html_(self) -> str:
        return self.to_pandas().to_html(max_rows=20)


def explain(
    network: Any,
    *,
    links: Iterable[int] | Literal["tree"] | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    callback: Callable[[Progress], object] | None = None,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    progress: bool = False,
) -> Explanation:
    """For each edge, find the least regret of a tree that decides it otherwise than the best does.

    That is the edge's *flipped* regret. The rival may still use any edge. It is infinite for a
    bridge, a loop, and a required or forbidden edge. On a tie it equals the optimum.

    Parameters
    ----------
    network : Instance or object
        The network, or any object that `rstp.read` takes without options.
    links : iterable of int or "tree", optional
        The positions to ask about, or those of the best tree. By default all, which on a large
        dense network takes seconds to prepare, whatever the limit.
    time_limit : float, optional
        In seconds. The best tree may take half of it. Each row then has two bounds.
    gap : float, default 0
        Stop once no tree can be better by more than this fraction, such as 0.01.
    threads : int, default 1
        How many threads search.
    progress : bool, default False
        Whether to show a progress bar.
    callback : callable, optional
        Gets the `Progress` of the search for the best tree.
    required, forbidden : iterable of int, optional
        Positions of edges that the tree must have, or may not have. They bind its rival too.

    Returns
    -------
    Explanation

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> network = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9)]
    >>> explanation = rstp.explain([*network, ("c", "d", 1, 1)])
    >>> explanation.result.regret, [row["flipped_regret"] for row in explanation]
    (3.0, [8.0, 7.0, 7.0, inf])
    """
    instance, is_tree = as_instance(network), isinstance(links, str) and links == "tree"
    asked = np.arange(len(instance.source))
    if links is not None and not is_tree:
        asked = np.unique(positions(instance, links, 'links, unless it is "tree",'))  # type: ignore[arg-type]
    needs = (None, NO_EDGES) if links is None else (2, NO_EDGES if is_tree else asked)
    begun = start(
        instance,
        time_limit,
        required,
        forbidden,
        *needs,
        gap=gap,
        threads=threads,
        callback=callback,
    )
    best, flips, monitor = begun.best, begun.flips, begun.monitor
    asked = np.array(best.edges, np.int64) if is_tree else asked
    (low, high), swap = (
        np.full((2, instance.num_edges), math.inf),
        np.full(instance.num_edges, NONE),
    )
    if flips:
        places, error = begun.places(), float(begun.problem.error)
        _settle(flips, np.isin(places, asked), monitor, gap, progress)
        swap[places] = np.where(flips.partner == NONE, NONE, places[flips.partner])
        low[places], high[places] = begun.in_costs(flips.low), begun.in_costs(flips.high)
        if error:  # the costs were rounded
            with np.errstate(invalid="ignore"):
                is_close = ~(high - low + 2 * error > begun.problem.tolerance * high)
            is_tie = high <= best.regret + error
            high = np.where(is_tie & is_close, best.regret, high + error * ~is_close)
            low = np.where(is_close, high, np.maximum(low - error, best.lower_bound))
    low, high = low[asked], high[asked]
    proved = best.status == Status.OPTIMAL and bool((low == high).all())
    if flips and begun.problem.outgrows_floats:  # two floats may be equal by rounding alone
        is_asked = np.isin(places, asked)
        proved = proved and not error and bool((flips.low == flips.high)[is_asked].all())
    cause = monitor.stopped or (Status.HEURISTIC if best.status == Status.OPTIMAL else best.status)
    return Explanation(
        status=Status.OPTIMAL if proved else cause,
        result=best,
        in_tree=np.isin(asked, best.edges),
        flipped_regret=high,
        flipped_bound=low,
        edges=asked,
        swap=swap[asked],
    )


def _settle(flips: Flips, wanted: Flags, monitor: Monitor, gap: float, progress: bool) -> None:
    total, is_hurried = int(wanted.sum()), monitor.time_limit < math.inf
    if gap:
        wanted = wanted & (flips.high - flips.low > gap * flips.high)
    with monitor.catching_interrupts(), progress_bar(total, "link", progress) as bar:
        while not monitor.should_stop() and (edge := flips.next_open(wanted, is_hurried)) != NONE:
            flips.settle(edge)
            bar.update(total - np.count_nonzero(flips.is_open & wanted) - bar.n)
