"""GIS files as other programs write them, and lengths in awkward coordinate systems."""

import http.server
import json
import logging
import sqlite3
import struct
import subprocess
import sys
import threading
import tracemalloc
import zipfile
from contextlib import closing, suppress

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

import rstp

PLACES = [(10.0, 60.0), (10.1, 60.0), (10.0, 60.1), (10.2, 60.2)]
LINES = [PLACES[:2], PLACES[1:3], PLACES[0:3:2]]
SITES = {"distance": True, "spread": 0.1}
NO_INDEX = {"SPATIAL_INDEX": "NO"}


def points(path, columns=None, **options):
    columns = columns or {"name": np.array(list("abcd"), object)}
    shapes = shapely.to_wkb(shapely.points(PLACES))
    options |= {"geometry_type": "Point", "crs": "EPSG:4326"}
    pyogrio.raw.write(path, shapes, [*columns.values()], [*columns], **options)
    return path


def cli(*words):
    command = [sys.executable, "-m", "rstp", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_geopackage_with_the_spatial_index_that_arcgis_writes(tmp_path):
    path = points(tmp_path / "a.gpkg", layer="s", layer_options=NO_INDEX)
    with closing(sqlite3.connect(path)) as database:
        database.execute('CREATE VIRTUAL TABLE "rtree_s_geom" USING RTREE (id,minx,maxx,miny,maxy)')
    assert pyogrio.read_info(path)["features"] == 4
    assert rstp.read(path, **SITES).num_nodes == 4


@pytest.mark.parametrize("layer", ["Übergabe", "Дороги"])
def test_a_geopackage_layer_with_a_capital_outside_ascii(tmp_path, layer):
    assert rstp.read(points(tmp_path / "a.gpkg", layer=layer), **SITES).num_nodes == 4


def test_saved_edits_in_a_geopackages_log_are_read_or_mentioned(tmp_path, caplog):
    path = points(tmp_path / "a.gpkg", layer="s", layer_options=NO_INDEX)
    with closing(sqlite3.connect(path)) as editor:  # as QGIS holds it while editing
        editor.execute("PRAGMA journal_mode=WAL")
        editor.execute("DELETE FROM s WHERE name = 'd'")
        editor.commit()
        with suppress(rstp.InputError), caplog.at_level(logging.WARNING, "rstp"):
            assert rstp.read(path, **SITES).num_nodes == 3 or caplog.records


def test_a_geopackages_primary_key_is_a_column(tmp_path):
    ids = {"id": np.array([101, 205, 309, 412])}
    path = points(tmp_path / "a.gpkg", ids, layer_options={"FID": "id"})
    assert [*map(str, rstp.read(path, name="id", **SITES).nodes)] == ["101", "205", "309", "412"]


def test_whole_numbers_beside_a_null_keep_their_value(tmp_path):
    ids, path = [617700169958293503, 617700169958293505, 0], tmp_path / "a.gpkg"
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapely.linestrings(LINES)),
        [np.ones(3), np.full(3, 2.0), np.array(ids)],
        ["lower", "upper", "asset"],
        field_mask=[None, None, np.array([False, False, True])],
        geometry_type="LineString",
        crs="EPSG:4326",
    )
    rstp.write(rstp.read(path), out := tmp_path / "b.geojson")
    written = [one["properties"]["asset"] for one in json.loads(out.read_text())["features"]]
    assert written == [*ids[:2], None]


def test_a_shapefile_in_utf8_without_a_cpg_is_recognised_or_mentioned(tmp_path, caplog):
    names = ["Tromsø", "Łódź", "c", "d"]
    path = points(tmp_path / "a.shp", {"name": np.array(names, object)}, encoding="utf-8")
    path.with_suffix(".cpg").unlink()
    with caplog.at_level(logging.WARNING, "rstp"):
        assert [*rstp.read(path, **SITES).nodes] == names or caplog.records


