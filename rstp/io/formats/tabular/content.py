"""From rows of cells to matrices or a table: one path for text files and for sheets."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rstp.io.account import note
from rstp.io.decoded import Matrix, Table
from rstp.io.formats.tabular import body
from rstp.io.formats.tabular.layout import Layout, Row
from rstp.io.formats.tabular.matrix_layout import find_matrices, may_be_matrix
from rstp.io.options import Options


def matrices_in(
    top: Sequence[Row], rows: Iterable[Row], options: Options, need_costs: bool
) -> list[Matrix] | None:
    if not may_be_matrix(top, options, need_costs):
        return None
    return find_matrices(rows, options.kind == "matrix")


def table_in(
    format: str,
    top: Sequence[Row],
    rows: Callable[[], Iterable[Row]],
    layout: Layout,
    may_give_sizes: bool,
    noun: str = "line",
    quickly: Callable[[Layout], Any] = lambda layout: None,
) -> Table:
    """``quickly`` may give the columns and each row's line, without a walk through ``rows``."""

    def collected(layout: Layout) -> Table:
        columns, line_of = quickly(layout) or body.collect(rows(), layout, noun)
        return body.as_table(format, columns, layout, line_of, noun)

    table = collected(layout := body.skip_units(top, layout))
    if may_give_sizes and body.announces_sizes(table):
        line = next(row[0] for row in top if body.body_row(row, layout, noun))
        note(f"{noun} {line} as the network's size")
        return collected(layout._replace(line=line))
    return table
