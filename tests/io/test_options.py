"""Units, maximising, components, crossings, and the matrices that other programs print."""

import io
import itertools
import json
import sqlite3
from contextlib import closing

import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from click.testing import CliRunner

import rstp
from rstp import plot
from rstp.cli import main

LENGTHS = {"distance": True, "spread": 0.2}
TRIANGLE = [
    [[9.1, 48.7], [9.102, 48.7]],
    [[9.102, 48.7], [9.1, 48.701]],
    [[9.1, 48.701], [9.1, 48.7]],
]


def layer(lines, properties=None, crs=None):
    features = [
        {"type": "Feature", "properties": own, "geometry": {"type": "LineString", "coordinates": c}}
        for c, own in zip(lines, properties or [{}] * len(lines), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, "crs": crs})


def read(text, **options):
    return rstp.read(io.StringIO(text), **options)


def run(*words):
    return CliRunner().invoke(main, [*map(str, words)])


@pytest.mark.parametrize(
    ("name", "times", "factor"),
    [
        ("eur_m", "distance", 1000),
        ("price per metre", "distance", 1000),
        ("usd/ft", "distance", 1000 / 0.3048),
        ("eur_km", "distance", 1),
        ("rate", "distance", 1),
        ("rate", "distance:m", 1000),
        ("eur_m", "distance:km", 1),
    ],
)
def test_lengths_are_converted_to_the_unit_of_the_prices(name, times, factor):
    text = layer(TRIANGLE, [{f"{name} min": 2, f"{name} max": 3}] * 3)
    network = read(text, lower=f"{name} min", upper=f"{name} max", times=times)
    kilometres = read(text, distance=True, spread=0).lower
    assert network.upper == pytest.approx(3 * factor * kilometres)


def test_a_column_of_lengths_is_converted_exactly_unless_factors_do_it():
    text = "from,to,price_per_m,length_km\na,b,3,0.7\nb,c,4,1.1\n"
    how = {"value": "price_per_m", "times": "length_km"}
    assert read(text, spread=0, **how).upper.tolist() == [2100, 4400]
    assert read(text, factors=(1000, 1000), **how).upper.tolist() == [2100, 4400]


@pytest.mark.parametrize("options", [{"snap": "5 parsecs"}, {"snap": "5m", "crs": "planar"}])
def test_a_distance_in_no_usable_unit_is_refused(options):
    with pytest.raises(rstp.InputError, match="--snap"):
        read(layer(TRIANGLE), **LENGTHS, **options)


@pytest.mark.parametrize("seed", range(5))
def test_maximize_against_enumeration(seed, tmp_path):
    frame = rstp.generate("class4", 5, seed, whole=True).to_pandas()

    def shortfall(tree):
        worst = frame.assign(weight=frame.lower.where(frame.index.isin(tree), frame.upper))
        best = nx.maximum_spanning_tree(nx.from_pandas_edgelist(worst, edge_attr=True))
        return best.size("weight") - worst.weight[list(tree)].sum()

    sets = map(list, itertools.combinations(frame.index, 4))
    trees = [own for own in sets if nx.is_forest(nx.from_pandas_edgelist(frame.loc[own]))]
    named = frame.rename(columns={"lower": "bandwidth_min", "upper": "bandwidth_max"})
    named.to_csv(path := tmp_path / "a.csv", index=False)
    proof, out = tmp_path / "a.proof", tmp_path / "tree.csv"
    done = run("solve", path, "--maximize", "--json", "--proof", proof, "--out", out)
    found = json.loads(done.stdout)
    tree = [row["index"] for row in found["tree"]]
    assert found["regret"] == shortfall(tree) == min(map(shortfall, trees))
    assert found["cost"] == {name: frame[name][tree].sum() for name in ("lower", "upper")}
    assert pd.read_csv(out).lower.tolist() == frame.lower[tree].tolist()
    case = json.loads(run("evaluate", path, out, "--maximize", "--json").stdout)
    assert case["rival_cost"] - case["tree_cost"] == found["regret"]
    assert sum(row["cost"] for row in case["rival"]) == case["rival_cost"]
    assert "optimal" in run("verify", path, proof, "--maximize").stdout
    run("export", path, tmp_path / "costs.csv", "--maximize")
    assert rstp.verify(rstp.read(tmp_path / "costs.csv"), proof).status == "optimal"
    forgotten = run("verify", path, proof, "--lower", 3, "--upper", 4).stderr
    assert "the network differs" in forgotten and "does not hold" not in forgotten


