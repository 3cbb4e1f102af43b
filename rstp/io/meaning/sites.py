"""Choose the columns of a table of sites or of nodes: their place, and their names."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from rstp.edgelist import is_missing
from rstp.errors import InputError
from rstp.io.account import warn
from rstp.io.columns import Column
from rstp.io.decoded import Undecided
from rstp.io.meaning.axes import Axes, find_axes
from rstp.io.meaning.ends import name_the_ends, possible_ends, share_labels
from rstp.io.meaning.kinds import which_point
from rstp.io.meaning.profile import flags, is_fractional, is_text, listed, mostly, named_column
from rstp.io.meaning.rows import Rows
from rstp.io.names import COORDINATES, IDS, words_of
from rstp.io.options import Options
from rstp.io.points import looks_placed


class SiteColumns(NamedTuple):
    axes: Axes
    name: Column | None


def site_columns(rows: Rows, options: Options, wanted: Sequence[Hashable] = ()) -> SiteColumns:
    """With ``wanted``, the rows only give places to those nodes of another file."""
    if len(found := find_axes(rows, options)) != 1:
        raise which_point(rows, found)
    [axes], name = found, named_column(rows, "name", options.name)
    if wanted:
        return SiteColumns(axes, _naming(rows, axes, wanted) if name is None else name)
    guess = _likeliest_names(rows, axes, options)
    if options.kind != "sites":
        _warn_of_other_readings(rows, axes)
    return SiteColumns(axes, guess if name is None else name)


def _naming(rows: Rows, axes: Axes, wanted: Sequence[Hashable]) -> Column:
    """The column that has most of the wanted labels."""
    labels = {*map(str, wanted)}

    def merit(column: Column) -> tuple[int, bool]:
        cells = (str(cell).strip() for cell in column.cells(range(len(rows))))
        return len(labels.intersection(cells)), bool({*IDS} & {*words_of(column.name)})

    if not (columns := [column for column in rows.columns if column not in axes]):
        raise InputError("the coordinates need a column that names each node")
    return max(columns, key=merit)


def _likeliest_names(rows: Rows, axes: Axes, options: Options) -> Column | None:
    """The column that is named most like names, of those that tell all sites apart."""

    def rank(column: Column) -> tuple[bool, int]:
        words = words_of(column.name)
        likeness = next((at for at, word in enumerate(IDS) if word in words), len(IDS))
        return len(column.coded[1]) < len(rows), likeness

    others = [c for c in rows.columns if c not in axes and not mostly(c, looks_placed)]
    others = [c for c in others if not (rows.axes and COORDINATES & {*words_of(c.name)})]
    if rows.header is None and others and options.kind != "sites":
        _doubt_three_columns(rows, others[0])
    fitting = [
        column
        for column in others
        if (rows.header is None and not is_fractional(column))
        or is_text(column)
        or {*IDS} & {*words_of(column.name)}
        if any(not is_missing(cell) and cell != "" for cell in column.sample)
    ]
    return min(fitting, key=rank) if fitting[1:] else next(iter(fitting), None)


def _doubt_three_columns(rows: Rows, first: Column) -> None:
    """Without a header, they are a name, x and y only if the first can be names."""
    if is_fractional(first):
        raise Undecided(
            "three numbers a row could be x, y and z. Choose with\n  --x 1 --y 2\n  --x 2 --y 3"
        )
    if len(first.coded[1]) < len(rows):
        raise Undecided(
            "the first column repeats, so these may be links and not sites. Choose with\n"
            "  --nodes FILE, for links\n  --format sites"
        )


def _warn_of_other_readings(rows: Rows, axes: Axes) -> None:
    if axes.is_doubtful:
        warn(
            f"{listed(axes.roles.values())} are taken as each site's place. Confirm with "
            f"{flags(rows, axes.roles)}, or name others"
        )
    for ends in possible_ends(rows)[:1]:
        source, target = ends.values()
        if name_the_ends(source.name, target.name) and share_labels(source, target):
            warn(
                "each row is taken as a site. Confirm with --format sites, or if they are links, "
                f"use {flags(rows, ends)} --nodes FILE"
            )
