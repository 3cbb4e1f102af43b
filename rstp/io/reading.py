"""One path for every input, in three steps: decode it, guess what it means, and build the edges."""

import codecs
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any, Unpack

from rstp.edgelist import EdgeList
from rstp.errors import InputError, unknown
from rstp.geometry.sites import Sites
from rstp.geometry.systems import system_of
from rstp.instance import Instance
from rstp.io.account import Account, collecting, count, note, notes
from rstp.io.building.builder import Builder
from rstp.io.building.coordinates import Places, node_coordinates, some_of
from rstp.io.building.sites import build_sites
from rstp.io.decoded import USE_DISTANCE, Decoded, Matrices, Table, Undecided
from rstp.io.formats import decode, explaining_foreign
from rstp.io.formats.objects import read_object
from rstp.io.keywords import naming_keywords
from rstp.io.meaning.arranging import arrange
from rstp.io.meaning.axes import find_axes
from rstp.io.meaning.kinds import kind_of
from rstp.io.meaning.roles import Meaning, interpret
from rstp.io.meaning.rows import Lacking, Rows
from rstp.io.meaning.sites import site_columns
from rstp.io.options import Options, ReadOptions
from rstp.io.source import is_file, name_of, read_bytes, with_companions

_FOR_NODES = ("encoding", "decimal", "x", "y", "name", "crs", "zone")  # --nodes FILE heeds these


@naming_keywords
def read(file: Any, **options: Unpack[ReadOptions]) -> Instance:
    """Read a network from a file or from a Python object.

    It works out the format and the meaning of each column. The instance's ``reading`` says what it
    decided, and doubts go to the ``rstp`` logger as warnings. The options override its guesses.
    Give a column by its name, or by its number from 1.

    Parameters
    ----------
    file : path, file object or object
        A table, a matrix, a graph file or a map file, or ``"-"`` for standard input. Or a list of
        ``(source, target, lower, upper)``, a data frame, a graph, a pair of matrices, or points.
    source, target : str or int, optional
        The columns of an edge's two ends.
    lower, upper : str or int, optional
        The columns of its interval.
    value : str or int, optional
        The column of a single cost, or of repeated readings.
    spread : float, optional
        Widen each value by this fraction each way: 0.1 gives 90% to 110% of it.
    factors : (float, float), optional
        Or take it from one multiple of the value to another.
    quantiles : (float, float), optional
        Make each interval from these quantiles of an edge's readings, not from their extremes.
    deviation : str or int, optional
        The column of a standard deviation around ``value``.
    sigmas : float, optional
        How many deviations each way. The default is one.
    times : str or int, optional
        Multiply the costs by this column, or by each edge's length if it is ``"distance"``. Lengths
        are converted to a unit that the prices' name has, or that follows a colon:
        ``"distance:m"``.
    distance : bool, default False
        Take lengths as the costs. With a list of sites, every pair is an edge. It needs ``spread``
        or ``factors``.
    merge : bool, default False
        Make one edge of all rows that join the same two nodes.
    missing : float, optional
        A number that stands for no reading or no edge, such as -1.
    keep_zeros : bool, default False
        Take zeros for real costs, where they might have meant that.
    upper_matrix : path or array, optional
        The upper costs, if ``file`` is a matrix of the lower ones.
    nodes : path or object, optional
        A table of the nodes' coordinates.
    x, y, name : str or int, optional
        The columns of a site's coordinates and its name.
    crs : str, optional
        The coordinate system, such as ``"EPSG:4326"`` or ``"planar"``.
    skip_unplaced : bool, default False
        Leave out the sites that have no coordinates.
    zone : str or int, optional
        The column of each site's own system: a UTM zone such as ``32N``, or an EPSG code.
    snap : float or str, optional
        Split a map's lines where they share a vertex, and join ends within this distance. It may
        have a unit, as ``"5m"`` has. A bare number is in the unit of the lengths.
    join_crossings : bool, default False
        Also join lines wherever they cross.
    maximize : bool, default False
        Take the values as merits, such as bandwidths, so that the tree should have a large total.
    largest_component : bool, default False
        Of a disconnected network, keep only the component with the most nodes.
    format : str, optional
        The file's format, or what a table holds: ``"links"``, ``"sites"`` or ``"matrix"``.
    sheet, layer : str, optional
        Which sheet of a workbook, or layer of a map file.
    encoding, separator, decimal : str, optional
        Of a text file: its encoding, the character between cells, and the decimal mark.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If the input cannot be read, could mean two things, or is not connected. The message
        names the place, and the option that would settle it.

    Examples
    --------
    >>> import io, rstp
    >>> table = io.StringIO("from,to,km\\na,b,10\\nb,c,20\\n")
    >>> rstp.read(table, spread=0.1).upper.tolist()
    [11.0, 22.0]
    >>> rstp.read([(0, 0), (3, 4), (6, 1)], distance=True, factors=(1, 1.5))
    <Instance: 3 nodes, 3 edges>
    """
    edges = read_network(file, **options)
    if isinstance(edges, Instance):
        return edges
    with blaming(file):
        try:
            return Instance(edges)
        except InputError as error:
            advice = "--each-component" if is_file(file) else "rstp.read_components"
            advice += ", or keep only the --largest-component"
            if edges.features and edges.features[0].get("geometry"):
                advice += _ways_to_join(Options(**options))
            raise InputError(f"{error}. Solve each alone with {advice}") from None


def _ways_to_join(options: Options) -> str:
    ways = ["--snap 0 splits them at junctions in mid-line"] * (options.snap is None)
    ways += ["--snap 5m joins those within that distance"]
    ways += ["--join-crossings joins those that cross"] * (not options.join_crossings)
    return f". If its lines should meet, {', and '.join(ways)}"


