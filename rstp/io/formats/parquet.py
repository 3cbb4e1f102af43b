"""Parquet and GeoParquet."""

import io
import json

import shapely

from rstp.edgelist import WGS84, crs_text
from rstp.errors import InputError
from rstp.io.decoded import Decoded
from rstp.io.formats.objects import read_frame
from rstp.io.formats.shapes import with_shapes
from rstp.io.options import Options
from rstp.io.source import check_size


def read_parquet(data: bytes, options: Options, need_costs: bool) -> Decoded:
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
        frame = read_frame(table := file.read(), "Parquet")
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"not a readable Parquet file ({error})") from None
    assert frame is not None
    if b"geo" not in (table.schema.metadata or {}):
        return frame
    try:
        facts = json.loads(table.schema.metadata[b"geo"])
        column = facts["columns"][name := facts["primary_column"]]
        shapes = table[name].to_pylist()
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"not valid GeoParquet: {error!r}") from None
    if (encoding := column.get("encoding", "WKB")) == "point":
        shapes = [own and shapely.Point(own["x"], own["y"]) for own in shapes]
    elif encoding != "WKB":
        raise InputError(f"its geometry has the encoding {encoding!r}: save it again with WKB")
    crs = column.get("crs", WGS84)
    if isinstance(crs, dict) and {"authority", "code"} <= {*crs.get("id", ())}:
        crs = "{authority}:{code}".format(**crs["id"])
    return with_shapes(frame, name, shapes, crs_text(crs))
