"""Progress bars."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from tqdm import tqdm

_LOG_SECONDS = 60
_LOG_LINE = "{n_fmt} of {total_fmt} {unit}s after {elapsed}{postfix}"
_COLUMNS = 80  # where the terminal does not say


class _Lines:
    """A pipe or a file cannot redraw a bar, so it gets each state as a line of its own."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> None:
        if line := text.strip():
            print(line, file=self._stream, flush=True)


@contextmanager
def progress_bar(total: int | None, unit: str, shown: bool, initial: int = 0) -> Iterator[Any]:
    """On standard error, if there is one. Its clock runs even through one long step."""
    shown = shown and sys.stderr is not None and not sys.stderr.closed
    options = _options(sys.stderr, total) if shown else {"disable": True}
    with tqdm(total=total, initial=initial, unit=unit, miniters=0, smoothing=0, **options) as bar:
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


def _options(stream: TextIO, total: int | None) -> dict[str, Any]:
    if not stream.isatty() and "ipykernel" not in sys.modules:
        pace = dict.fromkeys(("mininterval", "maxinterval", "delay"), _LOG_SECONDS)
        line = _LOG_LINE.replace(" of {total_fmt}", "") if total is None else _LOG_LINE
        return {"file": _Lines(stream), "bar_format": line, **pace}
    columns = _COLUMNS
    with suppress(OSError, ValueError):  # some containers give the size as 0, and a notebook none
        columns = os.get_terminal_size(stream.fileno()).columns or _COLUMNS
    return {"file": stream, "delay": 0.5, "nrows": 20, "ncols": columns - 1}
