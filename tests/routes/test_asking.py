"""From a file to a route: directions, ends, errors, and what is written."""

import io
import json

import highspy
import networkx as nx
import pandas as pd
import pytest

import rstp
from rstp import bench, plot
from tests.cli.test_cli import run
from tests.oracles import ROOT
from tests.routes.oracle import least_regret, random_trip, route, rows_of

TOWN = ROOT / "data/town.geojson"
# One way round, a to c costs 2 to 6. The short way is against the arc from c to a.
RING = [("a", "b", 1, 3), ("b", "c", 1, 3), ("c", "a", 1, 1)]
HEADER = "source,target,lower,upper"


def text(header, rows):
    return io.StringIO("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")


def arcs(network):
    return sorted((str(a), str(b), *costs) for a, b, *costs in rows_of(network.one_way()))


def both_ways(rows):
    return sorted([*rows, *((b, a, *costs) for a, b, *costs in rows)])


def test_a_plain_table_is_two_way_and_says_so_unless_it_is_directed():
    found = rstp.route(text(HEADER, RING), "a", "c")
    assert (found.nodes, found.edges) == (["a", "c"], [2]) and "two arcs" in found.summary()
    assert found.to_dict()["route"] == [
        {"index": 2, "source": "a", "target": "c", "lower": 1, "upper": 1}
    ]
    assert "two arcs" in rstp.route(rstp.read(RING), "a", "c").summary()
    directed = rstp.route(text(HEADER, RING), "a", "c", directed=True)
    assert directed.nodes == ["a", "b", "c"] and "two arcs" not in directed.summary()


@pytest.mark.parametrize("suffix", ["graphml", "gml", "json"])
def test_a_directed_graph_keeps_its_arcs_in_every_format(suffix, tmp_path):
    graph = nx.MultiDiGraph([(a, b, {"lower": low, "upper": high}) for a, b, low, high in RING])
    rstp.write(rstp.read_arcs(graph), tmp_path / f"ring.{suffix}")
    assert arcs(rstp.read_arcs(tmp_path / f"ring.{suffix}")) == RING
    assert arcs(rstp.read_arcs(graph.to_undirected())) == both_ways(RING)
    with pytest.raises(rstp.InputError, match="undirected"):
        rstp.read_arcs(graph.to_undirected(), directed=True)
    with pytest.raises(rstp.InputError, match="not for a tree"):
        rstp.solve(rstp.read_arcs(graph))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("p sp 3 2\na 1 2 5\na 3 2 7\n", ["12", "32"]),
        ("p edge 3 2\ne 1 2 5\ne 3 2 7\n", ["12", "21", "23", "32"]),
        ("*vertices 3\n*arcs\n1 2 5\n*edges\n3 2 7\n", ["12", "23", "32"]),
        (",1,2,3\n1,0,5,\n2,6,0,7\n3,,,0\n", ["12", "21", "23"]),
        (",1,2,3\n1,0,5,\n2,,0,7\n3,,,0\n", ["12", "21", "23", "32"]),
    ],
)
def test_a_format_says_which_way_its_links_lead(content, expected):
    assert [
        a + b for a, b, *_ in arcs(rstp.read_arcs(io.StringIO(content), spread=0.1))
    ] == expected


@pytest.mark.parametrize(
    ("header", "rows", "advice"),
    [
        (f"{HEADER},oneway", [(*row, "yes") for row in RING], "--oneway oneway"),
        (f"{HEADER},Is One-Way", [(*row, 0) for row in RING], "--oneway 'Is One-Way'"),
        (HEADER, [*RING, ("b", "a", 2, 3)], "different costs"),
        (HEADER, [*RING, ("b", "a", 1, 3)], "other links only one way"),
    ],
)
def test_a_table_that_looks_directed_is_refused_until_a_flag_decides(header, rows, advice):
    with pytest.raises(rstp.InputError, match=advice):
        rstp.read_arcs(text(header, rows))
    assert arcs(rstp.read_arcs(text(header, rows), directed=True)) == sorted(
        row[:4] for row in rows
    )
    assert ("a", "c", 1, 1) in arcs(rstp.read_arcs(text(header, rows), directed=False))


