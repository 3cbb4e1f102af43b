"""A guess is silent only if its names are understood; and rows are never lost in silence."""

import logging
import re
import shlex

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import rstp
from rstp.cli import main
from tests.io.test_meaning import ROWS, links, read, table

QUIET = [
    "source,target,lower,upper",
    "from,to,min_cost,max_cost",
    "From Node,To Node,Lower bound (EUR),Upper bound (EUR)",
    "u,v,min travel time,max travel time",
    "src_ip,dst_ip,rtt_min_ms,rtt_max_ms",
    "bus0,bus1,cost_low,cost_high",
    "A end,Z end,Best case (days),Worst case (days)",
    "from_airport,to_airport,Optimistic cost,Pessimistic cost",
    "fromNode,toNode,Time (min),Time (max)",
    "city,neighbour,mincost,maxcost",
    "i,j,lb,ub",
]


def said(text, **options):
    """The warnings, or the refusal."""
    heard, logger = logging.Handler(), logging.getLogger("rstp")
    heard.emit = lambda record: messages.append(record.getMessage())
    messages = []
    logger.addHandler(heard)
    try:
        read(text, **options)
    except rstp.InputError as error:
        messages.append(str(error))
    finally:
        logger.removeHandler(heard)
    return "\n".join(messages)


@pytest.mark.parametrize("header", QUIET)
def test_ordinary_headers_stay_quiet_beside_ordinary_columns(header):
    assert not said(table(header)) and links(table(header)) == ROWS
    assert not said(table(f"{header},id,owner,length_km", [1, 2, 3, 4], "wxyz", [5, 6, 7, 8]))


@given(
    header=st.sampled_from(QUIET),
    word=st.text("qxzjkw", min_size=4, max_size=8) | st.sampled_from(["per", "likely", "pro m"]),
    columns=st.sampled_from([[0], [1], [2], [3], [0, 1], [2, 3]]),
    pattern=st.sampled_from(["{name}_{word}", "{word} {name}", "{name}/{word}", "{name} ({word})"]),
)
def test_a_word_that_is_not_understood_is_never_silent(header, word, columns, pattern):
    names = header.split(",")
    for at in columns:
        names[at] = pattern.format(name=names[at], word=word)
    assert "--" in said(table(",".join(names)))


@pytest.mark.parametrize(
    "text",
    [
        table("from,to,low (EUR/m),high (EUR/m),length", [2] * 4),
        table("from,to,min_cost_km,max_cost_km,length", [2] * 4),
        table("from,to,min unit cost,max unit cost,length", [2] * 4),
        table("from,to,min price,max price,length", [2] * 4),
        table("from,to,min,max,unit,length", ["EUR/km"] * 4, [2] * 4),
        table("from,to,min_cost,max_cost,terrain factor", [2] * 4),
        table("from,to,lower,upper,length\n,,EUR/km,EUR/km,km", [2] * 4),
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_rates_are_warned_of_and_the_offered_flag_settles_them(text):
    column = shlex.split(re.search("--times ('.*?'|\\w+)", said(text))[1])[0]
    assert links(text) == ROWS and not said(text, times=column)
    assert links(text, times=column) == [(a, b, 2 * low, 2 * high) for a, b, low, high in ROWS]


def test_more_of_the_same_cost_is_warned_of_unless_it_lies_between_the_bounds():
    assert "--upper 'extreme cost'" in said(table("u,v,min cost,max cost,extreme cost", [99] * 4))
    assert not said(table("u,v,min cost,max cost,likely cost", [2, 3, 4, 1]))


def test_times_checks_its_lengths_and_their_unit():
    text = table("from,to,low_per_km,high_per_km,length_m", [1, 2, 3, 0.1])
    assert "per km, but the lengths are in m" in said(text, times="length_m:m")
    assert links(text, times=5)[-1] == ("c", "d", 0, 0.0002)
    assert "negative" in said(table("u,v,min,max,km", [1, -2, 3, 4]), times="km")
    assert "--times distance alone" in said(text, times="distance", distance=True, spread=0)
    assert "no coordinates" in said(text, times="distance")


def test_zeros_in_a_matrix_are_dropped_aloud_or_kept():
    text = ",a,b,c\na,0,0,3\nb,0,0,4\nc,3,4,0\n"
    assert "--keep-zeros" in said(text, spread=0.1)
    for options, edges in ({"missing": 0}, 2), ({"keep_zeros": True}, 3):
        assert not said(text, spread=0.1, **options)
        assert read(text, spread=0.1, **options).num_edges == edges


@pytest.mark.parametrize("ids", [[1, 2, 3, 4], [3, 17, 40, 41], [9, 2, 5, 7]])
@pytest.mark.parametrize("style", ["{:g}", "{:.2f}"])
def test_numbered_nodes_round_a_matrix_with_0_in_its_corner(ids, style):
    square = np.zeros((5, 5))
    square[1:, 1:] = np.add.outer(ids, ids) + 0.25
    square[0, 1:] = square[1:, 0] = ids
    np.fill_diagonal(square, 0)
    text = "".join(" ".join(map(style.format, row)) + "\n" for row in square)
    assert read(text, spread=0).nodes == tuple(map(str, ids))
    assert "read as labels" in said(text, spread=0)


def test_opposite_arcs_are_one_street_and_different_streets_stay_parallel():
    arcs = [(1, 2, 10), (2, 1, 10 + 1e-12), (1, 2, 30), (2, 1, 30), (2, 3, 5), (3, 2, 7)]
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(arcs, weight="length")
    merged = rstp.read(graph, spread=0, merge=True)
    assert sorted(zip(merged.lower, merged.upper, strict=True)) == [(5, 7), (10, 10), (30, 30)]
    nx.set_edge_attributes(graph, False, "oneway")
    assert sorted(rstp.read(graph, spread=0).lower) == [5, 7, 10, 30]
    text = "u,v,length\n" + "".join(f"{a},{b},{length:g}\n" for a, b, length in arcs[:4])
    assert "fuses different links" in said(text, spread=0, merge=True)
    assert "--merge" in said("u,v,length\n1,2,5\n2,1,5\n2,3,1\n3,4,1\n4,1,2\n", spread=0)


@pytest.mark.parametrize(
    "content",
    [
        b"[nodes]\na 1 2\nb 3 4\n\n[pipes]\np a b 12 3 4\n",
        b"nodes = {1, 2, 3};\ncost = [1 2 3\n 4 5 6];\n",
        b"links:\n  - from: a\n    to: b\nnodes:\n  - a\n",
        b"<?xml version='1.0'?><network><link from='a' to='b'/></network>",
        b'{"buses": [1, 2], "lines": {"a": 1}}',
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81\x8d",
    ],
)
def test_a_file_of_no_format_of_ours_gets_one_message(content):
    done = CliRunner().invoke(main, ["solve", "-"], input=content)
    assert done.exit_code == 2 and "Convert it to CSV" in done.stderr
