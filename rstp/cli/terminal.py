"""What commands print: progress, and tables that leave the summary in sight."""

import shutil
import sys
from collections.abc import Sequence
from typing import Any

import click

from rstp.errors import shown
from rstp.result import readable

_MOST_ROWS, _FEWEST_ROWS = 50, 8
_SUMMARY = 14  # lines of a terminal that a summary and a table's frame may need


def room() -> int:
    """The rows that fit below a summary."""
    lines = shutil.get_terminal_size().lines - _SUMMARY if sys.stdout.isatty() else _MOST_ROWS
    return min(max(lines, _FEWEST_ROWS), _MOST_ROWS)


def link_name(row: dict[str, Any], prefix: str = "") -> str:
    return f"{shown(row[prefix + 'source'])} - {shown(row[prefix + 'target'])}"


def echo_reading(instance: Any, width: int, err: bool = False) -> None:
    """Say what was guessed about the input, if anything."""
    if guesses := instance.reading["summary"]:
        click.echo(f"{'Read':<{width}}{guesses}", err=err)


def echo_table(rows: Sequence[dict[str, Any]], title: str = "") -> None:
    from tabulate import tabulate

    def cell(value: Any) -> str:
        return readable(value) if isinstance(value, float) else shown(value)

    if rows:
        names = {name: name for name in rows[0] if name != "length_unit"}
        if unit := rows[0].get("length_unit"):
            names["length"] = f"length ({unit})"
        cells = [[cell(row[name]) for name in names] for row in rows]
        text = tabulate([list(names.values()), *cells], tablefmt="plain", disable_numparse=True)
        click.echo("\n" + "\n".join([title] * bool(title) + [text]))


def echo_edges(rows: Sequence[dict[str, Any]], total: int | None = None, most: int = 0) -> None:
    """As many of the first rows as fit, of ``total`` in all."""
    echo_table(first := rows[: most or room()])
    echo_more((len(rows) if total is None else total) - len(first))


def echo_more(hidden: int) -> None:
    if hidden > 0:
        click.echo(f"... and {hidden:,} more: --out FILE or --json gives them all")


def echo_json(content: Any) -> None:
    from rstp.io.documents import to_json

    click.echo(to_json(content))
