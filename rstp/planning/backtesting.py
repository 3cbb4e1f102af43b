"""Build trees from a log's earlier rounds, and see how they fare on its later ones."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from numbers import Real
from typing import Any

import numpy as np

from rstp.api.solve import solve
from rstp.arrays import Floats, Ints, sort_keys
from rstp.edgelist import EdgeList
from rstp.errors import InputError
from rstp.graph.mst import minimum_spanning_tree
from rstp.instance import Disconnected, Instance
from rstp.io.building import links
from rstp.io.rounds import read_rounds
from rstp.preprocess.constraints import constrain, name_links, positions
from rstp.preprocess.unpacking import unpack
from rstp.progress import progress_bar
from rstp.result import Status

_QUANTILES = ((0.0, 1.0), (0.05, 0.95), (0.25, 0.75))


@dataclass(frozen=True)
class Backtest:
    """``rows`` has a tree each. Its *excess* in a round is its cost above that round's MST."""

    rows: list[dict[str, Any]]
    earlier: int  # rounds
    later: int
    mean_best: float
    reading: dict[str, Any]
    notes: list[str]

    def to_pandas(self) -> Any:
        import pandas as pd

        return pd.DataFrame(self.rows).set_index("tree")

    def to_dict(self) -> dict[str, Any]:
        """The object that ``rstp backtest --json`` prints."""
        content = asdict(self)
        content["trees"], content["read"] = content.pop("rows"), content.pop("reading")
        return content


def backtest(
    log: Any,
    *,
    round: str | None = None,
    train: float = 0.5,
    quantiles: tuple[float, float] | None = None,
    time_limit: float | None = 60,
    gap: float = 0.0,
    threads: int = 1,
    required: Iterable[int] = (),
    forbidden: Iterable[int] = (),
    progress: bool = False,
    **options: Any,
) -> Backtest:
    """Build trees from the earlier rounds of a log, and test them on the later ones.

    It compares trees of least regret with the minimum spanning trees of the means and the medians.

    Parameters
    ----------
    log : path or data frame
        One reading of one edge in each row.
    round : str, optional
        The column of rounds or times. By default it is found by its name.
    train : float, default 0.5
        The fraction of the rounds to build from.
    quantiles : (float, float), optional
        Of an edge's readings, to make its interval. By default it tries three pairs.
    time_limit : float, default 60
        In seconds, for each tree.
    gap : float, default 0
        Stop once no tree can be better by more than this fraction, such as 0.01.
    threads : int, default 1
        How many threads search.
    progress : bool, default False
        Whether to show a progress bar.
    required, forbidden : iterable of int, optional
        Edges, counted in order of first appearance. They bind each round's best tree too.
    **options
        Those of `read`.

    Returns
    -------
    Backtest
        Its ``rows`` have each tree's *excess*: its cost above a later round's best tree. It has
        ``to_pandas()`` and ``to_dict()``.

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import pandas as pd, rstp
    >>> delays = {("a", "b"): [1, 2, 1, 3], ("b", "c"): [2, 2, 2, 2], ("a", "c"): [5, 6, 1, 5]}
    >>> rows = [(at, *ends, own[at]) for at in range(4) for ends, own in delays.items()]
    >>> test = rstp.backtest(pd.DataFrame(rows, columns=["round", "from", "to", "delay"]))
    >>> test.earlier, test.later, len(test.rows)
    (2, 2, 5)
    """
    readings, rounds = read_rounds(log, round, quantiles=quantiles, **options)
    search = {"time_limit": time_limit, "gap": gap, "threads": threads}
    return run_backtest(readings, rounds, train, quantiles, search, required, forbidden, progress)


