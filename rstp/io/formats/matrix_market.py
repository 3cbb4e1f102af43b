"""Matrix Market."""

import io
import re

import scipy.io

from rstp.errors import InputError
from rstp.io.decoded import Matrices
from rstp.io.formats.arrays import from_array
from rstp.io.formats.lines import numbered_nodes
from rstp.io.options import Options
from rstp.io.source import check_size


def read_matrix_market(data: bytes, options: Options, need_costs: bool) -> Matrices:
    data = b"\n".join(data.strip().splitlines()) + b"\n"
    try:
        size, _, entries, layout, field, _ = scipy.io.mminfo(io.BytesIO(data))
        check_size(0, max(size, entries))
        if field == "pattern" and need_costs:
            raise InputError("this Matrix Market file is a pattern: it has no costs")
        array = scipy.io.mmread(io.BytesIO(_checked(data, layout, field)))
    except InputError:
        raise
    except (ValueError, OverflowError, IndexError, RuntimeError) as error:
        raise InputError(f"not valid Matrix Market: {error}") from None
    return Matrices("Matrix Market", [from_array(array, numbered_nodes(size))])


def _checked(data: bytes, layout: str, field: str) -> bytes:
    """SciPy would read the start of a number or a line, and drop the rest in silence."""
    lines = [line for line in data.splitlines()[1:] if line.strip() and line.lstrip()[:1] != b"%"]
    body = b"\n".join(lines[1:]).lower().replace(b"d", b"e") + b"\n"  # Fortran's exponents
    places = rb"\d+[ \t]+\d+" * (layout == "coordinate")
    number = rb"(?:^|[ \t]+)[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf|nan)"
    entry = places + number * {"pattern": 0, "complex": 2}.get(field, 1)
    if odd := re.search(rb"^(?![ \t]*" + entry + rb"[ \t]*$).+", body, re.MULTILINE):
        advice = "its numbers must have a decimal point, not a comma: " * (b"," in odd[0])
        raise ValueError(f"{advice}{odd[0].decode()[:40]!r} is not one entry")
    banner = data.partition(b"\n")[0].replace(b" integer ", b" real ")
    return b"\n".join((banner, lines[0], body))
