"""The first step of reading: one reader a format, which leaves the meaning open."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pkgutil import resolve_name

from rstp.errors import InputError, TooLargeError, unknown
from rstp.io.decoded import Decoded, Undecided
from rstp.io.options import KINDS, Options
from rstp.io.source import NOT_OURS, as_utf8

_XML = rb"\s*+(<[?!][^>]*+>\s*+)*+<(\w+:)?"

# Each format's names, how its files start, and its reader: a function of the bytes, the options
# and whether costs are needed. The first match wins.
_BINARY = (
    ("xlsx shapefile shp kmz zip", rb"PK\x03\x04|\0\0\x27\x0a", "archive:read_archive"),
    ("parquet geoparquet", rb"PAR1.*\0", "parquet:read_parquet"),
    ("gpkg geopackage", rb"SQLite format 3\0", "gis:read_geopackage"),
)
_TEXT = (
    (
        "json geojson",
        rb'(?:\s*+(?://|```)[^\n]*+\n)*+\s*+(\{\s*["}]|\[\s*[{\[\]])',
        "json_graph:read_json",
    ),
    ("kml gpx", _XML + rb"(kml|gpx)\b", "placemarks:read_placemarks"),
    ("graphml", rb"\s*+<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)", "graphml:read_graphml"),
    ("gml", rb"(?:\s*+(?:#|Creator\b|Version\b)[^\n]*+\n)*+\s*+graph\s*\[", "gml:read_gml"),
    ("mtx matrix-market", rb"(?i)\s*+%%MatrixMarket", "matrix_market:read_matrix_market"),
    ("steinlib", rb"(?i)\s*+(33D32945|SECTION\s+(Comment|Graph)\s)", "dimacs:read_steinlib"),
    (
        "dimacs",
        rb"(?:\s*+c\b[^\r\n]*+)*+\s*+p[ \t]+((sp|edges?|col)\s+\d+|aux sp co)\s+\d+\s",
        "dimacs:read_dimacs",
    ),
    ("pajek", rb"(?i)(?:\s*+(?:%|\*network)[^\r\n]*+)*+\s*+\*vertices\s+\d", "pajek:read_pajek"),
    ("tntp", rb"(?i)(?:\s*+~[^\r\n]*+)*+\s*+<NUMBER OF ", "tntp:read_tntp"),
    (
        "tsplib",
        rb"(?:\s*+(?!DIMENSION)[A-Z_]++\s*+:[^\r\n]*+)*+\s*+DIMENSION\s*:",
        "tsplib:read_tsplib",
    ),
    (
        "networkx",
        rb"(?:\s*+#[^\r\n]*+)*+\s*+[^\r\n{'\"]++(?<=[ \t,;])\{('\w[^\r\n]*)?\}[ \t]*(\r|\n|$)",
        "attributed:read_attributed",
    ),
    ("csv tsv table", rb"", "delimited:read_delimited"),
)
FORMATS = [name for names, _, _ in (*_BINARY, *_TEXT) for name in names.split()]
# Formats that we do not read, and how to get from each to one that we do.
_FOREIGN = (
    (
        _XML + rb"gexf",
        "this is GEXF: export it from Gephi as GraphML, or load it with networkx.read_gexf",
    ),
    (_XML + rb"osm\b", "this is OpenStreetMap XML: convert it to GeoJSON, as ogr2ogr does"),
    (
        rb"\s*+\?SNDlib",
        "this is SNDlib's native format: save its links as CSV, or load it with topohub",
    ),
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file: save it as plain xlsx or CSV"),
    (
        rb"\s*+\{[^\r\n]*\}[ \t]*+[\r\n]\s*+\{",
        "this is JSON Lines: make it one list, for example with jq -s, or save it as CSV",
    ),
)
# Lines of other programs' files: a section's title, a statement, a key with a block, or a tag.
_NO_ROW = re.compile(
    rb"^[ \t]*(?:\[[A-Za-z][\w -]*\]|[\w.()]+[ \t]*:?=[^\r\n]*|[\w -]+:|[^\r\n]*[{}];?|<[^\r\n]*>"
    rb"|(?:new|set|param|function|def|import)\ [^\r\n,]*)[ \t\r]*$",
    re.MULTILINE | re.IGNORECASE,
)
_START = 1 << 20  # bytes in which a format shows


def decode(data: bytes, options: Options, need_costs: bool) -> Decoded:
    if options.format not in (None, *KINDS, *FORMATS):
        raise unknown("format", options.format, [*KINDS, *FORMATS])
    chosen = None if options.format in KINDS else options.format
    if not (reader := _reader(_BINARY, data, chosen)):
        for sign, advice in () if chosen else _FOREIGN:
            if re.match(sign, data[:_START].removeprefix(codecs.BOM_UTF8), re.DOTALL):
                raise InputError(advice)
        data = as_utf8(data, options.encoding)
        reader = _reader(_TEXT, data, chosen)
    return resolve_name(f"{__name__}.{reader}")(data, options, need_costs)


@contextmanager
def explaining_foreign(data: bytes | None) -> Iterator[None]:
    """If a text cannot be read, and has lines that no table has, say that first."""
    start = (data or b"")[:_START].removeprefix(codecs.BOM_UTF8)
    del data  # it may be large
    try:
        yield
    except InputError as error:
        is_table = not _reader((*_BINARY, *_TEXT[:-1]), start, None)
        is_known = any(re.match(sign, start, re.DOTALL) for sign, _ in _FOREIGN)
        is_odd = is_table and not is_known and len(_NO_ROW.findall(start)) > 1
        if is_odd and not isinstance(error, TooLargeError | Undecided):
            raise InputError(f"{NOT_OURS}. (As a table: {error})") from None
        raise


def _reader(formats: Iterable[tuple[str, bytes, str]], data: bytes, chosen: str | None) -> str:
    for names, sign, reader in formats:
        if chosen in names.split() if chosen else re.match(sign, data[:_START], re.DOTALL):
            return reader
    return ""
