"""Figures of networks and of benchmark results. Each function returns a Matplotlib figure."""

from collections.abc import Iterable
from typing import Any

from rstp.plot.network import draw_edges, draw_explanation, draw_tree
from rstp.plot.routes import draw_route

__all__ = ["draw_edges", "draw_explanation", "draw_route", "draw_tree", "write_report"]


def write_report(
    folder: Any,
    out: Any = None,
    *,
    baseline: str | None = None,
    methods: Iterable[str] | None = None,
    families: Iterable[str] | None = None,
    sizes: Iterable[int] | None = None,
) -> list[Any]:
    """Write a result folder's tables and figures, and the page ``report.html``.

    Parameters
    ----------
    folder : path
        A result folder.
    out : path, optional
        Where to write. By default that is inside the folder.
    baseline : str, optional
        The method against which speed-ups are measured.
    methods, families, sizes : list, optional
        Report only the runs of these. A size is a number of nodes.

    Returns
    -------
    list
        The tables. Each prints as text, and displays itself in Jupyter.

    Raises
    ------
    InputError
        If this is no result folder, or it has no such method.

    Examples
    --------
    >>> from rstp import bench
    >>> experiment = {"families": ["class1"], "sizes": [6], "methods": ["csm", "midpoint"]}
    >>> runs = bench.run(experiment, "results")
    >>> from rstp import plot
    >>> tables = plot.write_report("results", "report")
    >>> import os
    >>> "report.html" in os.listdir("report")
    True
    """
    from rstp.plot.report import write  # pandas loads only for this

    return write(folder, out, baseline, {"method": methods, "family": families, "nodes": sizes})