def run_backtest(
    readings: EdgeList,
    rounds: Ints,
    train: float,
    quantiles: tuple[float, float] | None,
    search: dict[str, Any],
    required: Iterable[int],
    forbidden: Iterable[int],
    progress: bool,
    kind: type[Instance] = Instance,
) -> Backtest:
    if not (isinstance(train, Real) and 0 < train < 1):
        raise InputError(f"the share of rounds to build from must be between 0 and 1, not {train}")
    total = int(rounds.max()) + 1
    if total < 2:
        raise InputError("the log has one round only, and a backtest needs an earlier and a later")
    earlier = min(max(1, round(train * total)), total - 1)
    past = readings.take(np.flatnonzero(rounds < earlier))
    try:
        network = kind(links.pool(past, (0.5, 0.5)))
    except InputError as error:
        raise InputError(f"in the first {earlier:,} rounds, {error}") from None
    edge, given = (
        _edges_of(readings, network._edges),
        _given(readings, network, required, forbidden),
    )
    means, constrained = (
        _means(edge[rounds < earlier], past.lower, network.num_edges),
        constrain(network, given["required"], given["forbidden"]),
    )
    graph, free = (
        unpack(constrained.rest)[0],
        constrained.places(np.arange(constrained.rest.num_edges)),
    )

    def cheapest(costs: Floats) -> Ints:
        return constrained.expand(minimum_spanning_tree(graph, sort_keys(costs[free])))

    trees: dict[str, tuple[Ints, str]] = {}
    pairs = [quantiles] if quantiles else _QUANTILES
    with progress_bar(len(pairs), "tree", progress) as bar:
        for low, high in pairs:
            result = solve(kind(links.pool(past, (low, high))), **search, **given)
            if result.status == Status.INTERRUPTED:
                raise KeyboardInterrupt
            name = f"least regret, {100 * low:g}% to {100 * high:g}%"
            trees[name] = np.array(result.edges, np.int64), result.status.value
            bar.update()
    for name, costs in (("means", means), ("medians", network.lower)):
        trees[f"MST of the {name}"] = cheapest(costs), ""

    costs, bests, excess, gaps = means, [], [], 0
    order = np.flatnonzero(edge >= 0)
    order = order[np.argsort(rounds[order], kind="stable")]
    for number, rows in enumerate(np.split(order, np.searchsorted(rounds[order], range(1, total)))):
        fresh = _means(edge[rows], readings.lower[rows], network.num_edges)
        costs = np.where(np.isnan(fresh), costs, fresh)
        if number >= earlier:
            gaps += int(np.isnan(fresh).sum())
            bests.append(costs[cheapest(costs)].sum())
            excess.append([max(0, costs[tree].sum() - bests[-1]) for tree, _ in trees.values()])
    notes = [f"{gaps:,} times a link had no reading in a later round, and kept its last"] * bool(
        gaps
    )
    if unseen := np.count_nonzero(edge < 0):
        notes.append(f"{unseen:,} readings of links that the earlier rounds lack are left out")
    table = [
        {
            "tree": name,
            "mean_excess": own.mean().item(),
            "worst_excess": own.max().item(),
            "status": status,
        }
        for (name, (_, status)), own in zip(trees.items(), np.array(excess, float).T, strict=True)
    ]
    reading = readings.reading
    return Backtest(
        table,
        earlier,
        total - earlier,
        float(np.mean(bests)),
        reading.to_dict() if reading else {},
        notes,
    )


def _given(readings: EdgeList, network: Instance, required: Any, forbidden: Any) -> dict[str, Any]:
    """From positions among all the log's links to positions in ``network``, which may lack some."""
    whole = Disconnected(links.pool(readings, (0, 1)))
    edge = _edges_of(whole._edges, network._edges)
    needed, banned = (
        positions(whole, required, "required"),
        positions(whole, forbidden, "forbidden"),
    )
    if len(late := needed[edge[needed] < 0]):
        raise InputError(f"the earlier rounds lack required links: {name_links(whole, late)}")
    return {"required": edge[needed], "forbidden": edge[banned[edge[banned] >= 0]]}


def _edges_of(readings: EdgeList, network: EdgeList) -> Ints:
    """Each reading's edge in ``network``, or -1."""
    known, wanted = links.link_of(network), links.link_of(readings)
    order = np.argsort(known)
    found = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    return np.where(known[found] == wanted, found, -1)


def _means(edges: Ints, values: Floats, size: int) -> Floats:
    """NaN for an edge without a value."""
    counts = np.bincount(edges, minlength=size)
    return np.bincount(edges, values, size) / np.where(counts, counts, np.nan)
