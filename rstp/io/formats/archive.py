"""Zip archives: a workbook, a KMZ, or a map's files."""

import copy
import io
import lzma
import sys
import zipfile
import zlib
from contextlib import suppress
from pathlib import PurePosixPath

from rstp.errors import InputError
from rstp.io.decoded import Decoded
from rstp.io.formats import gis
from rstp.io.formats.placemarks import read_placemarks
from rstp.io.options import Options
from rstp.io.source import SHAPEFILE, SHAPEFILE_PARTS, as_utf8, check_size

_MAPS = (".shp", ".kml", ".gpkg")
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError)
if sys.version_info >= (3, 14):
    with suppress(ImportError):
        from compression.zstd import ZstdError

        _DAMAGED += (ZstdError,)
_CHUNK = 4096  # bytes. Zipfile limits what deflating gives, but only what other methods take


def read_archive(data: bytes, options: Options, need_costs: bool) -> Decoded:
    if data.startswith(SHAPEFILE):
        raise InputError("a shapefile is several files: give its path, or a zip archive of them")
    try:
        files = _map_files(zipfile.ZipFile(io.BytesIO(data)), options.layer)
    except _DAMAGED as error:
        raise InputError(f"not a readable xlsx workbook or zip archive ({error})") from None
    if ".shp" in files:
        return gis.read_shapefile(files, options)
    if ".kml" in files:
        return read_placemarks(as_utf8(files[".kml"], options.encoding), options, need_costs)
    if ".gpkg" in files:
        return gis.read_geopackage(files[".gpkg"], options, need_costs, files.get(".gpkg-wal", b""))
    from rstp.io.formats.workbook import read_workbook  # openpyxl loads only for this

    return read_workbook(data, options, need_costs)


def _map_files(archive: zipfile.ZipFile, layer: str | None) -> dict[str, bytes]:
    """The files of the archive's map, by their ending. A workbook has none."""
    check_size(sum(entry.file_size for entry in archive.infolist()))
    for entry in archive.infolist():
        _check_entry(archive, entry)
    paths = {PurePosixPath(name): name for name in archive.namelist()}
    maps = [p for p in paths if p.suffix.lower() in _MAPS and not p.name.startswith(".")]
    if not maps:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("the zip archive is no workbook, and holds no map: unpack it")
        return {}
    named = {str(path.with_suffix("")): path for path in maps}
    chosen = maps[0] if len(maps) == 1 else named[gis.choose_layer(list(named), layer)]
    parts = (
        SHAPEFILE_PARTS if chosen.suffix.lower() == ".shp" else (chosen.suffix.lower(), ".gpkg-wal")
    )
    return {
        path.suffix.lower(): archive.read(name)
        for path, name in paths.items()
        if path.suffix.lower() in parts and path.with_suffix("") == chosen.with_suffix("")
    }


def _check_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> None:
    """An entry may understate its size. So measure it, a little at a time, before it is read."""
    if entry.compress_type == zipfile.ZIP_BZIP2:  # a few bytes of that can fill the memory
        raise InputError("the zip archive is packed with bzip2: unpack it first")
    longer, size = copy.copy(entry), 0
    longer.file_size += 1
    with archive.open(longer) as file:
        while chunk := file.read(_CHUNK):
            size += len(chunk)
    if size > entry.file_size:
        raise zipfile.BadZipFile(f"{entry.filename!r} is larger than the archive says")
