"""Progress bars."""

import sys
from typing import Any

from tqdm import tqdm

_LOG_SECONDS = 60


def progress_bar(total: int, unit: str, shown: bool, initial: int = 0) -> Any:
    """A pipe or a file cannot redraw a bar, so it gets one line a minute."""
    is_live = sys.stderr.isatty() or "ipykernel" in sys.modules
    pace = (
        {}
        if is_live
        else {"mininterval": _LOG_SECONDS, "maxinterval": _LOG_SECONDS, "delay": _LOG_SECONDS}
    )
    return tqdm(
        total=total, initial=initial, unit=unit, disable=not shown, **{"delay": 0.5, **pace}
    )
