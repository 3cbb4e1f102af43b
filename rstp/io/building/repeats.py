"""Rows that repeat a link: opposite arcs become one link, and the rest stay parallel or merge."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rstp.arrays import Ints
from rstp.edgelist import EdgeList
from rstp.errors import InputError
from rstp.io.account import count, note, warn
from rstp.io.building import links
from rstp.io.meaning.profile import flags, is_clock
from rstp.io.meaning.roles import Meaning
from rstp.io.meaning.rows import Rows
from rstp.io.names import DELAYS, parse, words_of


def joined(
    edges: EdgeList, rows: Rows, meaning: Meaning, merge: bool, where: Callable[[int], str]
) -> EdgeList:
    if edges.two_way is not None:
        return links.pool(edges, (0, 1)) if merge else _arcs(edges, rows, meaning)
    if _are_streets(rows):
        return _streets(edges)
    if merge:
        return _merged(edges, rows)
    if rows.arcs != "none":
        return _undirected(edges, rows, where)
    _warn_of_parallel_edges(edges, rows, meaning)
    return edges


def _arcs(edges: EdgeList, rows: Rows, meaning: Meaning) -> EdgeList:
    """Arcs stay as they are listed, unless they repeat as the rows of a log do."""
    if rows.may_be_log and meaning.guessed - {"source", "target"} and len(edges.source):
        counts = links.rows_a_link(edges)
        if counts.max() > 1:
            _refuse_a_log(rows, meaning, bool(np.mean(counts > 1) > 0.5) and len(counts) > 2)
    return edges


def _are_streets(rows: Rows) -> bool:
    """Whether it says which links are one-way. Such a file lists the others in both directions."""
    return any("".join(words_of(column.name)) == "oneway" for column in rows.columns)


def _roughly(edges: EdgeList) -> EdgeList:
    """A length summed from the other end can differ in its last digits."""

    def rough(costs: np.ndarray) -> np.ndarray:
        digits, exponents = np.frexp(costs)
        return np.ldexp(digits.round(9), exponents)

    return replace(edges, lower=rough(edges.lower), upper=rough(edges.upper))


def _streets(edges: EdgeList) -> EdgeList:
    """Opposite arcs of one cost are one street. Any other arc is a street of its own."""
    kept = links.pair_arcs(_roughly(edges))[0]
    if len(kept) < len(edges.source):
        note(f"{len(edges.source):,} arcs as {count(len(kept), 'street')}")
    return edges.take(kept)


def _merged(edges: EdgeList, rows: Rows) -> EdgeList:
    """One link for two nodes, unless arcs show that several streets join them."""
    kept, lone, _ = links.pair_arcs(_roughly(edges))
    link, two_way = links.link_of(edges), np.setdiff1d(kept, lone)
    two_way = two_way[edges.source[two_way] != edges.target[two_way]]
    repeated, counts = np.unique(link[kept], return_counts=True)
    parallel = np.intersect1d(link[two_way], repeated[counts > 1])
    if not len(parallel):
        return links.pool(edges, (0, 1))
    if rows.arcs == "none":
        if not len(lone):  # else they are readings, of which some happen to agree
            warn(
                f"--merge fuses different links between {count(len(parallel), 'pair')} of nodes, "
                "each listed in both directions. To keep them parallel, add a column named oneway"
            )
        return links.pool(edges, (0, 1))
    note(f"different links between {count(len(parallel), 'pair')} of nodes kept parallel")
    own: Ints = np.where(np.isin(kept, two_way), -1 - kept, link[kept])
    return links.pool(edges.take(kept), (0, 1), own)


def _undirected(edges: EdgeList, rows: Rows, where: Callable[[int], str]) -> EdgeList:
    kept, lone, facing = links.pair_arcs(edges)
    if rows.arcs == "directed" and len(lone):
        raise InputError(
            "the graph is directed, but a spanning tree needs undirected links: use --merge to "
            "ignore directions and join the two of each link"
        )
    if len(facing):
        raise InputError(
            f"{where(int(facing[0]))}: the two directions of this link differ in cost. "
            "Use --merge for one interval that covers both"
        )
    if not rows.is_matrix and len(kept) < len(edges.source):
        note(f"{len(edges.source):,} arcs as {count(len(kept), 'link')}")
    return edges.take(kept)


def _warn_of_parallel_edges(edges: EdgeList, rows: Rows, meaning: Meaning) -> None:
    """Parallel edges are valid. But a link that is kept twice lets the rival use its other copy."""
    both_ways, how = links.lists_both_directions(edges), ""
    is_plain = all(column.name.casefold() == role for role, column in meaning.roles.items())
    if not is_plain and len(edges.source) and (counts := links.rows_a_link(edges)).max() > 1:
        are_costs_guessed = bool(meaning.guessed - {"source", "target"}) and rows.may_be_log
        if are_costs_guessed and counts.max() > 1 + both_ways:
            most_repeat = bool(np.mean(counts > 1 + both_ways) > 0.5) and len(counts) > 2
            _refuse_a_log(rows, meaning, most_repeat)
        if doubled := len(edges.source) - len(links.pair_arcs(_roughly(edges))[0]):
            how = f"{count(doubled, 'link')} in both directions"
        elif are_costs_guessed:
            how = f"{count(int((counts > 1).sum()), 'link')} more than once"
        if how and not both_ways:
            note(f"{count(int((counts > 1).sum()), 'link')} with parallel edges")
    if both_ways or links.are_mostly_doubled(edges):
        how = "every link in both directions" if both_ways else "most links more than once"
        note("both directions as parallel edges" if both_ways else "doubled links kept")
    if how:
        warn(
            f"it lists {how}, and they are taken as parallel edges. Use --merge to make each "
            "pair one link whose interval covers both"
        )


def _refuse_a_log(rows: Rows, meaning: Meaning, most_repeat: bool) -> None:
    costs = {role: c for role, c in meaning.roles.items() if role not in ("source", "target")}
    clocks = [c for c in rows.columns if c not in meaning.roles.values() and is_clock(c)]
    names = [parse(column.name) for column in costs.values()]
    are_delays = any(name.quantity & DELAYS or name.unit == "ms" for name in names)
    if (clocks and (most_repeat or are_delays)) or (most_repeat and are_delays):
        raise InputError(
            "links repeat, as in a log. Choose with\n  --merge, for one interval a link that "
            f"covers all its rows\n  {flags(rows, costs)}, to keep them as parallel edges"
        )
