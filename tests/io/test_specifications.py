"""What the formats' specifications allow, and readings that are checked against themselves."""

import io
import json

import numpy as np
import pytest

import rstp
from rstp.io.trees import read_tree

MARKET = "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 {}\n"
PAJEK = '*Network n\n*Vertices 3\n1 "p"\n2 "q"\n3 "r"\n*Edges\n1 2 4\n2 3 7\n'
TNTP = "<NUMBER OF LINKS> 1\n~ Init node{0}Term node{0}Capacity{0}Length{0}Free Time\n1 2 9 6 7\n"


def read(text, **options):
    return rstp.read(io.StringIO(text), **options)


def lines(*shapes, crs=None):
    """Each shape is a geometry's type, its coordinates and its properties."""
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": points}, "properties": own}
        for kind, points, own in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, "crs": crs})


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        (MARKET.format("1.5D+03"), [1500]),
        (PAJEK + "*Partition kinds\n*Vertices 3\n1\n2\n2\n", [4, 7]),
        ("*Vertices 4 2\n*Matrix\n3 4\n5 6\n", [3, 4, 5, 6]),
        ("SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5 # a note\nEND\nEOF\n", [5]),
        ("[[0, 3, 4], [3, 0, 5], [4, 5, 0]]", [3, 4, 5]),
        (",101,205,307\n101,,3,4\n205,3,,5\n307,4,5,\n", [3, 4, 5]),
        ("a,b,length,speed_unit,speed\np,q,3,m,1\nq,r,4,km,2\n", [3, 4]),
    ],
)
def test_costs_are_read_whole(text, costs):
    assert read(text, spread=0).lower.tolist() == costs


@pytest.mark.parametrize("gap", [" ", "   ", "\t"])
def test_spaces_in_tntp_names_shift_no_column(gap):
    assert read(TNTP.format(gap), value="length", spread=0).lower.tolist() == [6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARKET.format("1.5 7.5"), "not one entry"),
        (MARKET.format("12x5"), "not one entry"),
        (PAJEK + PAJEK, "second network"),
        ("from,to,lanes,built\np,q,2,1990\n", "--value lanes\n  --value built"),
        ("name,lon,lat\np,7,50\nq,8,51\n", "--distance"),
        ("1.5 2.5\n3.5 4\n", "--distance"),
    ],
)
def test_a_refusal_says_what_to_do(text, message):
    with pytest.raises(rstp.InputError, match=message):
        read(text, spread=0.1)


def test_old_coordinates_become_degrees():
    geo = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 48.30 11.45\n2 52.30 13.15\n"
    nodes = io.StringIO("p aux sp co 2\nv 1 -73500000 41000000\nv 2 -73600000 41100000\n")
    firsts = [
        network.to_networkx().nodes["1"]
        for network in (read(geo, spread=0), read("p sp 2 1\na 1 2 5\n", spread=0, nodes=nodes))
    ]
    assert firsts == [pytest.approx({"x": 11.75, "y": 48.5}), {"x": -73.5, "y": 41}]


def test_one_place_is_one_node_whatever_its_sign():
    cut = [[[170, 45], [180, 45]], [[-180, 45], [-170, 45]]]
    shapes = [("MultiLineString", cut), ("LineString", [[-170, 45], [0.0, 5]])]
    shapes += [("LineString", line) for line in ([[-0.0, 5], [180, 9]], [[-180, 9], [170, 45]])]
    network = read(lines(*((*shape, {"lower": 1, "upper": 2}) for shape in shapes)))
    assert (network.num_nodes, network.num_edges) == (4, 4)


def test_igraph_graphml_keeps_its_names_and_its_old_trees(tmp_path):
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": [*"pqr"]})
    graph.es["weight"] = [3, 4]
    graph.write_graphml(str(path := tmp_path / "net.graphml"))
    network = rstp.read(path, factors=(1, 1.5))
    assert network.nodes == ("p", "q", "r") and np.array_equal(network.upper, [4.5, 6])
    assert read_tree(io.StringIO("source,target\nn2,n1\np,q\n"), network) == [1, 0]