def test_a_kml_field_named_end_is_kept(tmp_path):
    marks = ""
    for (start, end), line in zip(["AB", "BC", "AC"], LINES, strict=True):
        facts = {"start": start, "end": end, "lower": 1, "upper": 2}
        data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in facts.items())
        shape = " ".join(f"{x},{y}" for x, y in line)
        marks += f"<Placemark><ExtendedData>{data}</ExtendedData><LineString><coordinates>{shape}"
        marks += "</coordinates></LineString></Placemark>"
    (path := tmp_path / "a.kml").write_text(f"<kml><Document>{marks}</Document></kml>")
    assert {*rstp.read(path, source="start", target="end").nodes} == {*"ABC"}


def test_kml_with_spaces_after_commas(tmp_path):
    marks = "".join(
        f"<Placemark><Point><coordinates>{x}, {y}, 0</coordinates></Point></Placemark>"
        for x, y in PLACES
    )
    (path := tmp_path / "a.kml").write_text(f"<kml><Document>{marks}</Document></kml>")
    assert rstp.read(path, **SITES).lower.min() > 0


def test_geoparquet_with_the_native_point_encoding(tmp_path):
    import pyarrow.parquet

    column = {"encoding": "point", "geometry_types": ["Point"]}
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
    table = pyarrow.table(
        {"name": list("abcd"), "geometry": [{"x": x, "y": y} for x, y in PLACES]},
        metadata={"geo": json.dumps(geo)},
    )
    pyarrow.parquet.write_table(table, path := tmp_path / "a.parquet")
    try:
        assert rstp.read(path, **SITES).num_nodes == 4
    except rstp.InputError as error:
        assert "WKB" in str(error)  # a refusal that names the cause would do


@pytest.mark.parametrize("crs", ["WGS 84", "WGS 84 / UTM zone 32N"])
def test_a_system_by_its_name_can_be_written_to_a_geopackage(tmp_path, crs):
    rstp.write(rstp.read(PLACES, crs=crs, **SITES), tmp_path / "a.gpkg")
    assert pyproj.CRS(pyogrio.read_info(tmp_path / "a.gpkg")["crs"]).name == crs


def test_an_inputs_crs_opens_no_url_when_a_geopackage_is_written(tmp_path):
    asked = []

    class Mock(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Mock) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        link = {"href": f"http://127.0.0.1:{server.server_port}/a.prj", "type": "proj4"}
        features = [
            {
                "type": "Feature",
                "properties": {"lower": 1, "upper": 2},
                "geometry": {"type": "LineString", "coordinates": line},
            }
            for line in LINES
        ]
        crs = {"type": "link", "properties": link}
        content = {"type": "FeatureCollection", "crs": crs, "features": features}
        (path := tmp_path / "a.geojson").write_text(json.dumps(content))
        cli("export", path, tmp_path / "a.gpkg")
        server.shutdown()
    assert not asked


@pytest.mark.parametrize("crs", ["EPSG:3053", "EPSG:32600"])
def test_a_projection_that_proj_cannot_invert(crs):
    with pytest.raises(rstp.InputError, match="--crs"):
        rstp.read([(5e5, 5e5), (501e3, 5e5), (5e5, 502e3)], crs=crs, **SITES)


def test_a_zip_that_understates_its_size_is_not_unpacked_whole(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.gpkg", bytes(60_000_000))
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.rfind(b"PK\x01\x02") + 24, 1000)
    path.write_bytes(data)
    tracemalloc.start()
    with pytest.raises(rstp.InputError):
        rstp.read(path, **SITES)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30_000_000


def test_a_damaged_lzma_zip_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a.kml", bytes(range(256)))
    data = bytearray(path.read_bytes())
    data[44:60] = b"\xff" * 16
    path.write_bytes(data)
    with pytest.raises(rstp.InputError):
        rstp.read(path, **SITES)


def projected(places, crs):
    to = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    points = np.column_stack(to.transform(*np.array(places, float).T))
    return rstp.read(points, distance=True, spread=0.1, crs=crs)


