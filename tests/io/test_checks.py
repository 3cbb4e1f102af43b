"""The checks on a built network: each fault is named, in any format and under any names."""

import io
import itertools
import json
import logging

import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rstp

PAIRS = list(itertools.combinations("abcdef", 2))
COSTS = [31, 44, 27, 52, 38, 29, 35, 47, 58, 33, 26, 49, 41, 36, 30]
PLAIN = [(a, b, cost, cost + 9) for (a, b), cost in zip(PAIRS, COSTS, strict=True)]
FAULTS = {
    "": PLAIN,
    "--missing 0": [("a", "b", 0, 0), *PLAIN[1:]],
    "--missing 65535": [("a", "b", 31, 65535), *PLAIN[1:]],
    "--missing 1000000": [(a, b, 10**6, 10**6) for a, b in PAIRS[:2]] + PLAIN[2:],
    "no width": [(a, b, cost, cost) for a, b, cost, _ in PLAIN],
    "--maximize": PLAIN + [(a, a, 100, 100) for a in "abcdef"],
    "labels": [("a", b, at, at) for at, b in enumerate("bcdef", 2)] + PLAIN[5:],
}
HEADERS = [
    ("source", "target", "lower", "upper"),
    ("src", "dst", "min_ms", "max_ms"),
    ("from", "to", "rtt_min", "rtt_max"),
    ("u", "v", "low cost", "high cost"),
]


def heard(file, **options):
    """The network, and the warnings without the file's name."""
    said, handler = [], logging.Handler()
    handler.emit = lambda record: said.append(record.getMessage().partition(": ")[2])
    logging.getLogger("rstp").addHandler(handler)
    try:
        return rstp.read(file, **options), said
    finally:
        logging.getLogger("rstp").removeHandler(handler)


def saved(rows, header, kind):
    frame = pd.DataFrame(rows, columns=header)
    if kind == "graphml":
        graph = nx.from_pandas_edgelist(frame, *header[:2], edge_attr=True)
        return io.StringIO("\n".join(nx.generate_graphml(graph)))
    if kind == "xlsx":
        frame.to_excel(book := io.BytesIO(), index=False)
        return io.BytesIO(book.getvalue())
    texts = {
        "csv": frame.to_csv(index=False),
        "tsv": frame.to_csv(index=False, sep="\t"),
        "json": frame.to_json(orient="records"),
        "markdown": frame.to_markdown(index=False),
    }
    return io.StringIO(texts[kind]) if kind in texts else frame


@settings(max_examples=80)
@given(
    st.sampled_from([*FAULTS]),
    st.sampled_from(HEADERS),
    st.sampled_from(["csv", "tsv", "json", "markdown", "graphml", "xlsx", "frame"]),
)
def test_names_and_formats_change_neither_the_network_nor_its_warnings(fault, header, kind):
    expected, warnings = heard(FAULTS[fault])
    assert [fault in warning for warning in warnings] == [True] * bool(fault)
    if kind == "markdown" and "000" in fault:
        return  # pandas writes a million as 1e+06 there, and rounds
    network, said = heard(saved(FAULTS[fault], header, kind))
    assert said == warnings
    links = [sorted(tuple(row.values())[1:] for row in own.rows()) for own in (network, expected)]
    assert links[0] == links[1]


@pytest.mark.parametrize(
    ("fault", "mend"),
    [
        ("--missing 0", {"missing": 0}),
        ("--missing 0", {"keep_zeros": True}),
        ("--missing 65535", {"missing": 65535}),
        ("no width", {"value": 3, "spread": 0.1}),
        ("--maximize", {"maximize": True}),
    ],
)
def test_the_named_flag_ends_the_warning(fault, mend):
    assert heard(saved(FAULTS[fault], HEADERS[0], "csv"), **mend)[1] == []


@pytest.mark.parametrize(
    "family", ["class1", "class8", "equal", "alike", "gk-u", "gk-2", "streets"]
)
def test_ordinary_networks_are_quiet(family):
    for seed in range(3):
        assert heard(rstp.generate(family, 30, seed).to_pandas())[1] == []


def square(diagonal):
    cells = np.full((6, 6), float(diagonal))
    for (a, b), cost in zip(itertools.combinations(range(6), 2), COSTS, strict=True):
        cells[a, b] = cells[b, a] = cost
    return cells


@pytest.mark.parametrize(("diagonal", "warns"), [(100, True), (0, False), (9999, False)])
def test_a_diagonal_above_the_other_cells(diagonal, warns):
    frame = pd.DataFrame(square(diagonal), [*"abcdef"], [*"abcdef"])
    for matrix in (square(diagonal), io.StringIO(frame.to_csv())):
        said = heard(matrix, spread=0.1)[1]
        assert ["--maximize" in warning for warning in said] == [True] * warns


@pytest.mark.parametrize(
    ("words", "warns"), [(["road", "rail"], True), (["Mon", "Tue"], False), (["r1", "r2"], False)]
)
def test_rows_that_are_options_and_not_readings(words, warns):
    rows = [(a, b, word, cost + 7 * at) for at, word in enumerate(words) for a, b, cost, _ in PLAIN]
    said = heard(pd.DataFrame(rows, columns=["from", "to", "how", "cost"]), quantiles=(0, 1))[1]
    assert any("parallel" in warning for warning in said) == warns


@pytest.mark.parametrize("zones", [(32, 33), ("32N", "33N"), ("EPSG:32632", "EPSG:32633")])
def test_sites_in_two_zones_are_warned_of_and_converted(zones):
    places, rows = [(11.9, 53.2), (11.95, 53.25), (12.05, 53.2), (12.1, 53.15), (11.8, 53.1)], []
    for at, (east, north) in enumerate(places):
        there = pyproj.Transformer.from_crs(4326, 32632 + (east > 12), always_xy=True)
        rows.append((f"s{at}", zones[east > 12], *there.transform(east, north)))
    frame, how = (
        pd.DataFrame(rows, columns=["name", "k", "x", "y"]),
        {"distance": True, "spread": 0},
    )
    assert "--zone" in heard(frame, **how)[1][0]
    network, said = heard(frame, zone="k", **how)
    assert not said and network.upper == pytest.approx(rstp.read(places, crs=4326, **how).upper)


def test_sites_in_degrees_beside_others_in_metres():
    points = [(11.9, 53.2), (11.95, 53.25), (695699, 5898528), (698186, 5903086)]
    assert "degrees, and others in metres" in heard(points, distance=True, spread=0.1)[1][0]


def test_snapping_that_collapses_junctions():
    lines = [[[9.1 + at / 1000, 48.7], [9.1 + (at + 1) / 1000, 48.7]] for at in range(6)]
    shapes = [{"type": "LineString", "coordinates": line} for line in lines]
    features = [{"type": "Feature", "properties": {}, "geometry": own} for own in shapes]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    network, said = heard(io.StringIO(text), distance=True, spread=0.1, snap=0.5)
    assert "collapsed" in said[0] and "0.5 km (500 m)" in network.reading["summary"]
    network, said = heard(io.StringIO(text), distance=True, spread=0.1, snap="0.5m")
    assert not said and network.num_nodes == 7