def test_a_one_way_column_is_read_in_its_usual_spellings():
    for yes, no, back in ("yes", "no", -1), ("TRUE", "", "reverse"), (1.0, 0, "TF"):
        rows = [(*row, way) for row, way in zip(RING, (yes, no, back), strict=True)]
        found = arcs(rstp.read_arcs(text(f"{HEADER},dir", rows), oneway="dir"))
        assert [a + b for a, b, *_ in found] == ["ab", "ac", "bc", "cb"]
    with pytest.raises(rstp.InputError, match=r"line 2.*'reversible'"):
        rstp.read_arcs(text(f"{HEADER},dir", [(*RING[0], "reversible")]), oneway="dir")
    with pytest.raises(rstp.InputError, match="in both directions already"):
        rstp.read_arcs(text(f"{HEADER},dir", [(*r, "no") for r in both_ways(RING)]), oneway="dir")


def test_no_link_is_doubled_and_a_log_has_an_interval_for_each_direction():
    assert arcs(rstp.read_arcs(text(HEADER, both_ways(RING)))) == both_ways(RING)
    log = [("a", "b", 5), ("b", "a", 9), ("a", "b", 7), ("b", "a", 8)]
    assert arcs(rstp.read_arcs(text("from,to,minutes", log))) == [
        ("a", "b", 5, 7),
        ("b", "a", 8, 9),
    ]
    pooled = rstp.read_arcs(text("from,to,minutes", log), directed=False)
    assert arcs(pooled) == both_ways([("a", "b", 5, 9)])


def test_no_route_passes_through_a_zone_and_a_flow_file_gives_the_upper_costs(tmp_path):
    links = [(1, 3, 1), (3, 2, 1), (2, 4, 1), (3, 4, 5)]
    (tmp_path / "net").write_text(
        "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 3\n<END OF METADATA>\n"
        + "".join(f"\t{a}\t{b}\t900\t1\t{time}\t0.15\t4\t0\t0\t1\t;\n" for a, b, time in links)
    )
    flows = [f"{a} \t{b} \t100.5 \t{time + 0.5}\n" for a, b, time in links]
    (tmp_path / "flow").write_text("From \tTo \tVolume \tCost\n" + "".join(flows[::-1]))
    network = rstp.read_arcs(tmp_path / "net", flow=tmp_path / "flow")
    assert (found := rstp.route(network, 1, 4)).nodes == ["1", "3", "4"] and found.cost == (6, 7)
    assert rstp.route(network, 2, 4).nodes == ["2", "4"]
    with pytest.raises(rstp.InputError, match="forbidden link or passes through a zone"):
        rstp.route(network, 1, 4, forbidden=[3])
    (tmp_path / "flow").write_text("".join(flows[1:]))
    with pytest.raises(rstp.InputError, match="no cost from 1 to 3"):
        rstp.read_arcs(tmp_path / "net", flow=tmp_path / "flow")


@pytest.mark.parametrize(
    ("rows", "ends", "cause"),
    [
        ([("a", "b", -1, 3)], "ab", "negative cost -1"),
        ([("Mill", "b", 1, 3)], ("Mil", "b"), "origin 'Mil' is not a node.*'Mill'"),
        (RING, ("a", (1, 2)), "no coordinates"),
        (RING, ("a", None), "give the route's destination"),
        (RING[:2], "ca", "directions of the links"),
        ([*RING, ("x", "y", 1, 2)], "ay", "different components"),
    ],
)
def test_a_trip_that_cannot_be_made_is_refused_with_its_cause(rows, ends, cause):
    with pytest.raises(rstp.InputError, match=cause):
        route(rows, *ends)


@pytest.mark.parametrize("name", ["sweeps", "search", "mip", "benders"])
def test_equal_ends_zeros_and_other_components(name):
    rows = [*RING, ("a", "a", 0, 0), ("x", "y", 0, 0), ("y", "x", 0, 0)]
    for ends, nodes in ("aa", ["a"]), ("xy", ["x", "y"]), ("ac", ["a", "b", "c"]):
        found = route(rows, *ends, name)
        assert (found.status, found.regret, found.nodes) == ("optimal", 0, nodes)
        assert found.summary() and len(found.to_pandas()) == len(nodes) - 1


def test_a_route_of_ones_own_is_judged_or_refused():
    rows = [("a", "b", 1, 3), ("b", "c", 2, 2), ("a", "c", 0, 9), ("c", "d", 1, 1)]
    for given in {"nodes": ["c", "a"]}, {"edges": [2], "origin": "c", "destination": "a"}:
        mine = rstp.evaluate_route(rows, **given)
        assert (mine.regret, mine.rival_nodes, mine.rival_edges) == (6, ["c", "b", "a"], [1, 0])
    for edges, cause in ([0], "taken on from b"), ([0, 1, 2], "forks at a"), ([2, 3], "link 3"):
        with pytest.raises(rstp.InputError, match=cause):
            rstp.evaluate_route(rows, edges=edges, origin="a", destination="c")
    with pytest.raises(rstp.InputError, match="from a to d"):
        rstp.evaluate_route(rows, ["a", "d"])


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_exported_mip_has_the_least_regret_as_its_optimum(suffix, tmp_path):
    for seed in range(12):
        rows, origin, destination = random_trip(seed)
        network = rstp.Arcs.from_arrays(*zip(*rows, strict=True)).with_trip(origin, destination)
        rstp.export_mip(network, path := tmp_path / f"model.{suffix}", preprocess=seed % 2 == 0)
        (highs := highspy.Highs()).setOptionValue("output_flag", False)
        highs.readModel(str(path))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(least_regret(rows, origin, destination))


