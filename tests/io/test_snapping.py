"""Lines that are joined and split, and polygons as sites, against Shapely and GeoPandas."""

import geopandas
import numpy as np
import pytest
import shapely

import rstp
from tests.io.test_specifications import read

ORIGIN = np.array([500_000, 6_000_000])


def layer(shapes, crs=25832, **columns):
    moved = [shapely.transform(shape, lambda xy: xy + ORIGIN) for shape in shapes]
    return geopandas.GeoDataFrame(columns, geometry=moved, crs=25832).to_crs(crs)


def lattice(miss):
    """Whole avenues, and cross streets that stop ``miss`` short of them or beyond them."""
    rng = np.random.default_rng(1)
    avenues = [shapely.LineString([(-50, y), (350, y)]) for y in (0, 100, 200)]
    streets = [
        shapely.LineString(
            [(x, y + miss * rng.uniform(-1, 1)), (x, y + 100 + miss * rng.uniform(-1, 1))]
        )
        for x in (0, 100, 300)
        for y in (0, 100)
    ]
    return avenues + streets


@pytest.mark.parametrize(("crs", "unit"), [(25832, 1), (4326, 1000), (3857, 1)])
def test_snapping_gives_the_network_that_shapely_makes_of_exact_lines(crs, unit, caplog):
    exact = shapely.get_parts(shapely.unary_union(lattice(0)))
    network = rstp.read(layer(lattice(0.2), crs), distance=True, spread=0, snap=0.5 / unit)
    assert (network.num_nodes, network.num_edges) == (15, len(exact)) and not caplog.text
    assert sorted(network.lower * unit) == pytest.approx(sorted(shapely.length(exact)), rel=0.01)
    with pytest.raises(rstp.InputError, match="--snap"):
        rstp.read(layer(lattice(0.2), crs), distance=True, spread=0)
    assert f"use --snap {1 / unit:g}" in caplog.text


def test_a_split_line_shares_its_cost_out_by_length(tmp_path):
    lines = [shapely.LineString(line) for line in ([(0, 0), (10, 0), (40, 0)], [(10, 0), (10, 5)])]
    frame = layer(lines, low=[8, 1], high=[16, 2], lanes=[2, 1])
    assert rstp.read(frame, snap=0).upper.tolist() == [4, 12, 2]
    assert rstp.read(frame, snap=0, times="lanes").upper.tolist() == [8, 24, 2]
    network = rstp.read(frame, snap=0, times="distance")
    assert network.lower.tolist() == [80, 240, 5] and rstp.solve(network).length.total == 45
    rstp.write(network, tmp_path / "out.gpkg")
    assert geopandas.read_file(tmp_path / "out.gpkg").length.tolist() == [10, 30, 5]
    with pytest.raises(rstp.InputError, match="none here"):
        read("u,v,min,max\na,b,1,2\n", snap=1)


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "kml", "csv"])
def test_polygons_are_sites_at_their_centres(ending, tmp_path):
    corner = shapely.Polygon([(0, 0), (90, 0), (90, 10), (10, 10), (10, 60), (0, 60)])
    ring = shapely.box(200, 0, 300, 100).difference(shapely.box(210, 10, 240, 90))
    both = shapely.MultiPolygon([shapely.box(0, 200, 10, 210), shapely.box(50, 250, 90, 290)])
    frame, path = layer([corner, ring, both], name=[*"abc"]), tmp_path / f"areas.{ending}"
    if ending == "csv":
        frame.to_csv(path, index=False)
    else:
        frame.to_file(path, driver="KML" if ending == "kml" else None)
    network = rstp.read(
        path, distance=True, spread=0, **({"crs": 25832} if ending == "csv" else {})
    )
    centres = frame.centroid
    expected = [centres[a].distance(centres[b]) for a, b in ((0, 1), (0, 2), (1, 2))]
    assert network.lower * (1000 if ending == "kml" else 1) == pytest.approx(expected, rel=0.005)
    assert network.nodes == ("a", "b", "c")
