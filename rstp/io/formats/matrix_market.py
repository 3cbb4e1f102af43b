"""Matrix Market."""

import io

import scipy.io

from rstp.errors import InputError
from rstp.io.formats.lines import numbered_nodes
from rstp.io.formats.matrix import from_array, from_matrices
from rstp.io.options import Options
from rstp.io.raw import Raw
from rstp.io.source import check_size


def read_matrix_market(data: bytes, options: Options, need_costs: bool) -> Raw:
    data = b"\n".join(data.strip().splitlines()) + b"\n"
    try:
        size, _, entries, _, field, _ = scipy.io.mminfo(io.BytesIO(data))
        check_size(0, max(size, entries))
        if field == "pattern" and need_costs:
            raise InputError("this Matrix Market file is a pattern: it has no costs")
        if b"," in data.rpartition(b"%")[2].partition(b"\n")[2]:  # SciPy would stop at the comma
            raise ValueError("its numbers must have a decimal point, not a comma")
        array = scipy.io.mmread(io.BytesIO(data.replace(b" integer ", b" real ", 1)))
    except InputError:
        raise
    except (ValueError, OverflowError, IndexError, RuntimeError) as error:
        raise InputError(f"not valid Matrix Market: {error}") from None
    return from_matrices("Matrix Market", [from_array(array, numbered_nodes(size))])
