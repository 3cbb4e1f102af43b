"""From a file's raw edges to intervals: given outright, pooled from measurements, or spread."""

import logging
import unicodedata
from dataclasses import replace

import numpy as np

from rstp.arrays import Floats, Ints, as_decimals
from rstp.edgelist import EdgeList, edge_list
from rstp.errors import InputError
from rstp.io.numbers import plain_numbers
from rstp.io.options import Options, Records

_log = logging.getLogger("rstp")


def to_edges(records: Records, options: Options, name: str) -> EdgeList:
    columns = dict(records.columns)
    ends = columns.pop("source"), columns.pop("target")
    costs = plain_numbers(columns, records.place, records.separator, options.decimal)
    measured = "value" in costs
    names = ("value", "value") if measured else ("lower", "upper")
    edges = edge_list(*ends, costs[names[0]], costs[names[1]], records.nodes, records.place, names)
    edges = replace(edges, positions=records.positions)
    _note_lookalikes(edges, name)

    pooling = measured and (options.spread is None or options.quantiles is not None)
    if records.directed and not (pooling or options.merge):
        raise InputError(
            "the graph is directed, but a spanning tree needs undirected links: use --merge to "
            "ignore directions and join the two of each link"
        )
    if pooling or options.merge:
        rows, edges = len(edges.source), _pool(edges, options.quantiles or (0, 1))
        if pooling and rows == len(edges.source) and options.spread is None:
            raise InputError(
                "missing columns lower and upper, and each link has just one value: give the "
                "uncertainty with --spread, such as --spread 10%"
            )
        if pooling and not options.quantiles:
            _log.warning(
                "%s: %d measurements make %d links, each from its least value to its greatest. "
                "Use --quantiles to leave outliers out.",
                *(name, rows, len(edges.source)),
            )
    elif _lists_both_directions(edges):
        _log.warning(
            "%s lists every link in both directions, and they are taken as parallel edges. Use "
            "--merge to make each pair one link whose interval covers both.",
            name,
        )
    if options.spread:
        lower = _tidy(
            edges.lower - options.spread * np.abs(edges.lower), edges.lower, options.spread
        )
        upper = _tidy(
            edges.upper + options.spread * np.abs(edges.upper), edges.upper, options.spread
        )
        edges = replace(edges, lower=lower, upper=upper)
    return edges


def _links(edges: EdgeList) -> Ints:
    """A number for each edge, the same for all edges between two nodes."""
    first, second = np.minimum(edges.source, edges.target), np.maximum(edges.source, edges.target)
    return first * len(edges.nodes) + second


def _lists_both_directions(edges: EdgeList) -> bool:
    forward, backward = edges.source < edges.target, edges.source > edges.target
    if not 0 < forward.sum() == backward.sum():
        return False
    links = _links(edges)
    return np.array_equal(np.sort(links[forward]), np.sort(links[backward]))


def _pool(edges: EdgeList, quantiles: tuple[float, float]) -> EdgeList:
    """One edge a link, in order of first appearance. Quantiles interpolate as NumPy's do."""
    links = _links(edges)
    _, first, counts = np.unique(links, return_index=True, return_counts=True)
    starts, order, bounds = np.cumsum(counts) - counts, np.argsort(first), []
    for values, quantile in zip((edges.lower, edges.upper), quantiles, strict=True):
        rising = values[np.lexsort((values, links))]
        rank = quantile * (counts - 1)
        below, above = (rising[starts + edge(rank).astype(int)] for edge in (np.floor, np.ceil))
        bounds.append(_tidy(below + rank % 1 * (above - below), values, quantile)[order])
    return replace(edges.take(first[order]), lower=bounds[0], upper=bounds[1])


def _tidy(computed: Floats, values: Floats, factor: float) -> Floats:
    """Undo float noise where short decimals went in, so that answers stay exact."""
    decimals = as_decimals(values), as_decimals(np.array([factor], float))
    if decimals[0] and decimals[1]:
        places = decimals[0][1] + decimals[1][1]
        if np.abs(computed).max(initial=0) * 10.0**places < 1e14:
            return computed.round(places) + 0.0
    return computed


def _note_lookalikes(edges: EdgeList, name: str) -> None:
    seen: dict[str, object] = {}
    for label in edges.nodes:
        other = seen.setdefault(unicodedata.normalize("NFKC", str(label)).casefold().strip(), label)
        if other is not label:
            _log.warning(
                "%s: %a and %a look alike, but are taken as two nodes.", name, other, label
            )
            return
