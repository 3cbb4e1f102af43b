"""The library's records are true, its files say the same, and claims and reports are held to it."""

import csv
import json
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner

import rstp
from benchmarks.library import PAGE, page, planned
from rstp import bench, library
from rstp.bench.records import against_best_known
from rstp.cli import main
from rstp.library import listing
from rstp.library.claims import regret_of
from tests.oracles import networkx_regret


def run(*words):
    return CliRunner().invoke(main, [*map(str, words)])


def test_the_list_follows_its_rule_and_the_page_the_list():
    assert list(planned().values()) == library.records()
    assert page() == PAGE.read_text("utf-8")


@pytest.mark.parametrize("name", dict.fromkeys(one.set for one in library.records()))
def test_each_regret_is_that_of_its_solution(name):
    for record in library.records(name):
        instance = library.load(record.name)
        assert record.lower_bound <= record.regret == regret_of(instance, record.edges)
        if record.problem == "tree" and instance.num_edges < 5000:
            assert record.regret == pytest.approx(networkx_regret(instance, record.edges))


def test_the_files_can_be_used_without_rstp(tmp_path):
    assert run("library", tmp_path, "routes-small", "equal-100", "class8-20").exit_code == 0
    index = list(csv.DictReader((tmp_path / "index.csv").read_text().splitlines()))
    assert len(index) == 12
    for row in index:
        links = pd.read_csv(path := tmp_path / row["file"])
        own = pd.read_csv(tmp_path / row["solution"])["index"]
        links["weight"] = links.upper.where(links.index.isin(own), links.lower)
        if row["problem"] == "tree":
            graph = nx.from_pandas_edgelist(links, edge_attr=True)
            rival, instance = nx.minimum_spanning_tree(graph).size("weight"), rstp.read(path)
        else:
            graph = nx.from_pandas_edgelist(links, edge_attr=True, create_using=nx.DiGraph)
            ends = row["origin"], row["destination"]
            rival = nx.dijkstra_path_length(graph, *map(int, ends))
            instance = rstp.read_arcs(path, directed=True).with_trip(*ends)
        assert links.upper[own].sum() - rival == pytest.approx(float(row["regret"]))
        assert instance.content_hash() == row["content_hash"]
        assert "equals the record" in run("claim", row["name"], tmp_path / row["solution"]).stdout


def listed_as(monkeypatch, name, **changes):
    changed = replace(library.records(name)[0], **changes)
    monkeypatch.setattr(listing, "all_records", lambda: (changed,))


def test_an_instance_that_has_changed_is_refused(monkeypatch):
    listed_as(monkeypatch, "class1-20", content_hash="0" * 16)
    with pytest.raises(rstp.RstpError, match="other random numbers"):
        library.load("class1-20")


def test_claims(tmp_path, monkeypatch):
    run("library", tmp_path, "class7-20")
    file, proof, plain = tmp_path / "instances/class7-20.csv", tmp_path / "a.proof", tmp_path / "a"
    run("solve", file, "--proof", proof)
    found = json.loads(run("claim", "class7-20", proof, "--json").stdout)
    assert found["lower_bound"] == found["record"]["regret"] and not found["new"]
    assert "the network differs" in run("claim", "class1-20", proof).stderr
    plain.write_text("index\n0\n1\n")
    assert "not a spanning tree" in run("claim", "class7-20", plain).stderr
    assert "not the set" in run("claim", "paper", plain).stderr
    listed_as(monkeypatch, "class7-20", regret=999, lower_bound=1)
    assert run("claim", "class7-20", proof).stdout.count("A NEW RECORD") == 2


def test_an_experiment_names_instances_and_its_report_has_the_records(tmp_path):
    runs = bench.run({"library": ["layered-52"], "methods": ["sweeps", "midpoint"]}, tmp_path)
    record = library.records("layered-52")[0]
    excess = f"{runs.regret.max() / record.regret - 1:.2%}"
    rows = against_best_known(runs).rows
    assert [row[1:2] + row[-2:] for row in rows] == [
        ["midpoint", excess, ""],
        ["sweeps", "0.00%", ""],
    ]
    assert against_best_known(runs.assign(regret=record.regret - 1)).rows[0][-1] == "route"
    with pytest.raises(rstp.InputError, match="an experiment of its own"):
        bench.run({"library": ["paper", "routes-small"], "methods": ["csm"]}, tmp_path / "both")
