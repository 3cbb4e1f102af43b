"""Parquet."""

import io

from rstp.errors import InputError
from rstp.io.formats.objects import read_object
from rstp.io.options import Options
from rstp.io.raw import Raw
from rstp.io.source import check_size


def read_parquet(data: bytes, options: Options, need_costs: bool) -> Raw:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            "reading Parquet needs pyarrow: install the extra rstp[parquet], with "
            'pip install ".[parquet]" in a clone'
        ) from None
    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_size(sum(group.total_byte_size for group in groups), file.metadata.num_rows)
        raw = read_object(file.read())
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"not a readable Parquet file ({error})") from None
    raw.format = "Parquet"
    return raw