def test_the_largest_component_says_what_it_drops():
    links = [("x", "y", 1, 2), ("a", "b", 1, 3), ("b", "c", 2, 4)]
    with pytest.raises(rstp.InputError, match="largest_component=True"):
        rstp.read(links)
    network = rstp.read(links, largest_component=True)
    assert network.nodes == ("a", "b", "c")
    assert "1 link and 2 nodes: x, y" in network.reading["summary"]


@pytest.mark.parametrize("crs", ["planar", "EPSG:4326"])
def test_lines_are_joined_where_they_cross(crs):
    star = [
        [[-x / 300, -y / 300], [x / 700, y / 700]] for x, y in ((1, 0), (0, 1), (1, 1), (1, -3))
    ]
    with pytest.raises(rstp.InputError, match="--join-crossings"):
        read(layer(star), snap=0, crs=crs, **LENGTHS)
    network = read(layer(star), join_crossings=True, crs=crs, **LENGTHS)
    assert (network.num_nodes, network.num_edges) == (9, 8)


@pytest.mark.parametrize(("flag", "key"), [("--forbid", "forbidden"), ("--require", "required")])
def test_a_given_line_stands_for_all_its_pieces(flag, key, tmp_path):
    streets = [[[0, y], [9, y], [20, y]] for y in (0, 8)] + [[[x, 0], [x, 8]] for x in (0, 9, 20)]
    (tmp_path / "all.geojson").write_text(layer(streets))
    (tmp_path / "one.geojson").write_text(layer([streets[1][::-1]]))
    how = ["--distance", "--spread", "20%", "--snap", "0", "--crs", "planar", "--json"]
    done = run("solve", tmp_path / "all.geojson", *how, flag, tmp_path / "one.geojson")
    assert json.loads(done.stdout)[key] == [2, 3]


def test_nested_properties():
    ends = [{"start": {"id": a}, "end": {"id": b}} for a, b in ("ab", "bc", "ca")]
    network = read(layer(TRIANGLE, [{**own, "cost": {"min": 1, "max": 4}} for own in ends]))
    assert network.nodes == ("a", "b", "c") and network.upper.tolist() == [4] * 3


MATRICES = [
    "   1    2    3\n2 4.5\n3 7.5 2.5\n4 9.5 6.5 3.5\n",
    ",1,2,3\n2,4.5\n3,7.5,2.5\n4,9.5,6.5,3.5\n",
    "   a    b    c\nb 4.5\nc 7.5 2.5\nd 9.5 6.5 3.5\n",
    "  1 2 3 4\n1 0\n2 4.5 0\n3 7.5 2.5 0\n4 9.5 6.5 3.5 0\n",
    '"V1" "V2" "V3" "V4"\n"1" 0 4.5 7.5 9.5\n"2" 4.5 0 2.5 6.5\n'
    '"3" 7.5 2.5 0 3.5\n"4" 9.5 6.5 3.5 0',
    ",From,a,b,c,d\n0,a,0,4.5,7.5,9.5\n1,b,4.5,0,2.5,6.5\n2,c,7.5,2.5,0,3.5\n3,d,9.5,6.5,3.5,0\n",
    "id,town,7,8,9,5\n7,w,0,4.5,7.5,9.5\n8,x,4.5,0,2.5,6.5\n9,y,7.5,2.5,0,3.5\n5,z,9.5,6.5,3.5,0\n",
    *(
        f"| |a|b|c|d|\n{rule}\n|a|0|4.5|7.5|9.5|\n|b|4.5|0|2.5|6.5|\n"
        "|c|7.5|2.5|0|3.5|\n|d|9.5|6.5|3.5|0|"
        for rule in ("|-|-|-|-|-|", "|:-|:-:|--:|-:|:--|")
    ),
]


@pytest.mark.parametrize("text", MATRICES)
def test_one_matrix_as_several_programs_print_it(text):
    network = read(text, spread=0)
    cells = np.zeros((4, 4))
    cells[network.source, network.target] = network.upper
    assert (cells + cells.T)[np.triu_indices(4, 1)].tolist() == [4.5, 7.5, 9.5, 2.5, 6.5, 3.5]


def test_two_sheets_as_the_bounds(tmp_path):
    matrix = pd.DataFrame([[0, 4, 7], [4, 0, 2], [7, 2, 0]], [*"abc"], [*"abc"])
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        for factor, name in enumerate(("wet", "usual", "dry"), 1):
            (factor * matrix).to_excel(book, sheet_name=name)
    with pytest.raises(rstp.InputError, match="--lower SHEET"):
        rstp.read(path)
    network = rstp.read(path, lower="wet", upper="dry")
    assert (network.lower.tolist(), network.upper.tolist()) == ([4, 7, 2], [12, 21, 6])


