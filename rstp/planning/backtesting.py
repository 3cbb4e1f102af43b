"""Build trees from a log's earlier rounds, and see how they fare on its later ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rstp.api.solve import solve
from rstp.arrays import Floats, Ints, sort_keys
from rstp.edgelist import EdgeList
from rstp.errors import InputError
from rstp.graph.mst import minimum_spanning_tree
from rstp.instance import Instance
from rstp.io.building import links
from rstp.io.rounds import read_rounds
from rstp.preprocess.unpacking import unpack
from rstp.result import Status

_QUANTILES = ((0.0, 1.0), (0.05, 0.95), (0.25, 0.75))


@dataclass(frozen=True)
class Backtest:
    """A tree's *excess* in a round is its cost above that round's MST."""

    rows: list[dict[str, Any]]
    earlier: int  # rounds
    later: int
    mean_best: float
    reading: dict[str, Any]
    notes: list[str]


def backtest(
    file: Any, clock: str | None, train: float, time_limit: float | None, **options: Any
) -> Backtest:
    if not 0 < train < 1:
        raise InputError(f"the share of rounds to build from must be between 0 and 1, not {train}")
    quantiles = [options.pop("quantiles")] if options.get("quantiles") else _QUANTILES
    readings, rounds = read_rounds(file, clock, **options)
    total = int(rounds.max()) + 1
    if total < 2:
        raise InputError("the log has one round only, and a backtest needs an earlier and a later")
    earlier = min(max(1, round(train * total)), total - 1)
    past = readings.take(np.flatnonzero(rounds < earlier))
    try:
        network = Instance(links.pool(past, (0.5, 0.5)))
    except InputError as error:
        raise InputError(f"in the first {earlier:,} rounds, {error}") from None
    edge, graph = _edges_of(readings, network._edges), unpack(network)[0]
    means = _means(edge[rounds < earlier], past.lower, network.num_edges)

    trees: dict[str, tuple[Ints, str]] = {}
    for low, high in quantiles:
        result = solve(Instance(links.pool(past, (low, high))), time_limit=time_limit)
        if result.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        name = f"least regret, {100 * low:g}% to {100 * high:g}%"
        trees[name] = np.array(result.edges, np.int64), result.status.value
    for name, costs in (("means", means), ("medians", network.lower)):
        trees[f"MST of the {name}"] = minimum_spanning_tree(graph, sort_keys(costs.copy())), ""

    costs, bests, excess, gaps = means, [], [], 0
    order = np.flatnonzero(edge >= 0)
    order = order[np.argsort(rounds[order], kind="stable")]
    for number, rows in enumerate(np.split(order, np.searchsorted(rounds[order], range(1, total)))):
        fresh = _means(edge[rows], readings.lower[rows], network.num_edges)
        costs = np.where(np.isnan(fresh), costs, fresh)
        if number >= earlier:
            gaps += int(np.isnan(fresh).sum())
            bests.append(costs[minimum_spanning_tree(graph, sort_keys(costs))].sum())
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
