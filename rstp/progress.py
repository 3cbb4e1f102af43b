"""Progress bars."""

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

_LOG_SECONDS = 60


@contextmanager
def progress_bar(total: int, unit: str, shown: bool, initial: int = 0) -> Iterator[Any]:
    """Its clock runs even through one long step.

    A pipe or a file cannot redraw a bar, so it gets one line a minute.
    """
    is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
    pace = (
        {}
        if is_live
        else {"mininterval": _LOG_SECONDS, "maxinterval": _LOG_SECONDS, "delay": _LOG_SECONDS}
    )
    # A terminal that gives its size as 0, as in some containers, would get no bar at all.
    size = {"nrows": 20, "ncols": shutil.get_terminal_size().columns - 1}
    options: dict[str, Any] = {"delay": 0.5, "miniters": 0, "smoothing": 0, **size, **pace}
    with tqdm(total=total, initial=initial, unit=unit, disable=not shown, **options) as bar:
        is_over = threading.Event()

        def tick() -> None:
            while not is_over.wait(1):
                bar.update(0)

        ticker = threading.Thread(target=tick, daemon=True)
        if shown:
            ticker.start()
        try:
            yield bar
        finally:
            is_over.set()
            if shown:
                ticker.join()
