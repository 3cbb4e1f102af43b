"""The first guess: which rows a decoded input has."""

from dataclasses import replace

from rstp.errors import InputError
from rstp.io.account import collecting, note
from rstp.io.decoded import Decoded, Features, Matrices, Sheets, Table
from rstp.io.meaning.axes import find_axes
from rstp.io.meaning.features import rows_of_features, with_text_lines
from rstp.io.meaning.matrices import rows_of_matrices
from rstp.io.meaning.roles import interpret
from rstp.io.meaning.rows import Rows, rows_of
from rstp.io.options import Options


def arrange(decoded: Decoded, options: Options, need_costs: bool) -> Rows:
    if isinstance(decoded, Matrices):
        rows = rows_of_matrices(decoded, options)
    elif isinstance(decoded, Features):
        rows = rows_of_features(decoded, options, need_costs)
    else:
        rows = rows_of(_chosen(decoded, options) if isinstance(decoded, Sheets) else decoded)
    if options.needs_geometry and options.nodes is None and options.kind != "sites":
        rows = with_text_lines(rows, options)
    if options.snap is not None and rows.shares is None:
        raise InputError("--snap joins lines, but there are none here that meet by their geometry")
    return replace(rows, crs=options.crs or rows.crs)


def _chosen(sheets: Sheets, options: Options) -> Table:
    """The one sheet that holds a network. Another may list its nodes, say."""
    names = list(sheets.tables)
    if len(names) > 1:
        names = [name for name in names if _is_a_network(sheets, name, options)] or names
    if len(names) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, names))} all hold edges: choose one with --sheet"
        )
    table = sheets.tables[names[0]](True)
    if sheets.has_others:
        note(f"the sheet {names[0]!r}")
    return table


def _is_a_network(sheets: Sheets, name: str, options: Options) -> bool:
    with collecting():
        top = rows_of(sheets.tables[name](False))
        try:
            if options.distance and options.nodes is None and find_axes(top, options):
                return True
            return top.header is not None and bool(interpret(top, options, need_costs=False))
        except InputError:
            return False
