"""GeoPackage and shapefiles, by pyogrio.

Its GDAL can follow a file to other files and to URLs, and picks a driver by a file's content. So it
only ever gets a checked copy, alone in a folder, that no other driver can take for its own.
"""

import codecs
import re
import shlex
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rstp.edgelist import crs_text
from rstp.errors import InputError, unknown
from rstp.io.account import note
from rstp.io.decoded import Features
from rstp.io.formats.shapes import as_features, geo_library
from rstp.io.options import Options
from rstp.io.source import SHAPEFILE, SQLITE, as_utf8, check_size

_NAME = r"""(?:"(?:[^"]|"")*"|'(?:[^']|'')*'|`[^`]*`|\[[^\]]*\]|\w+)"""
_SPATIAL_INDEX = re.compile(rf"create\s+virtual\s+table\s+{_NAME}\s*using\s+rtree\s*\(", re.I)


def read_shapefile(files: Mapping[str, bytes], options: Options) -> Features:
    if not files[".shp"].startswith(SHAPEFILE):
        raise InputError("not a readable shapefile: its .shp does not start as one")
    if ".shx" not in files:
        raise InputError("the shapefile lacks its .shx, which must lie beside the .shp")
    encoding = options.encoding or _code_page(files.get(".cpg", b""))
    with _copied("shapefile", files) as folder:
        if not encoding and files.get(".dbf", b"")[29:30] not in (b"", b"\0", b"\x57"):
            return _layer("shapefile", folder / "map.shp", options)  # its table names a code page
        layer = _layer("shapefile", folder / "map.shp", options, encoding="ISO-8859-1")
    return _decoded(layer, encoding)


def _code_page(cpg: bytes) -> str | None:
    """Python's name for one such as ``UTF-8``, ``ANSI 1251``, ``65001`` or ``88592``."""
    name = cpg.decode("ascii", "ignore").upper().removeprefix("ANSI").strip()
    if name.isdecimal():
        name = f"iso8859-{name[4:]}" if name.startswith("8859") else f"cp{name}"
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _decoded(layer: Features, encoding: str | None) -> Features:
    """Its text has been read byte for byte. Now it is decoded by the same rule as a table's."""
    records = [one["properties"] for one in layer.features]
    texts = {text for own in records for text in (*own, *own.values()) if isinstance(text, str)}
    if not (odd := sorted(text for text in texts if not text.isascii())):
        return layer
    mark = "\x1e"  # it parts the texts
    plain = as_utf8(mark.join(odd).encode("latin-1"), encoding).decode()
    known = dict(zip(odd, plain.split(mark), strict=True))
    if not encoding:
        note(f"text such as {known[odd[0]]!r:.40} (--encoding names another code page)")

    def mended(cell: Any) -> Any:
        return known.get(cell, cell) if isinstance(cell, str) else cell

    features = [
        {**one, "properties": {mended(key): mended(cell) for key, cell in own.items()}}
        for one, own in zip(layer.features, records, strict=True)
    ]
    return replace(layer, features=features)


def read_geopackage(data: bytes, options: Options, need_costs: bool, log: bytes = b"") -> Features:
    """``log`` is its ``-wal`` file, in which an open editor keeps the edits that it has saved."""
    if not data.startswith(SQLITE):
        raise InputError("not a readable GeoPackage: it does not start as one")
    with _copied("GeoPackage", {".gpkg": data} | ({".gpkg-wal": log} if log else {})) as folder:
        drawn, plain = _tables(folder / "map.gpkg")
        layer = choose_layer(drawn + plain if options.layer else drawn or plain, options.layer)
        return _layer("GeoPackage", folder / "map.gpkg", options, layer=layer)


def _tables(path: Path) -> tuple[list[str], list[str]]:
    """The layers with geometry and without. A view or a virtual table could read anything."""
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT name, type, coalesce(sql, ''), rootpage FROM sqlite_master"
        entries = database.execute(query).fetchall()
        tables = {name for name, kind, _, page in entries if kind == "table" and page}
        for name, kind, definition, page in entries:
            is_virtual = kind == "table" and not page and not _SPATIAL_INDEX.match(definition)
            if is_virtual or (kind == "view" and name.lower().startswith("gpkg_")):
                raise InputError(f"its virtual table {name!r} could read other files: drop it")
        layers = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
    kinds = {name: str(kind).lower() for name, kind in layers if name in tables}
    drawn = [name for name, kind in kinds.items() if kind == "features"]
    return drawn, [name for name, kind in kinds.items() if kind in ("attributes", "aspatial")]


def choose_layer(layers: Sequence[str], wanted: str | None) -> str:
    if wanted is not None and wanted not in layers:
        raise unknown("layer", wanted, layers)
    if not layers:
        raise InputError("it has no layer of features")
    if wanted is None and len(layers) > 1:
        offers = "".join(f"\n  --layer {shlex.quote(layer)}" for layer in layers)
        raise InputError(f"it has {len(layers)} layers. Choose with{offers}")
    return wanted or layers[0]


@contextmanager
def _copied(format: str, files: Mapping[str, bytes]) -> Iterator[Path]:
    errors = geo_library("pyogrio.errors")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for suffix, data in files.items():
            Path(folder, f"map{suffix}").write_bytes(data)
        try:
            yield Path(folder)
        except (
            errors.DataSourceError,
            errors.DataLayerError,
            sqlite3.Error,
            UnicodeError,
        ) as error:
            cause = str(error).replace(folder, "")
            raise InputError(f"not a readable {format} ({cause})") from None


def _layer(format: str, path: Path, options: Options, **choice: Any) -> Features:
    pyogrio = geo_library("pyogrio")
    info = pyogrio.read_info(path, **choice)
    check_size(0, info["features"])
    choice |= {"return_fids": True, "datetime_as_string": True}
    facts, keys, shapes, columns = pyogrio.raw.read(path, **choice)
    named = dict(zip(facts["fields"], columns, strict=True))
    for name, kind in zip(facts["fields"], facts["dtypes"], strict=True):
        if str(kind).startswith("int") and named[name].dtype.kind == "f":  # so it has a null
            named[name] = _whole_numbers(path, name, keys, choice)
        elif str(kind) == "bool":
            named[name] = [None if cell != cell else bool(cell) for cell in named[name]]
    if (key := info["fid_column"]) and (key != "fid" or options.name == key):
        named[key] = keys
    crs = crs_text(facts["crs"])
    is_named = crs and "undefined" not in crs.lower()[:60]  # as GeoPackage calls no system
    features = as_features([None] * len(keys) if shapes is None else shapes, named)
    return Features(format, features, crs if is_named else None)


def _whole_numbers(path: Path, name: str, keys: Any, choice: dict[str, Any]) -> list[int | None]:
    """Beside a null they come as floats, which lose digits. So read them again without the
    nulls."""
    where = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
    read = geo_library("pyogrio").raw.read
    _, own, _, [cells] = read(path, columns=[name], read_geometry=False, where=where, **choice)
    found = dict(zip(own.tolist(), np.asarray(cells).tolist(), strict=True))
    return [found.get(key) for key in keys.tolist()]
