"""Figures of networks and of benchmark results. Each function returns a Matplotlib figure."""

from typing import Any

from rstp.plot.network import draw_edges, draw_explanation, draw_tree

__all__ = ["draw_edges", "draw_explanation", "draw_tree", "write_report"]


def write_report(folder: Any, out: Any = None, *, baseline: str | None = None) -> list[Any]:
    """Write a result folder's tables, figures and ``report.html``. Returns the tables."""
    from rstp.plot.report import write  # pandas loads only for this

    return write(folder, out, baseline)
