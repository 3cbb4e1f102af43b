"""One reader a format. Each gives raw columns, and leaves their meaning to ``rstp.io.meaning``."""

import codecs
import re
from pkgutil import resolve_name

from rstp.errors import InputError
from rstp.io.options import Options
from rstp.io.raw import Raw
from rstp.io.source import as_utf8

# How a file starts, and its reader: a function of the bytes, the options and whether costs are
# needed. The first match wins.
_BINARY = (
    (rb"PK\x03\x04", "workbook:read_workbook"),
    (rb"PAR1.*\0", "parquet:read_parquet"),
)
_TEXT = (
    (rb'(?:\s*+(?://|```)[^\n]*+\n)*+\s*+(\{\s*["}]|\[\s*[{\[\]])', "json_graph:read_json"),
    (rb"\s*+<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)", "graphml:read_graphml"),
    (rb"(?:\s*+(?:#|Creator\b|Version\b)[^\n]*+\n)*+\s*+graph\s*\[", "gml:read_gml"),
    (rb"(?i)\s*+%%MatrixMarket", "matrix_market:read_matrix_market"),
    (rb"(?i)\s*+(33D32945|SECTION\s+(Comment|Graph)\s)", "dimacs:read_steinlib"),
    (
        rb"(?:\s*+c\b[^\r\n]*+)*+\s*+p[ \t]+((sp|edges?|col)\s+\d+|aux sp co)\s+\d+\s",
        "dimacs:read_dimacs",
    ),
    (rb"(?i)(?:\s*+(?:%|\*network)[^\r\n]*+)*+\s*+\*vertices\s+\d", "pajek:read_pajek"),
    (rb"(?i)(?:\s*+~[^\r\n]*+)*+\s*+<NUMBER OF ", "tntp:read_tntp"),
    (rb"(?:\s*+(?!DIMENSION)[A-Z_]++\s*+:[^\r\n]*+)*+\s*+DIMENSION\s*:", "tsplib:read_tsplib"),
    (
        rb"(?:\s*+#[^\r\n]*+)*+\s*+[^\r\n{'\"]++(?<=[ \t,;])\{('\w[^\r\n]*)?\}[ \t]*(\r|\n|$)",
        "attributed:read_attributed",
    ),
    (rb"", "delimited:read_delimited"),
)
# Formats that we do not read, and how to get from each to one that we do.
_FOREIGN = (
    (
        rb"\s*+(<[?!][^>]*+>\s*+)*+<(\w+:)?gexf",
        "this is GEXF: export it from Gephi as GraphML, or load it with networkx.read_gexf",
    ),
    (
        rb"\s*+(<[?!][^>]*+>\s*+)*+<(\w+:)?(kml|gpx|osm)\b",
        "this is KML, GPX or OpenStreetMap XML: convert it to GeoJSON, for example with ogr2ogr",
    ),
    (
        rb"\0\0\x27\x0a|SQLite format 3\0",
        "this is a shapefile or a GeoPackage: convert it to GeoJSON, as ogr2ogr does",
    ),
    (
        rb"\s*+\{[^\r\n]*\}[ \t]*+[\r\n]\s*+\{",
        "this is JSON Lines: make it one list, for example with jq -s, or save it as CSV",
    ),
)
_START = 1 << 20  # bytes in which a format shows


def read_format(data: bytes, options: Options, name: str, need_costs: bool) -> Raw:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old or password-protected Excel file: save it as plain xlsx or CSV")
    reader, notes = _reader(_BINARY, data), list[str]()
    if not reader:
        if advice := _reader(_FOREIGN, data[:_START].removeprefix(codecs.BOM_UTF8)):
            raise InputError(advice)
        data = as_utf8(data, options.encoding, name, notes)
        reader = _reader(_TEXT, data)
    raw = resolve_name(f"{__name__}.{reader}")(data, options, need_costs)
    raw.notes += notes
    return raw


def _reader(formats: tuple[tuple[bytes, str], ...], data: bytes) -> str | None:
    start = data[:_START]
    return next((reader for sign, reader in formats if re.match(sign, start, re.DOTALL)), None)
