"""Show a run's progress on standard error, in rows that suit a terminal, a log or a notebook."""

import sys
from collections.abc import Callable

from rstp.result import Progress, percent, readable


class ProgressRows:
    """A row after ``first`` seconds, and then at growing intervals. ``also`` hears everything."""

    def __init__(
        self, first: float = 1.0, also: Callable[[Progress], object] | None = None
    ) -> None:
        self._due, self._started, self._also = first, False, also

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._due or (self._started and hasattr(progress, "status")):
            self._show(progress)
        if self._also:
            self._also(progress)

    def _show(self, progress: Progress) -> None:
        header = f"{'seconds':>8} {'nodes':>15} {'regret':>16} {'bound':>16} {'gap':>8}\n"
        row = (
            f"{progress.seconds:8.1f} {progress.search_nodes:15,} {readable(progress.regret):>16} "
            f"{readable(progress.lower_bound):>16} {percent(progress.gap):>8}"
        )
        if sys.stderr is not None:
            print(row if self._started else header + row, file=sys.stderr, flush=True)
        self._started, self._due = True, progress.seconds + min(30, 1 + progress.seconds / 5)