def in_degrees(places):
    return rstp.read(np.array(places, float), distance=True, spread=0.1, crs="EPSG:4326")


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3395", "EPSG:4087"])
def test_a_projection_across_the_antimeridian_gives_the_tree_of_the_globe(crs):
    kiribati = [(173.0, 1.4), (176.0, -2.6), (-171.7, -2.8), (-157.4, 1.9)]
    found, true = rstp.solve(projected(kiribati, crs)), rstp.solve(in_degrees(kiribati))
    assert found.status == "optimal"
    assert (found.edges, found.regret / 1000) == (true.edges, pytest.approx(true.regret, rel=0.02))


@pytest.mark.parametrize(
    ("crs", "a", "b"),
    [("EPSG:3413", (19, 69.7), (-156.8, 71.3)), ("EPSG:3347", (-97, 49.9), (-86, 76.4))],
)
def test_no_length_is_distorted_by_over_one_percent(crs, a, b):
    network, true = projected([a, b], crs), pyproj.Geod(ellps="WGS84").inv(*a, *b)[2]
    assert network.upper[0] / 1.1 == pytest.approx(true, rel=0.01)


@pytest.mark.parametrize(
    ("crs", "place"), [("ESRI:54030", (179.9999, 10)), ("ESRI:54009", (0, 90))]
)
def test_a_site_at_the_edge_of_a_world_map_is_read(crs, place):
    assert projected([place, (170, 12), (100, 0)], crs).num_nodes == 3


def street_file(path, lines, crs="EPSG:25832"):
    features = [
        {
            "type": "Feature",
            "properties": {"low": 2 + at, "high": 5 + at},
            "geometry": {
                "type": "LineString",
                "coordinates": [[500000 + x, 6000000 + y] for x, y in line],
            },
        }
        for at, line in enumerate(lines)
    ]
    path.write_text(
        json.dumps(
            {
                "type": "FeatureCollection",
                "crs": {"type": "name", "properties": {"name": crs}},
                "features": features,
            }
        )
    )
    return path


def test_snap_joins_ends_that_nearly_meet_and_ends_on_another_line(tmp_path):
    lines = [
        [(0, 0), (200, 0)],
        [(200.03, 0), (200, 100)],
        [(200, 100), (100, 100)],
        [(100, 100), (100, 0.02)],
    ]
    network = rstp.read(
        street_file(tmp_path / "a.geojson", lines), distance=True, factors=(1, 1), snap=0.1
    )
    assert (network.num_nodes, sorted(np.round(network.lower))) == (5, [100] * 5)


def test_snap_0_splits_lines_at_a_shared_vertex_and_not_at_a_bridge(tmp_path):
    lines = [
        [(0, 0), (100, 0), (300, 0)],
        [(100, -50), (100, 0), (100, 50)],
        [(100, 50), (200, 50), (200, -50), (100, -50)],
    ]
    network = rstp.read(
        street_file(tmp_path / "a.geojson", lines), distance=True, factors=(1, 1), snap=0
    )
    assert (network.num_nodes, sorted(np.round(network.lower))) == (5, [50, 50, 100, 200, 300])


def test_prices_for_a_unit_of_length(tmp_path):
    lines = [[(0, 0), (30, 0)], [(30, 0), (30, 40)], [(0, 0), (30, 40)]]
    network = rstp.read(
        street_file(tmp_path / "a.geojson", lines), lower="low", upper="high", times="distance"
    )
    assert ([*np.round(network.lower)], [*np.round(network.upper)]) == (
        [60, 120, 200],
        [150, 240, 350],
    )
    (path := tmp_path / "a.csv").write_text(
        "from,to,km,low_per_km,high_per_km\na,b,2,10,15\nb,c,3,20,21\n"
    )
    network = rstp.read(path, lower="low_per_km", upper="high_per_km", times="km")
    assert ([*network.lower], [*network.upper]) == ([20, 60], [30, 63])
