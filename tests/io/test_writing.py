import csv
from itertools import pairwise

import networkx as nx
import openpyxl
import pytest

import rstp
from rstp.io.atomic import replacing
from rstp.io.trees import read_tree
from rstp.study.topologies import network as topology
from tests.oracles import ROOT, network

FORMATS = ["csv", "tsv", "xlsx", "json", "graphml", "gml", "csv.gz", "json.gz"]
LABELS = [
    "NA",
    "007",
    "7",
    "#3",
    "Köln",
    'say "hi", twice',
    "=1+1",
    "-x",
    "a;b\nc",
    "<&>",
    "edge [",
]
AWKWARD = network(
    *[(a, b, 0.1 + 0.2, 1e18) for a, b in pairwise(LABELS)],
    ("NA", "007", -1e-7, 1.234),
    ("7", "7", 2, 2),
)


def links(instance):
    return [({row["source"], row["target"]}, row["lower"], row["upper"]) for row in instance.rows()]


@pytest.mark.parametrize("suffix", FORMATS)
def test_instances_and_trees_round_trip(tmp_path, suffix):
    path, result = tmp_path / f"file.{suffix}", rstp.solve(AWKWARD)
    rstp.write(AWKWARD, path)
    assert links(rstp.read(path)) == links(AWKWARD)
    rstp.write(result, path)
    assert sorted(read_tree(path, AWKWARD)) == result.edges


def test_json_keeps_what_a_table_cannot(tmp_path):
    for instance in (network((1, "1", 0, 1), (1, (0, 2), 0, 1)), network((" a", "a", 0, 1))):
        with pytest.raises(rstp.InputError, match=r"write \.json"):
            rstp.write(instance, tmp_path / "file.csv")
        rstp.write(instance, tmp_path / "file.json")
        assert rstp.read(tmp_path / "file.json").rows() == instance.rows()


@pytest.mark.parametrize("suffix", ["json", "graphml", "gml"])
def test_coordinates_survive(tmp_path, suffix):
    rstp.write(rstp.generate("grid", 4), path := tmp_path / f"grid.{suffix}")
    assert list(rstp.read(path).to_networkx().nodes.values())[-1] == {"x": 1, "y": 1}


def test_labels_stay_text_for_spreadsheets(tmp_path):
    for suffix in ("csv", "xlsx", "graphml"):
        rstp.write(rstp.solve(AWKWARD), tmp_path / f"tree.{suffix}")
    with open(tmp_path / "tree.csv", encoding="utf-8-sig", newline="") as file:
        labels = {row[end] for row in csv.DictReader(file) for end in ("source", "target")}
    assert labels == {f"'{label}" if label[0] in "=-" else label for label in LABELS}
    cells = [
        c for row in openpyxl.load_workbook(tmp_path / "tree.xlsx").active["B:C"] for c in row[1:]
    ]
    assert {(cell.value, cell.data_type) for cell in cells} == {(label, "s") for label in LABELS}
    assert nx.is_tree(nx.read_graphml(tmp_path / "tree.graphml"))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "tree.csv").write_text("old")
    with pytest.raises(rstp.InputError, match="No space"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_sample_files_are_what_their_page_says():
    generated = rstp.generate("class7", 15, seed=1)
    assert rstp.read(ROOT / "data/class7.csv").upper.tolist() == generated.upper.tolist()
    assert links(rstp.read(ROOT / "data/germany50.json")) == links(topology(key="sndlib/germany50"))


def test_an_exported_table_holds_no_formula(tmp_path):
    instance = network(("=1+1", "'=1+1", 0, 1), ("=1+1", "-5", 0, 1))
    rstp.write(instance, path := tmp_path / "links.csv")
    assert path.read_text("utf-8-sig").splitlines()[1:] == ["'=1+1,''=1+1,0,1", "'=1+1,-5,0,1"]
    assert rstp.read(path).rows() == instance.rows()


def test_a_table_of_format_1_keeps_its_apostrophes(tmp_path):
    (path := tmp_path / "links.csv").write_text("source,target,lower,upper\n'=a,=b,0,1\n")
    assert rstp.read(path).nodes == ("'=a", "=b")


@pytest.mark.parametrize("suffix", ["json", "graphml", "gml"])
def test_a_graph_file_keeps_the_content_hash(tmp_path, suffix):
    instance = network(("a", "b", 0, 1), ("c", "a", 1, 2), ("b", "a", 0, 3), ("c", "c", 1, 1))
    rstp.write(instance, path := tmp_path / f"links.{suffix}")
    assert rstp.read(path).content_hash() == instance.content_hash()


def test_gml_of_format_1_is_numbered_as_result_folders_have_it(tmp_path):
    (path := tmp_path / "links.gml").write_text(
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 1 target 0 lower 1 upper 2 ] ]"
    )
    assert rstp.read(path).content_hash() == network((0, 1, 1, 2)).content_hash()