def test_the_command_takes_coordinates_and_bans_and_writes_what_it_can_judge(tmp_path):
    flags = TOWN, "--oneway", "oneway", "--from", "Station", "--to", "Hospital", "--json"
    files = "--out", tmp_path / "route.geojson", "--plot", tmp_path / "route.png"
    found = json.loads(run("route", *flags, *files).stdout)
    assert found["status"] == "optimal" and found["regret"] < found["midpoint_regret"]
    drawn = json.loads((tmp_path / "route.geojson").read_text())["features"]
    assert [one["properties"]["index"] for one in drawn] == [row["index"] for row in found["route"]]
    x, y = rstp.read_arcs(TOWN, oneway="oneway")._frame.positions["Station"]
    near = json.loads(run("route", *flags, "--from", f"{x + 1e-4},{y}").stdout)
    assert near["route"] == found["route"] and "origin is Station" in near["read"]["summary"]
    assert "longitude,latitude" in run("route", *flags, "--from", f"{y},{x}", status=2).stderr
    for name in "route.csv", "route.json", "route.xlsx", "route.graphml":
        run("route", *flags, "--out", tmp_path / name)
        judged = json.loads(run("route", *flags, "--evaluate", tmp_path / name).stdout)
        assert (judged["regret"], judged["rival"]) == (found["regret"], found["rival"])
    pd.DataFrame(found["route"][2:3]).to_csv(tmp_path / "banned.csv", index=False)
    other = json.loads(run("route", *flags, "--forbid", tmp_path / "banned.csv").stdout)
    assert found["route"][2] not in other["route"] + other["rival"]


def test_a_route_is_drawn_with_or_without_coordinates():
    for found in (
        route([*RING, ("x", "y", 1, 1)], "a", "c"),
        rstp.route(rstp.generate("layered", 30)),
    ):
        labels = plot.draw_route(found).axes[0].get_legend_handles_labels()[1]
        assert f"route ({len(found.edges)})" in labels


def test_the_harness_races_routes_and_referees_a_method_of_ones_own(tmp_path):
    def at_upper(instance, time_limit, seed, boast=False):
        graph = nx.DiGraph(instance.to_networkx())
        nodes = nx.shortest_path(graph, instance.origin, instance.destination, "upper")
        edges = [graph.edges[ends]["index"] for ends in nx.utils.pairwise(nodes)]
        return edges[:-1] if boast else edges

    experiment = {
        "families": ["layered"],
        "sizes": [40],
        "methods": ["sweeps", "mip", "mine"],
        "repeats": 2,
        "method": {"mine": {"function": at_upper}},
        "group": [
            {},
            {
                "families": [],
                "files": [str(TOWN)],
                "read": {"oneway": "oneway"},
                "trips": [["Station", "Hospital"]],
            },
        ],
    }
    runs = bench.run(experiment, tmp_path / "race")
    assert len(runs) == 8 and set(runs.status[runs.method == "mine"]) == {"heuristic"}
    assert (
        runs.groupby("instance").regret.min()
        == runs[runs.method == "mip"].set_index("instance").regret.sort_index()
    ).all()
    tables = {table.name: table for table in plot.write_report(tmp_path / "race")}
    assert "sweeps" in tables["answer"].text() and tables["quality"].title == "Routes and bounds"
    experiment["method"]["mine"]["boast"] = True
    with pytest.raises(bench.DisagreementError, match="not a route"):
        bench.run({**experiment, "methods": ["mine"], "group": [{}]}, tmp_path / "boast")


@pytest.mark.parametrize("blank", ["", "NA", "null"])
def test_a_blank_column_gives_no_directions(blank, tmp_path):
    (path := tmp_path / "a.csv").write_text(f"u,v,min,max,way\na,b,1,2,{blank}\nb,c,1,3,{blank}\n")
    with pytest.raises(rstp.InputError, match="is blank"):
        rstp.read_arcs(path, oneway="way")