def test_a_refusal_offers_the_outer_percentiles_and_the_keywords():
    text = "from,to,time_p10,time_p50,time_p90\na,b,1,2,3\nb,c,2,4,8\n"
    with pytest.raises(rstp.InputError, match="--lower time_p10 --upper time_p90") as caught:
        read(text)
    assert "lower=" in str(caught.value)
    assert "Python" not in CliRunner().invoke(main, ["solve", "-"], input=text).stderr


def test_a_plot_follows_the_lines():
    bent = [[[0, 0], [5, 9], [10, 0]], [[10, 0], [20, 0]]]
    figure = plot.draw_tree(rstp.solve(read(layer(bent), crs="planar", **LENGTHS)), rival=False)
    assert [line.tolist() for line in figure.axes[0].collections[0].get_segments()] == bent


def test_a_geopackage_keeps_heights_and_the_types_beside_a_null(tmp_path):
    facts = [{"id": 2**60 + 1, "paved": True}, {}, {"id": 7, "paved": False}]
    high = [[[*point, 5] for point in line] for line in TRIANGLE]
    rstp.write(read(layer(high, facts), **LENGTHS), tmp_path / "a.gpkg")
    rstp.write(rstp.read(tmp_path / "a.gpkg", **LENGTHS), path := tmp_path / "b.gpkg")
    with closing(sqlite3.connect(path)) as database:
        cells = database.execute("SELECT id, paved, typeof(paved) FROM links").fetchall()
    assert cells == [(2**60 + 1, 1, "integer"), (None, None, "null"), (7, 0, "integer")]
    assert shapely.has_z(shapely.from_wkb(pyogrio.raw.read(path)[2])).all()


@pytest.mark.parametrize(
    ("name", "codec", "cpg", "options"),
    [
        ("Łódź", "utf-8", "65001", {}),
        ("Łódź", "cp1250", "ANSI 1250", {}),
        ("Łódź", "iso-8859-2", None, {"encoding": "latin2"}),
        ("Šibenik", "cp1252", None, {}),
    ],
)
def test_a_shapefiles_text(name, codec, cpg, options, tmp_path):
    shapes, names = shapely.to_wkb(shapely.points([(1, 1), (2, 2)])), np.array([name, "b"], object)
    how = {"geometry_type": "Point", "crs": "EPSG:4326", "encoding": codec}
    pyogrio.raw.write(tmp_path / "a.shp", shapes, [names], ["name"], **how)
    (tmp_path / "a.cpg").write_text(cpg) if cpg else (tmp_path / "a.cpg").unlink()
    assert rstp.read(tmp_path / "a.shp", **LENGTHS, **options).nodes == (name, "b")


def test_shapes_across_the_antimeridian():
    island = "POLYGON((179 -17,-179 -17,-179 -16,179 -16,179 -17))"
    sites = read(f'name,WKT\na,"{island}"\nb,POINT(180 -16.5)\n', crs=4326, **LENGTHS)
    assert sites.upper[0] < 0.001
    lines = [[179.99, 1], [-179.99, 1]], [[-179.995, 1.00001], [-179.995, 1.01]]
    network = read(layer(lines), snap="10m", distance=True, spread=0)
    assert network.upper == pytest.approx([1.668, 0.556, 1.112], abs=0.001)


def test_progress_and_weak_edges_under_bans(capsys):
    links = [("a", "b", 1, 2), ("b", "c", 3, 6), ("a", "c", 7, 8)]
    assert (rstp.weak_edges(links), rstp.weak_edges(links, forbidden=[1])) == ([0, 1], [0, 2])
    rstp.solve(links, progress=True)
    assert capsys.readouterr().err.endswith("0.00%\n")


@pytest.mark.parametrize(
    ("snap", "metres"), [("5.", 5000), ("1E-3", 1), ("+2 m", 2), ("50cm", 0.5)]
)
def test_a_distance_in_any_spelling(snap, metres):
    assert f"{metres} m" in read(layer(TRIANGLE), snap=snap, **LENGTHS).reading["summary"]


def test_sites_cannot_be_maximized():
    text = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 9 0\nEOF\n"
    assert read(text, spread=0.1).num_edges == 3
    with pytest.raises(rstp.InputError, match="leave out --maximize"):
        read(text, spread=0.1, maximize=True)
