"""A network in any format, and under any known names, reads back the same or is refused."""

import gzip
import io
import json
import pickle
import random
from collections import Counter
from itertools import combinations
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import rstp
from rstp.io import source
from rstp.io.formats import delimited
from tests.io.test_reading import EDGES, SAVED_AS, edges, workbook

ENDS = ["source target", "from to", "u v", "src dst", "node1 node2", "Site_A Site_B", "start end"]
BOUNDS = ["lower upper", "min max", "lo hi", "min_ms max_ms", "costLow costHigh", "lb ub"]
DECOYS = {
    "source": ["probe", "survey"],
    "target": [250, 300],
    "max_speed": [50, 100],
    "date": ["2024-05-01", "2024-06-01"],
    "note": ["a, b", ""],
}


def simple_network(rng):
    """Rows on the nodes 1 to n, with lower costs above 0."""
    nodes = rng.randint(3, 7)
    pairs = {(rng.randint(1, b - 1), b) for b in range(2, nodes + 1)}
    pairs |= {pair for pair in combinations(range(1, nodes + 1), 2) if rng.random() < 0.5}
    scale = rng.choice([1, 4])
    lows = {pair: rng.randint(1, 40) / scale for pair in rng.sample(sorted(pairs), len(pairs))}
    return nodes, [(a, b, low, low + rng.randint(0, 9)) for (a, b), low in lows.items()]


def frame_of(rng, rows):
    frame = pd.DataFrame(rows, columns=[*rng.choice(ENDS).split(), *rng.choice(BOUNDS).split()])
    for name in rng.sample(sorted(DECOYS.keys() - set(frame)), rng.randint(0, 2)):
        frame[name] = [rng.choice(DECOYS[name]) for _ in rows]
    return frame[rng.sample(list(frame), frame.shape[1])]


def graph_of(rng, rows):
    names = rng.choice(BOUNDS).split()
    return nx.Graph([(a, b, dict(zip(names, costs, strict=True))) for a, b, *costs in rows])


def arrays_of(nodes, rows):
    both = np.zeros((2, nodes, nodes))
    for a, b, *costs in rows:
        both[:, a - 1, b - 1] = both[:, b - 1, a - 1] = costs
    return both


def labelled(array):
    return pd.DataFrame(array, *[[f"n{at + 1}" for at in range(len(array))]] * 2)


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def lines(template, rows):
    return "".join(template.format(*row) + "\n" for row in rows)


