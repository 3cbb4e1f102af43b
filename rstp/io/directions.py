"""Read a network for routes. Its format or the caller says which way each link leads."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from rstp.arcs import Arcs
from rstp.arrays import Flags, Ints
from rstp.edgelist import EdgeList
from rstp.errors import InputError, shown
from rstp.instance import Instance
from rstp.io.account import Account, collecting, count, note
from rstp.io.building import links
from rstp.io.building.builder import Builder
from rstp.io.columns import Column
from rstp.io.formats.tntp import with_flow
from rstp.io.keywords import naming_keywords
from rstp.io.meaning.kinds import kind_of
from rstp.io.meaning.profile import flags, named_column
from rstp.io.meaning.rows import Rows
from rstp.io.names import is_oneway
from rstp.io.numbers import looks_lost
from rstp.io.options import ReadOptions
from rstp.io.reading import blaming, checked_options, meaning_of, opened, places_of, read_network
from rstp.io.source import name_of, read_bytes

_FORWARD, _BOTH, _BACKWARD = 1, 0, -1
_WAYS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ft"), _FORWARD),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both"), _BOTH),
    **dict.fromkeys(("-1", "reverse", "tf"), _BACKWARD),
}
_TWO_ARCS = "each link as two arcs with independent costs (--directed keeps its direction)"


@naming_keywords
def read_arcs(
    file: Any,
    *,
    directed: bool | None = None,
    oneway: str | int | None = None,
    flow: Any = None,
    **options: Unpack[ReadOptions],
) -> Arcs:
    """Read a network for `route`, from a file or from a Python object.

    A directed format keeps its directions. In any other, each link is two arcs. If it looks
    directed all the same, it is refused until ``directed`` or ``oneway`` decides.

    Parameters
    ----------
    file : path, file object or object
        As for `read`.
    directed : bool, optional
        If true, each row is one arc. If false, each row is two.
    oneway : str or int, optional
        The column that says which rows are one arc: yes or no, or -1 for one that leads backwards.
    flow : path, optional
        For a TNTP network, its flow file. Each arc then costs from its free-flow time to its time
        at equilibrium.
    **options
        Those of `read`.

    Returns
    -------
    Arcs

    Raises
    ------
    InputError
        If the input cannot be read, its directions are in doubt, or a cost is negative.

    Examples
    --------
    >>> import rstp
    >>> rstp.read_arcs([("a", "b", 1, 3), ("b", "c", 2, 2)])
    <Arcs: 3 nodes, 4 arcs>
    >>> rstp.read_arcs([("a", "b", 1, 3), ("b", "a", 2, 2)], directed=True)
    <Arcs: 2 nodes, 2 arcs>
    """
    if directed not in (None, True, False):
        raise InputError(f"directed must be True or False, not {directed!r}")
    if directed is not None and oneway is not None:
        raise InputError("give --oneway, or one of --directed and --undirected: not both")
    if options.get("maximize") or options.get("largest_component"):
        raise InputError("--maximize and --largest-component are for trees, and not for routes")
    settings, account = checked_options(dict(options)), Account()
    with collecting(account):
        with opened(file, settings, not settings.distance) as rows:
            if not len(rows) and not rows.nodes:
                raise InputError("the network is empty: it has no nodes and no arcs")
            are_sites = not len(rows) or kind_of(rows, settings) == "sites"
            if not are_sites:
                if flow is not None:
                    rows = with_flow(rows, read_bytes(flow), name_of(flow))
                rows, ways = _ways(rows, directed, oneway)
                builder = Builder(rows, meaning_of(rows, settings), settings, ways)
        if are_sites:
            whole = read_network(file, **options)
            return two_way(whole._edges if isinstance(whole, Instance) else whole)
        places = places_of(builder.labels, settings)
        with blaming(file):
            edges = builder.edges(places)
            if directed is None and oneway is None:
                edges = _undecided(edges, rows, builder.is_log)
            elif directed is False:
                edges = _each_two_way(edges)
            elif oneway is not None:
                _refuse_doubled_streets(edges)
            if rows.zones:
                note(f"no route through the {count(len(rows.zones), 'zone')}")
            network = Arcs(replace(edges, reading=builder.reading()), rows.zones)
    account.log(name_of(file))
    return network


def two_way(edges: EdgeList) -> Arcs:
    """From a network that is known to be undirected."""
    return Arcs(replace(edges, two_way=np.ones(len(edges.source), bool)))


def _each_two_way(edges: EdgeList) -> EdgeList:
    note(_TWO_ARCS)
    return replace(edges, two_way=np.ones(len(edges.source), bool))


def _ways(rows: Rows, directed: bool | None, oneway: str | int | None) -> tuple[Rows, Ints | None]:
    """Which way each row leads, or None if they are to be read as for a tree."""
    if directed is False:
        return rows, None
    if oneway is not None and (column := named_column(rows, "oneway", oneway)):
        ways = _read_ways(rows, column)
        note(f"{np.count_nonzero(ways):,} of {len(ways):,} links one-way, by {shown(column.name)}")
        return replace(rows, columns=[own for own in rows.columns if own is not column]), ways
    if directed and rows.is_undirected:
        raise InputError("this graph is undirected, so the order of a link's ends means nothing")
    hints = [column for column in rows.columns if is_oneway(column.name)]
    if not directed and rows.arcs == "none" and hints:
        choices = "--undirected, to take every row both ways"
        if not rows.is_undirected:
            choices = f"--directed, if each row is one arc\n  {choices}"
        raise InputError(
            f"the column {hints[0].name!r} seems to say which links are one-way. Choose with\n  "
            f"{flags(rows, {'oneway': hints[0]})}\n  {choices}"
        )
    if rows.is_undirected:
        return rows, None
    is_both = np.zeros(len(rows), bool) if directed or not rows.two_way else np.array(rows.two_way)
    return rows, np.where(is_both, _BOTH, _FORWARD)


def _read_ways(rows: Rows, column: Column) -> Ints:
    codes, cells = column.coded
    if all(map(looks_lost, cells)):
        raise InputError(
            f"the column {column.name!r} is blank, so it gives no direction: use --directed or "
            "--undirected"
        )
    ways = []
    for code, cell in enumerate(cells):
        word = str(cell).strip().casefold().removesuffix(".0")
        if word not in _WAYS and not looks_lost(cell):
            where = rows.place(int(np.argmax(codes == code)))
            raise InputError(
                f"{where}: {column.name!r} is {str(cell)!r:.40}, but it must be yes, no, or -1 for "
                "a link that leads backwards"
            )
        ways.append(_WAYS.get(word, _BOTH))
    return np.array(ways, np.int64)[codes]


def _has_opposite(edges: EdgeList) -> Flags:
    nodes, is_loop = len(edges.nodes), edges.source == edges.target
    there, back = edges.source * nodes + edges.target, edges.target * nodes + edges.source
    return np.isin(back, there) & ~is_loop


def _undecided(edges: EdgeList, rows: Rows, is_log: bool) -> EdgeList:
    """With no flag. The rows have been built as arcs, unless the format is undirected."""
    if edges.two_way is None:
        return _each_two_way(edges)
    is_triangle = rows.is_matrix and len({*np.sign(edges.source - edges.target).tolist()}) == 1
    if rows.arcs != "none" and not is_triangle:
        return edges
    has_opposite = _has_opposite(edges)
    if not has_opposite.any():
        return _each_two_way(edges)
    _, lone, facing = links.pair_arcs(replace(edges, two_way=None))
    if not len(lone) or (is_log and len(facing) == len(lone)):
        note("every link is listed both ways, so each way as one arc")
        return edges
    at = int(facing[0]) if len(facing) else int(has_opposite.argmax())
    a, b = (shown(edges.nodes[ends[at]]) for ends in (edges.source, edges.target))
    why = "with different costs" if len(facing) else "and other links only one way"
    raise InputError(
        f"it looks directed: it lists {a} - {b} both ways, {why}. Choose with\n  --directed, if "
        "each row is one arc\n  --undirected, to take every row both ways"
    )


def _refuse_doubled_streets(edges: EdgeList) -> None:
    """A street that is there twice would let the rival use the copy that the route does not."""
    streets = replace(edges.take(np.flatnonzero(np.array(edges.two_way))), two_way=None)
    if links.lists_both_directions(streets):
        raise InputError(
            "its two-way links are listed in both directions already, so each row is one arc: use "
            "--directed in place of --oneway"
        )


def as_arcs(network: Any, **options: Any) -> Arcs:
    """Take Arcs, an Instance, or anything that ``read_arcs`` takes."""
    if not isinstance(network, Instance):
        return read_arcs(network, **options)
    if isinstance(network, Arcs) and not options:
        return network
    if isinstance(network, Arcs) or options.keys() - {"directed"} or options.get("directed"):
        raise InputError(
            f"this network has been read already, so {min(options)} comes too late: give it to "
            "rstp.read_arcs"
        )
    return two_way(network._edges)
