"""Find the edges in rows of cells, from a text file or a sheet."""

import re
from array import array
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rstp.errors import InputError
from rstp.io.headers import choose_columns, match_columns
from rstp.io.numbers import looks_numeric
from rstp.io.options import Options, Records

TOP_ROWS = 100  # a header must be among these

Row = tuple[int, list[Any]]  # its line number, and its cells

_POSITIONAL = {2: ["source", "target"], 3: ["source", "target", "value"]}


class Layout(NamedTuple):
    """The edges start after ``line``. ``counts`` is an ``n m`` first line."""

    header: list[str]
    line: int
    has_header: bool
    counts: tuple[int, int] | None = None


def _texts(cells: Sequence[Any]) -> list[str]:
    texts = [str(cell).strip() for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def find_header(top: Sequence[Row], options: Options) -> tuple[int, Layout] | None:
    """The row that names the most of what is needed, and that number."""
    best = None
    for line, cells in top:
        if len(cells) < 2 or (best and best[0] == 4):
            continue
        names = [str(cell).strip() for cell in cells]
        if names[:1] == ["#"] and len(names) > 1 and len(top[-1][1]) < len(names):
            names = names[1:]  # a commented header, as NumPy writes
        found = match_columns(names, options)
        roles = [role for role, ats in found.items() if ats and role != "index"]
        named = [role for role in roles if not str(getattr(options, role)).isdigit()]
        costs = [at for role in ("lower", "upper", "value") for at in found[role]]
        by_number = len(named) < len(roles)
        is_data = any(looks_numeric(names[at]) for at in costs) or (
            not costs and any(map(looks_numeric, names))
        )
        if len(roles) >= 2 and not is_data and (by_number or max(map(len, names)) > 1 or costs):
            score = min(len(roles), 4)
            if not best or score > best[0]:
                best = score, Layout(names, line, True)
    return best


def find_headerless(top: Sequence[Row], options: Options, need_costs: bool) -> Layout | None:
    """Two ends and then one or two costs on each row, perhaps below a row ``n m``."""
    rows = [(line, _texts(cells)) for line, cells in top if _texts(cells) and not _comment(cells)]
    counts, start = None, 0
    if len(rows) > 1 and len(rows[0][1]) == 2 < len(rows[1][1]):
        if not all(re.fullmatch("[0-9]{1,18}", cell) for cell in rows[0][1]):
            return None
        (start, (nodes, edges)), *rows = rows
        counts = int(nodes), int(edges)
    if not rows:
        return None
    cells = rows[0][1]
    by_number = str(options.lower).isdigit() or str(options.value).isdigit()
    if by_number and len(cells) > 2:
        return Layout(["source", "target", *[""] * (len(cells) - 2)], start, False, counts)
    if 2 + need_costs <= len(cells) <= 4 and all(map(looks_numeric, cells[2:])):
        header = _POSITIONAL.get(len(cells), ["source", "target", "lower", "upper"])
        return Layout(header, start, False, counts)
    return None


def no_layout(top: Sequence[Row]) -> InputError:
    rows = [(line, _texts(cells)) for line, cells in top if _texts(cells)]
    if not rows:
        return InputError("the file is empty")
    line, cells = max(rows, key=lambda row: len(row[1]))
    return InputError(
        f"missing columns source, target, lower and upper: line {line} has "
        f"{', '.join(repr(cell[:40]) for cell in cells[:20])}. Name the columns, by header or "
        "number, with --source, --target, --lower and --upper"
    )


def _comment(cells: Sequence[Any]) -> bool:
    return bool(cells) and str(cells[0]).lstrip().startswith(("#", "%", "//"))


def _gives_units(cells: Sequence[Any], chosen: dict[str, int]) -> bool:
    """Whether this is a row of units: no ends, and the same word under each cost."""
    texts = {role: str(cells[at]).strip() for role, at in chosen.items() if role != "index"}
    ends, units = {texts.pop("source"), texts.pop("target")}, set(texts.values())
    return ends <= {"", "-"} and len(units) == 1 and not looks_numeric(*units)


def collect(
    rows: Iterable[Row], layout: Layout, options: Options, need_costs: bool, noun: str = "line"
) -> Records:
    """Take the needed columns. A row is skipped only if it cannot be an edge."""
    header, width = layout.header, len(layout.header)
    try:
        chosen = choose_columns(header, options, need_costs)
    except InputError as error:
        raise InputError(f"{noun} {max(layout.line, 1)}: {error}") from None
    columns: dict[str, list[Any]] = {role: [] for role in chosen}
    fill = [(columns[role].append, at) for role, at in chosen.items()]
    costs = [at for role, at in chosen.items() if role not in ("source", "target")]
    first, lines, last_needed = chosen["source"], array("q"), max(chosen.values())

    def is_edge(cells: list[Any]) -> bool:
        return len(cells) > last_needed and all(looks_numeric(cells[at]) for at in costs)

    for line, cells in rows:
        if line <= layout.line:
            if (
                line < layout.line
                and costs
                and len(cells) == width
                and is_edge(cells)
                and not _comment(cells)
            ):
                raise InputError(f"{noun} {line} looks like an edge, but it is above the header")
            continue
        lead = str(cells[0]).lstrip()[:1] if cells else ""
        if len(cells) != width or lead in "#%/" or header[first] in str(cells[first]):
            texts = _texts(cells)
            if not texts or texts == _texts(header):  # files joined end to end repeat the header
                continue
            if _comment(cells) and (not is_edge(cells) or len(texts) > width or texts[0] == "#"):
                continue
            if _comment(cells) and not layout.has_header:
                raise InputError(
                    f"{noun} {line} could be a comment or an edge: delete it, or add a header"
                )
            if len(texts) > width or len(cells) <= last_needed:
                raise InputError(
                    f"{noun} {line} has {len(texts)} fields where {width} are expected: complete "
                    "it, or put quotes round any label or number that holds the separator"
                )
        if not lines and layout.has_header and _gives_units(cells, chosen):
            continue
        for append, at in fill:
            append(cells[at])
        lines.append(line)
    if not lines and need_costs:
        raise InputError("the network is empty: there are no edges below the header")
    for role in ("source", "target"):
        labels = {cell: str(cell).strip() or None for cell in set(columns[role])}
        columns[role] = list(map(labels.__getitem__, columns[role]))
    if layout.counts:
        _check_counts(layout, columns)
    return Records(columns, lambda edge: f"{noun} {lines[edge]}")


def _check_counts(layout: Layout, columns: dict[str, list[Any]]) -> None:
    found = len({*columns["source"], *columns["target"]}), len(columns["source"])
    if layout.counts != found:
        nodes, edges = layout.counts or found
        raise InputError(
            f"line {layout.line} announces {nodes} nodes and {edges} edges, but {found[1]} edges "
            f"on {found[0]} nodes follow: the file is cut short, or the graph is disconnected"
        )
