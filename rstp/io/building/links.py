"""Rows that concern one link: readings to pool, and arcs that are two halves of a road."""

from dataclasses import replace

import numpy as np

from rstp.arrays import Floats, Ints, as_decimals
from rstp.edgelist import EdgeList
from rstp.io.options import Options


def link_of(edges: EdgeList) -> Ints:
    """A number for each edge, the same for all edges between two nodes that lead the same way."""
    first, second = np.minimum(edges.source, edges.target), np.maximum(edges.source, edges.target)
    link = first * len(edges.nodes) + second
    if edges.two_way is None:
        return link
    return 3 * link + np.where(edges.two_way, 0, 1 + (edges.source > edges.target))


def rows_a_link(edges: EdgeList) -> Ints:
    return np.unique(link_of(edges), return_counts=True)[1]


def lists_both_directions(edges: EdgeList) -> bool:
    forward, backward = edges.source < edges.target, edges.source > edges.target
    if not 0 < forward.sum() == backward.sum():
        return False
    links = link_of(edges)
    return np.array_equal(np.sort(links[forward]), np.sort(links[backward]))


def pair_arcs(edges: EdgeList) -> tuple[Ints, Ints, Ints]:
    """Match opposite arcs of equal cost.

    Returns the arcs to keep, those that have no match, and those that face one of another cost.
    """
    links, is_back = link_of(edges), edges.source > edges.target
    order = np.lexsort((is_back, edges.upper, edges.lower, links))
    keys = links[order], edges.lower[order], edges.upper[order]
    is_first = np.ones(len(order), bool)
    is_first[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    group, starts, back = np.cumsum(is_first) - 1, np.flatnonzero(is_first), is_back[order]
    backs, fronts = (np.bincount(group, side).astype(np.int64)[group] for side in (back, ~back))
    rank = np.arange(len(order)) - starts[group] - back * fronts  # among its group's like arcs
    is_lone = (rank >= np.minimum(backs, fronts)) & (edges.source != edges.target)[order]
    matched = np.flatnonzero(back & ~is_lone)
    dropped = np.maximum(order[matched], order[matched - fronts[matched]])
    lone = np.sort(order[is_lone])
    facing = np.isin(
        links[lone], np.intersect1d(links[lone[is_back[lone]]], links[lone[~is_back[lone]]])
    )
    return np.delete(np.arange(len(order)), dropped), lone, lone[facing]


def pool(edges: EdgeList, quantiles: tuple[float, float], links: Ints | None = None) -> EdgeList:
    """One edge a link, in order of first appearance. Quantiles interpolate as NumPy's do."""
    links = link_of(edges) if links is None else links
    _, first, counts = np.unique(links, return_index=True, return_counts=True)
    starts, order, bounds = np.cumsum(counts) - counts, np.argsort(first), []
    for values, quantile in zip((edges.lower, edges.upper), quantiles, strict=True):
        rising = values[np.lexsort((values, links))]
        rank = quantile * (counts - 1)
        below, above = (rising[starts + edge(rank).astype(int)] for edge in (np.floor, np.ceil))
        bounds.append(tidy(below + rank % 1 * (above - below), values, quantile)[order])
    return replace(edges.take(first[order]), lower=bounds[0], upper=bounds[1])


def tidy(computed: Floats, values: Floats, factor: float | Floats) -> Floats:
    """Undo float noise where short decimals went in, so that answers stay exact."""
    decimals = as_decimals(values), as_decimals(np.array(factor, float, ndmin=1))
    if decimals[0] and decimals[1]:
        places = decimals[0][1] + decimals[1][1]
        if np.abs(computed).max(initial=0) * 10.0**places < 1e14:
            return computed.round(places) + 0.0
    return computed


def widened(
    lower: Floats, upper: Floats, options: Options, is_tidy: bool = True
) -> tuple[Floats, Floats]:
    """By the spread or the factors. Without tidying, no edge's costs depend on the other edges."""
    clean = tidy if is_tidy else lambda computed, *_: computed
    if options.factors is not None:
        factors = np.array(options.factors, float)
        least, most = np.outer(factors, lower).min(axis=0), np.outer(factors, upper).max(axis=0)
        return clean(least + 0.0, lower, factors), clean(most + 0.0, upper, factors)
    if spread := options.spread:
        least, most = lower - spread * np.abs(lower), upper + spread * np.abs(upper)
        return clean(least, lower, spread), clean(most, upper, spread)
    return lower, upper


def are_mostly_doubled(edges: EdgeList) -> bool:
    """Of a large network, only the links at some of the nodes are counted."""
    every = 1 << (len(edges.source) >> 17).bit_length()
    some = np.flatnonzero(np.minimum(edges.source, edges.target) & (every - 1) == 0)
    counts = rows_a_link(replace(edges, features=None).take(some))
    return len(counts) > 1 and 2 * int((counts > 1).sum()) > len(counts)
