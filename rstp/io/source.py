"""Get at an input's bytes, within the size limit, and find their text encoding."""

import codecs
import gzip
import io
import os
import re
import sys
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from rstp.edgelist import MOST_EDGES
from rstp.errors import InputError, TooLargeError
from rstp.io.account import note, warn

MOST_BYTES = 1_000_000_000  # after decompression
MOST_LINES = MOST_EDGES  # of a table; the graph formats take several lines an edge
LONGEST_LINE = 4_000_000  # bytes; of a graph format, which may be one line, a single value

NOT_OURS = (
    "this is no table, nor any other format that rstp reads. Convert it to CSV, with a row for "
    "each link and the columns source, target, lower and upper; or to GraphML or GeoJSON"
)

Source = str | os.PathLike[str] | IO[Any]

_GRAPH_FORMAT = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*+([<{\[]|graph\s*\[|//|```)")
SHAPEFILE, SQLITE = b"\0\0\x27\x0a", b"SQLite format 3\0"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"PAR1", SHAPEFILE, SQLITE)
_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fspath(source)
    return str(getattr(source, "name", "the input")) if is_file(source) else "the network"


def read_bytes(source: Source) -> bytes:
    """All of a file, of standard input (``-``) or of an open stream, unpacked if it is gzip."""
    try:
        if source == "-":
            data = _drain(sys.stdin.buffer)
        elif isinstance(source, str | os.PathLike):
            check_size(os.stat(source).st_size)
            with open(source, "rb") as file:
                data = _drain(file)
        else:
            data = _drain(source)
        if data[:2] == b"\x1f\x8b":
            _drain(gzip.GzipFile(fileobj=io.BytesIO(data)), keep=False)  # measure it first
            data = gzip.decompress(data)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error})") from None
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    return data


def with_companions(data: bytes, source: Source) -> bytes:
    """A shapefile is several files, and so is a GeoPackage in an editor. They go on as one zip."""
    if not isinstance(source, str | os.PathLike) or not data.startswith((SHAPEFILE, SQLITE)):
        return data
    if data.startswith(SHAPEFILE):
        main, names = ".shp", {own: Path(source).with_suffix(own) for own in SHAPEFILE_PARTS[1:]}
    else:
        main, names = ".gpkg", {".gpkg-wal": Path(f"{os.path.realpath(source)}-wal")}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(f"map{main}", data)
        for suffix, name in names.items():
            if path := next(
                filter(Path.is_file, (name, name.with_suffix(name.suffix.upper()))), None
            ):
                check_size(packed.tell() + path.stat().st_size)
                archive.writestr(f"map{suffix}", path.read_bytes())
    return packed.getvalue()


def check_size(size: int, lines: int = 0) -> None:
    if size > MOST_BYTES or lines > MOST_LINES:
        raise TooLargeError(
            f"too large: the limit is {MOST_BYTES / 1e9:g} GB uncompressed and {MOST_LINES:,} "
            "rows. Build a larger network in Python, with Instance.from_arrays"
        )


def _drain(stream: Any, keep: bool = True) -> bytes:
    kept, size, lines, unbroken = io.BytesIO(), 0, 0, 0
    is_table = is_packed = False
    while chunk := stream.read(_CHUNK):
        chunk = chunk.encode() if isinstance(chunk, str) else chunk
        if not size:
            is_packed = chunk.startswith(_PACKED)
            is_table = not is_packed and not _GRAPH_FORMAT.match(chunk)
        size, lines = size + len(chunk), lines + (chunk.count(b"\n") or chunk.count(b"\r"))
        check_size(size, lines * is_table)
        breaks = [mark for mark in (b"\n\r" if is_table else b"\n\r,>]") if mark in chunk]
        unbroken += min(map(chunk.find, breaks), default=len(chunk))
        if unbroken > LONGEST_LINE and not is_packed:
            raise TooLargeError(
                f"a line is too long: the limit is {LONGEST_LINE / 1e6:g} MB a line"
            )
        if breaks:
            unbroken = len(chunk) - 1 - max(map(chunk.rfind, breaks))
        if keep:
            kept.write(chunk)
    return kept.getvalue()


def as_utf8(data: bytes, encoding: str | None) -> bytes:
    """The text in UTF-8, without a byte-order mark. A code page that is guessed is announced."""
    if not encoding and data.isascii() and b"\0" not in data:
        return data.rstrip(b"\x1a")
    known = encoding or _marked_encoding(data)
    if not known and b"\0" in data:
        raise InputError(f"it holds NUL bytes, so it is not a text file: {NOT_OURS}")
    try:
        text = _decode(data, known or "utf-8")
    except InputError:
        if known:
            raise
        text = _guess_code_page(data)
        note("the text as Windows-1252")
    if "\0" in text:
        raise InputError(f"it holds NUL bytes, so it is not a text file: {NOT_OURS}")
    return text.lstrip("\ufeff").rstrip("\x1a").encode(errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(
            f"unknown encoding {encoding!r}: try cp1252, cp1251 or shift_jis"
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not {encoding} text: name the encoding with --encoding, or save the "
            "file as UTF-8"
        ) from None


def _guess_code_page(data: bytes) -> str:
    if re.search(rb"\xc3[\x80-\xbf]", data):  # partly UTF-8: a label could be spelled in two ways
        _decode(data, "utf-8")
    text = _decode(data, "cp1252")
    if odd := re.search(r"[^\x00-\x7f]", text):
        start = text.rfind("\n", 0, odd.start()) + 1
        line = text.count("\n", 0, start) + 1
        sample = text[max(start, odd.start() - 15) : odd.end() + 15].splitlines()[0]
        warn(
            f"it is not UTF-8, so it is read as Windows-1252: line {line} has {sample!r}. If that "
            "is misspelled, name the encoding with --encoding"
        )
    return text