def geojson(rng, nodes, rows):
    features = [
        {
            "type": "Feature",
            "properties": record,
            "geometry": {"type": "LineString", "coordinates": [[a, 0], [b, 0]]},
        }
        for (a, b, *_), record in zip(rows, frame_of(rng, rows).to_dict("records"), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def other_graph(library, nodes, rows):
    module, facts = pytest.importorskip(library), [{"min": row[2], "max": row[3]} for row in rows]
    if library == "igraph":
        records = [
            {"source": a, "target": b, **own} for (a, b, *_), own in zip(rows, facts, strict=True)
        ]
        return module.Graph.DictList([{"name": at + 1} for at in range(nodes)], records)
    graph = module.PyGraph()
    graph.add_nodes_from(range(1, nodes + 1))
    graph.add_edges_from([(a - 1, b - 1, own) for (a, b, *_), own in zip(rows, facts, strict=True)])
    return graph


WITH_BOUNDS = {
    "csv": lambda rng, n, rows: frame_of(rng, rows).to_csv(index=rng.random() < 0.5),
    "semicolons": lambda rng, n, rows: frame_of(rng, rows).to_csv(
        sep=";", decimal=",", index=False
    ),
    "edge list": lambda rng, n, rows: lines("{} {} {} {}", rows),
    "cells": lambda rng, n, rows: (
        "u\tv\tcost\n" + lines("{}\t{}\t" + rng.choice(["[{}, {}]", "{}-{}"]), rows)
    ),
    "xlsx": lambda rng, n, rows: saved(
        lambda file: frame_of(rng, rows).to_excel(file, index=False)
    ),
    "parquet": lambda rng, n, rows: (
        pytest.importorskip("pyarrow") and saved(frame_of(rng, rows).to_parquet)
    ),
    "json": lambda rng, n, rows: frame_of(rng, rows).to_json(orient="records"),
    "json lists": lambda rng, n, rows: json.dumps(rows),
    "geojson": geojson,
    "graphml": lambda rng, n, rows: "\n".join(nx.generate_graphml(graph_of(rng, rows))),
    "gml": lambda rng, n, rows: "\n".join(nx.generate_gml(graph_of(rng, rows))),
    "networkx list": lambda rng, n, rows: "\n".join(nx.generate_edgelist(graph_of(rng, rows))),
    "stacked matrices": lambda rng, n, rows: "\n".join(
        labelled(a).to_csv() for a in arrays_of(n, rows)
    ),
    "two sheets": lambda rng, n, rows: workbook(
        **{
            name: [["", *labelled(a).index], *labelled(a).itertuples()]
            for name, a in zip(("max", "min"), arrays_of(n, rows)[::-1], strict=True)
        }
    ),
    "tuples": lambda rng, n, rows: rows,
    "pandas": lambda rng, n, rows: frame_of(rng, rows),
    "polars": lambda rng, n, rows: (
        pytest.importorskip("polars").DataFrame(frame_of(rng, rows).to_dict("list")).lazy()
    ),
    "arrow": lambda rng, n, rows: pytest.importorskip("pyarrow").table(
        frame_of(rng, rows).to_dict("list")
    ),
    "networkx": lambda rng, n, rows: graph_of(rng, rows),
    "igraph": lambda rng, n, rows: other_graph("igraph", n, rows),
    "rustworkx": lambda rng, n, rows: other_graph("rustworkx", n, rows),
    "frames": lambda rng, n, rows: tuple(map(labelled, arrays_of(n, rows))),
    "from 0: numpy": lambda rng, n, rows: tuple(arrays_of(n, rows)),
    "from 0: scipy": lambda rng, n, rows: [
        scipy.sparse.csr_array(np.triu(a)) for a in arrays_of(n, rows)
    ],
}
WITH_WEIGHTS = {
    "dimacs": lambda rng, n, rows: (
        f"c x\np sp {n} {2 * len(rows)}\n" + lines("a {0} {1} {2}\na {1} {0} {2}", rows)
    ),
    "steinlib": lambda rng, n, rows: (
        f"33D32945\nSECTION Graph\nNodes {n}\nEdges {len(rows)}\n"
        + lines("E {} {} {}", rows)
        + "END\nEOF\n"
    ),
    "pajek": lambda rng, n, rows: "\n".join(
        nx.generate_pajek(nx.Graph([(str(a), str(b), {"weight": w}) for a, b, w, _ in rows]))
    ),
    "tntp": lambda rng, n, rows: (
        f"<NUMBER OF LINKS> {2 * len(rows)}\n~\tInit node\tTerm node\tCapacity\tLength\t;\n"
        + lines("\t{0}\t{1}\t9\t{2}\t;\n\t{1}\t{0}\t8\t{2}\t;", rows)
    ),
    "matrix market": lambda rng, n, rows: saved(
        lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(arrays_of(n, rows)[0]))
    ),
    "labelled": lambda rng, n, rows: labelled(arrays_of(n, rows)[0]).to_csv(sep=rng.choice(",\t ")),
    "named columns": lambda rng, n, rows: labelled(arrays_of(n, rows)[0]).to_csv(index=False),
    "from 0: bare": lambda rng, n, rows: saved(
        lambda file: np.savetxt(
            file, rng.choice([np.triu, np.tril, np.array])(arrays_of(n, rows)[0])
        )
    ),
    "from 0: ragged": lambda rng, n, rows: "".join(
        " ".join(map(str, row[: at + 1])) + "\n" for at, row in enumerate(arrays_of(n, rows)[0])
    ),
}


@pytest.mark.parametrize("name", [*WITH_BOUNDS, *WITH_WEIGHTS])
def test_a_network_reads_back_the_same_or_is_refused(name):
    refused = []
    for seed in range(40):
        rng = random.Random(seed)
        nodes, rows = simple_network(rng)
        written = (WITH_BOUNDS | WITH_WEIGHTS)[name](rng, nodes, rows)
        written = written.encode() if isinstance(written, str) else written
        options = {"spread": 0} if name in WITH_WEIGHTS else {}
        try:
            instance = rstp.read(
                io.BytesIO(written) if isinstance(written, bytes) else written, **options
            )
        except rstp.InputError as error:
            refused.append(str(error))
            continue
        numbers = [
            int(str(node).lstrip("n")) + name.startswith("from 0") for node in instance.nodes
        ]
        ends = (
            {numbers[a], numbers[b]} for a, b in zip(instance.source, instance.target, strict=True)
        )
        found = Counter(zip(map(frozenset, ends), instance.lower, instance.upper, strict=True))
        assert found == Counter(
            (frozenset(row[:2]), row[2], row[2 if options else 3]) for row in rows
        ), written
    assert len(refused) <= 3, refused


def test_two_matrices_may_be_two_files_and_zero_may_be_a_lower_cost():
    lower, upper = (
        io.StringIO(",a,b,c\na,,0,0\nb,0,,2\nc,0,2,\n"),
        io.StringIO(",c,b,a\nc,,3,0\nb,3,,1\na,0,1,\n"),
    )
    instance = rstp.read(lower, upper_matrix=upper)
    assert [tuple(row.values())[1:] for row in instance.rows()] == [
        ("a", "b", 0, 1),
        ("b", "c", 2, 3),
    ]
    assert "0 as no link" in instance.reading["summary"]


@pytest.mark.parametrize(
    "text", ["3\n4 5\n6 7 8\n", "3 4 6\n5 7\n8\n", "4\n0 3 4 6\n0 5 7\n0 8\n0\n"]
)
def test_ragged_triangles(text):
    found = {frozenset((a, b)): low for a, b, low, _ in edges(text, spread=0)}
    assert [found[frozenset(pair)] for pair in combinations("0123", 2)] == [3, 4, 6, 5, 7, 8]


def test_directions_that_differ_need_merging():
    for text in ("p sp 2 2\na 1 2 3\na 2 1 4\n", ",1x,2x\n1x,0,3\n2x,4,0\n"):
        with pytest.raises(rstp.InputError, match=r"differ in cost.*--merge"):
            edges(text, spread=0)
        assert [row[2:] for row in edges(text, merge=True)] == [(3, 4)]
    assert len(edges("p sp 2 5\na 1 2 3\na 1 2 5\na 2 1 5\na 2 1 3\na 2 1 3\n", spread=0)) == 3


@pytest.mark.parametrize(
    ("kind", "body", "weights"),
    [
        ("EUC_2D", "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1", [5, 1, 4]),
        ("CEIL_2D", "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1", [5, 2, 4]),
        ("ATT", "NODE_COORD_SECTION\n1 0 0\n2 30 40\n3 0 10", [16, 4, 14]),
        # Along the equator and a meridian, a degree is 111.32 km; 0.30 is half of one.
        ("GEO", "NODE_COORD_SECTION\n1 0 0\n2 0 1\n3 0 1.30", [112, 167, 56]),
        ("EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW", "EDGE_WEIGHT_SECTION\n7 0\n9", [7, 0, 9]),
        (
            "EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW",
            "EDGE_WEIGHT_SECTION\n0 7 0 8 9 0",
            [7, 8, 9],
        ),
        (
            "EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX",
            "EDGE_WEIGHT_SECTION\n0 7 8 7 0 9 8 9 0",
            [7, 8, 9],
        ),
    ],
)
def test_tsplib_weights(kind, body, weights):
    text = f"NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\n{body}\nEOF\n"
    assert [row[2] for row in edges(text, spread=0)] == weights
    with pytest.raises(rstp.InputError, match="cut short"):
        edges(text.replace("DIMENSION: 3", "DIMENSION: 4"), spread=0)


def test_geojson_lines_may_meet_by_position_or_be_drawn_backwards():
    def collection(*features):
        return json.dumps(
            {
                "type": "FeatureCollection",
                "features": [
                    {
                        "properties": {"min": 1, "max": 2, **facts},
                        "geometry": {"type": "LineString", "coordinates": line},
                    }
                    for facts, line in features
                ],
            }
        )

    one, two = [[0, 0], [5, 5], [1, 0]], [[2, 0], [1, 0]]
    assert rstp.read(io.StringIO(collection(({}, one), ({}, two)))).num_nodes == 3
    named = collection(({"from": "a", "to": "b"}, one), ({"from": "b", "to": "c"}, two))
    assert dict(rstp.read(io.StringIO(named)).to_networkx().nodes(data="x")) == {
        "a": 0,
        "b": 1,
        "c": 2,
    }


def outcome(data, **options):
    try:
        return edges(data, **options)
    except rstp.InputError as error:
        return str(error)


@settings(max_examples=600)
@given(st.data())
def test_the_compiled_scanner_reads_what_the_csv_module_reads(data):
    spaced = "a b  1.5 2\n\tb c 3e0 4 \r\n\n# end\n"
    sample = data.draw(
        st.sampled_from([spaced, *(s for s in SAVED_AS.values() if isinstance(s, str))])
    )
    at = data.draw(st.integers(0, len(sample)))
    text = sample[:at] + data.draw(st.text(',;\t "\n\r#.-e1', max_size=3)) + sample[at:]
    with patch.object(delimited, "_COMPILED_FROM", 0):
        compiled = outcome(text)
    assert compiled == outcome(text)


def test_the_compiled_scanner_rounds_as_python_does_and_holds_many_labels():
    rng = random.Random(1)
    costs = [
        f"{rng.uniform(-1e4, 1e4):.{rng.randint(0, 18)}{rng.choice('fffe')}}" for _ in range(60_000)
    ]
    text = "".join(f"n{at},n{at + 1},{cost},1e5\n" for at, cost in enumerate(costs))
    assert len(text) > delimited._COMPILED_FROM
    instance = rstp.read(io.StringIO(text))
    assert instance.lower.tolist() == list(map(float, costs))
    assert instance.nodes == tuple(f"n{at}" for at in range(60_001))


@pytest.mark.parametrize("start", [b"", b"{", b"source,target,lower,upper\n"])
def test_an_endless_line_is_refused(start):
    with pytest.raises(rstp.TooLargeError, match="4 MB a line"):
        edges(gzip.compress(start + b"1" * (source.LONGEST_LINE + 1)))


def test_deep_brackets_are_named_and_json_may_be_one_long_line(monkeypatch):
    with pytest.raises(rstp.InputError, match="nested too deeply"):
        edges("[" * 200_000)
    monkeypatch.setattr(source, "LONGEST_LINE", 40)
    monkeypatch.setattr(source, "_CHUNK", 16)
    assert edges(SAVED_AS["json records"]) == EDGES


def test_an_instance_that_comes_back_read_only_is_solved():
    instance, buffers = rstp.generate("class1", 6), []
    data = pickle.dumps(instance, 5, buffer_callback=buffers.append)
    copy = pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers])
    assert rstp.solve(copy).regret == rstp.solve(instance).regret


def test_a_row_of_totals_is_no_node_of_a_matrix():
    with pytest.raises(rstp.InputError, match="looks like a matrix"):
        edges(",p,q,r,s\np,0,1,2,3\nq,1,0,4,5\nr,2,4,0,6\ns,3,5,6,0\nTotal,6,10,12,14\n", spread=0)


def test_edges_are_no_matrix_although_the_first_row_names_the_other_rows():
    rows = [(1, 2, 3, 4), (1, 3, 5, 6), (3, 2, 1, 2), (2, 4, 1, 3), (4, 1, 2, 2)]
    assert edges(lines("{} {} {} {}", rows)) == [(str(a), str(b), *costs) for a, b, *costs in rows]