@naming_keywords
def read_components(file: Any, **options: Unpack[ReadOptions]) -> list[Instance]:
    """Read a network that may be disconnected, as one instance for each component.

    Parameters
    ----------
    file : path, file object or object
        As for `read`.
    **options
        Those of `read`.

    Returns
    -------
    list of Instance

    Raises
    ------
    InputError
        If the network or an argument is not valid. The message names the cause.

    Examples
    --------
    >>> import rstp
    >>> rstp.read_components([("a", "b", 1, 2), ("c", "d", 1, 2)])
    [<Instance: 2 nodes, 1 edges>, <Instance: 2 nodes, 1 edges>]
    """
    edges = read_network(file, **options)
    if isinstance(edges, Instance):
        return [edges]
    return [Instance(part) for part, _ in edges.components()]


def read_network(file: Any, **options: Any) -> EdgeList | Sites:
    """A list of edges, which may be disconnected, or sites."""
    settings, account = checked_options(options), Account()
    with collecting(account):
        with opened(file, settings, not settings.distance) as rows:
            if not len(rows) and not rows.nodes:
                raise InputError("the network is empty: it has no nodes and no edges")
            own = settings if len(rows) else Options()
            are_sites = kind_of(rows, settings) == "sites"
            if are_sites and settings.maximize:
                raise InputError("the costs of sites are their distances, so leave out --maximize")
            builder = None if are_sites else Builder(rows, meaning_of(rows, own), own)
        places = places_of(builder.labels if builder else rows.nodes, settings)
        with blaming(file):
            if builder:
                network: EdgeList | Sites = _finished(builder.edges(places), settings)
            else:
                rows = replace(rows, **places._asdict()) if places else rows
                is_table = len(rows) and not rows.metric
                columns = site_columns(rows, settings) if is_table else None
                network = build_sites(rows, columns, settings)
    account.log(name_of(file))
    return network


def _finished(edges: EdgeList, options: Options) -> EdgeList:
    if options.largest_component and len(parts := [own for own, _ in edges.components()]) > 1:
        largest = max(parts, key=lambda part: len(part.nodes))
        nodes = [node for part in parts if part is not largest for node in part.nodes]
        note(
            f"{count(len(parts) - 1, 'smaller component')} left out, with "
            f"{count(len(edges.source) - len(largest.source), 'link')} and "
            f"{count(len(nodes), 'node')}: {some_of(nodes)}"
        )
        edges = largest
    if options.maximize:
        note("larger values as better (a network's own file has them negated, as costs)")
        edges = edges.negated()
    assert edges.reading
    guesses = tuple(dict.fromkeys((*edges.reading.guesses, *notes())))
    return replace(edges, reading=replace(edges.reading, guesses=guesses))


@contextmanager
def opened(file: Any, options: Options, need_costs: bool = True) -> Iterator[Rows]:
    """An input's rows. An error within names the file, or says that it is of no format of ours."""
    with blaming(file):
        data = with_companions(read_bytes(file), file) if is_file(file) else None
        with explaining_foreign(data):
            if data is None:
                decoded = read_object(file, options)
            else:
                decoded = decode(data, options, need_costs)
                if isinstance(decoded, Table | Matrices) and decoded.separator:
                    decoded = replace(decoded, guarded=data.startswith(codecs.BOM_UTF8))
            del data
            yield arrange(_with_upper_matrix(decoded, options), options, need_costs)


def _with_upper_matrix(lower: Decoded, options: Options) -> Decoded:
    if (file := options.upper_matrix) is None:
        return lower
    with blaming(file):
        upper = (
            decode(read_bytes(file), options, True) if is_file(file) else read_object(file, options)
        )
    if not isinstance(lower, Matrices) or not isinstance(upper, Matrices):
        raise InputError("--upper-matrix needs two matrices: the lower costs and the upper")
    return replace(lower, matrices=[lower.matrices[0], upper.matrices[0]])


def meaning_of(rows: Rows, options: Options) -> Meaning:
    try:
        return interpret(rows, options, need_costs=not options.distance)
    except (Lacking, Undecided) as error:
        has_lines = rows.features and rows.features[0].get("geometry")
        has_places = options.nodes is not None or rows.positions or find_axes(rows, options)
        if not options.distance and (has_lines or has_places):
            raise type(error)(f"{error}\n{USE_DISTANCE}") from None
        raise


def places_of(labels: Sequence[Hashable], options: Options) -> Places | None:
    """From ``--nodes FILE``. How that was read is worth a note only if the costs rest on it."""
    if options.nodes is None:
        return None
    shared = {name: getattr(options, name) for name in _FOR_NODES}
    own = Options(**shared, format="sites", distance=True, spread=0)
    with collecting() as account, opened(options.nodes, own, need_costs=False) as rows:
        columns = None if rows.positions else site_columns(rows, own, labels)
        places = node_coordinates(rows, columns, labels, own)
    for text in account.notes if options.needs_geometry else ():
        note(text)
    account.log(name_of(options.nodes))
    return places


def checked_options(options: dict[str, Any]) -> Options:
    known = [option.name for option in fields(Options)]
    for name in options:
        if name in ("directed", "oneway", "flow"):
            raise InputError(f"{name} is for routes: read the network with rstp.read_arcs")
        if name not in known:
            raise unknown("option", name, known)
    settings = Options(**options)
    system_of(settings.crs)  # refuses one that is not known
    return settings


@contextmanager
def blaming(file: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not is_file(file):
            raise
        raise type(error)(f"{name_of(file)}: {error}") from None
