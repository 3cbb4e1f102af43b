"""All that rstp ships about any instance, by its content hash: the library, and the presets'."""

import csv
import functools
from pathlib import Path
from typing import NamedTuple

from rstp.library.listing import all_records

_INSTALLED = Path(__file__).with_name("optima.csv")
OPTIMA = _INSTALLED if _INSTALLED.exists() else Path(__file__).parents[2] / "data/optima.csv"


class Known(NamedTuple):
    regret: float
    lower_bound: float
    set: str | None  # of the library


@functools.cache
def known() -> dict[str, Known]:
    found = {
        row["content_hash"]: Known(float(row["regret"]), float(row["lower_bound"]), None)
        for row in csv.DictReader(OPTIMA.read_text("utf-8").splitlines())
    }
    for one in all_records():
        hashes = one.content_hash, one.file_hash
        found |= dict.fromkeys(hashes, Known(one.regret, one.lower_bound, one.set))
    return found
