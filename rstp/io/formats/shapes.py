"""Tables with a column of Shapely's geometries or their binary form, as GIS libraries give them."""

import math
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

from rstp.errors import InputError
from rstp.io.decoded import Features, Table


def geo_library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"this format needs {name.partition('.')[0]}: install the extra rstp[geo], with "
            'pip install ".[geo]" in a clone'
        ) from None


def as_features(
    shapes: Sequence[Any], columns: Mapping[str, Sequence[Any]]
) -> list[dict[str, Any]]:
    import shapely

    features = []
    for row, shape in enumerate(shapes):
        try:
            shape = shapely.from_wkb(shape) if isinstance(shape, bytes) else shape
            geometry = None if shape is None or shape.is_empty else shape.__geo_interface__
        except (shapely.errors.ShapelyError, AttributeError, NotImplementedError):
            geometry = {"type": "faulty or curved shape"}  # an error only where it is used
        properties = {name: _plain(cells[row]) for name, cells in columns.items()}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return features


def _plain(cell: Any) -> Any:
    cell = cell.tolist() if hasattr(cell, "tolist") else cell
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def with_shapes(table: Table, name: str, shapes: Any, crs: str | None) -> Features:
    """A table whose column ``name`` holds these shapes."""
    rows = range(len(table))
    columns = {column.name: column.cells(rows) for column in table.columns if column.name != name}
    return Features(table.format, as_features(shapes, columns), crs, table=table)
