"""Decide what a table holds: links, sites or a matrix. Flags come first, then structure."""

from itertools import combinations
from typing import Literal

from rstp.errors import InputError
from rstp.io.columns import Column
from rstp.io.decoded import NO_MATRIX, Undecided
from rstp.io.meaning.axes import Axes, could_be_degrees, find_axes, offered_axes, unnamed_axes
from rstp.io.meaning.ends import name_the_ends, possible_ends, share_labels
from rstp.io.meaning.profile import flags, is_numeric, listed
from rstp.io.meaning.rows import Rows
from rstp.io.names import is_familiar, words_of
from rstp.io.numbers import looks_like_nothing
from rstp.io.options import Options

_MOST_POINTS = 8  # of a row, that are tried in pairs


def kind_of(table: Rows, options: Options) -> Literal["links", "sites", "matrix"]:
    """Where the structure leaves it open, the error gives the flags for each reading."""
    if table.is_matrix:  # its reader has seen a square of costs
        return "matrix"
    if table.metric or (options.distance and options.nodes is None and not len(table)):
        return "sites"
    if options.kind == "matrix":
        raise InputError(NO_MATRIX)
    if options.kind:
        return options.kind
    if table.ends != "open":  # the format has links
        return "links"
    if not options.distance:
        if _is_hollow_square(table):
            raise Undecided(
                "this is a square of numbers with nothing on its diagonal, so it may be a matrix. "
                "Choose with\n  --format matrix\n  --format links"
            )
        return "links"
    if options.nodes is not None:
        return "links"
    found = find_axes(table, options)
    if len(found) == 1 and not _has_likelier(table, found[0]):
        return "sites"
    has_both_ends = any(axes_of_ends(found, **ends) for ends in possible_ends(table))
    if has_both_ends or (not found and _only_ends(table)):
        return "links"
    raise which_point(table, found)


def _is_hollow_square(table: Rows) -> bool:
    """Perhaps beside a column of labels, and under a header that names no link's parts."""
    size = len(table)
    if size < 3 or len(table.columns) - size not in (0, table.header is not None):
        return False
    square = table.columns[-size:]
    if {column.name for column in square} & {*map(str, table.columns[0].sample)}:
        return False  # labels that fit only in part are a fault, which is named later
    if sum(is_familiar(column.name) for column in square) > 1 or not all(map(is_numeric, square)):
        return False
    return all(looks_like_nothing(*column.cells([at])) for at, column in enumerate(square))


def _has_likelier(table: Rows, axes: Axes) -> bool:
    """Whether doubtful names stand beside two other columns that look like degrees."""
    return axes.is_doubtful and any(
        could_be_degrees(other) and not {*other} & {*axes} for other in unnamed_axes(table)
    )


def axes_of_ends(found: list[Axes], source: Column, target: Column) -> list[Axes]:
    """Two points that are named after these ends, or that give each recurring node one place."""
    pairs = [[*pair] for pair in combinations(found[:_MOST_POINTS], 2)]
    fitting = [pair for pair in pairs if _give_one_place(pair, source, target)]
    words = {*words_of(source.name), *words_of(target.name)}
    named = [pair for pair in pairs if any(words & {*axes.subject.split()} for axes in pair)]
    paired = [pair for pair in fitting if _are_named_as_ends(pair)]
    likely = [pair for pair in named if pair in fitting] + paired
    return next(iter(likely + fitting * share_labels(source, target) + named), [])


def _give_one_place(pair: list[Axes], source: Column, target: Column) -> bool:
    def places(end: Column, axes: Axes) -> set[tuple[str, ...]]:
        return {
            *zip(*(map(str, column.sample) for column in (end, *axes.roles.values())), strict=True)
        }

    both = (places(source, a) | places(target, b) for a, b in (pair, pair[::-1]))
    return any(len(own) <= 1.2 * len({node for node, *_ in own}) for own in both)  # but for typos


def _are_named_as_ends(pair: list[Axes]) -> bool:
    subjects = [f"node {' '.join(dict.fromkeys(axes.subject.split()))}" for axes in pair]
    return name_the_ends(*subjects) or name_the_ends(*subjects[::-1])


def _only_ends(table: Rows) -> bool:
    """Links without places, whose coordinates must come from another file."""
    return bool(table.positions) or (not unnamed_axes(table) and bool(possible_ends(table)))


def which_point(table: Rows, found: list[Axes]) -> InputError:
    if len(found) > 1:
        seen = " and ".join(f"({listed(axes.roles.values())})" for axes in found)
        seen = f"each row has several points: {seen}"
    elif table.header is None:
        seen = f"there is no header, and {table.place(0)} has {len(table.columns)} cells"
    else:
        seen = f"no two of the columns {listed(table.columns)} are plainly x and y, or lon and lat"
    offers = offered_axes(table, found if len(found) > 1 else [*unnamed_axes(table), *found])
    for ends in possible_ends(table)[:1]:
        offers += f"\n  {flags(table, ends)} --nodes FILE, if these are links"
    advice = f"Choose with{offers}" if offers else "Name the sites' place with --x and --y"
    return (Undecided if offers else InputError)(f"{seen}. {advice}")
