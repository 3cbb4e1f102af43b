import gzip
import io
import json

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rstp
from rstp.io import source
from rstp.io.trees import read_tree
from tests.oracles import network

PLAIN = (
    "source,target,lower,upper\nKöln,hub #3,1.5,1200.25\nhub #3,NA,-2,4\nNA,007,0,3\n007,7,1,1\n"
)
EDGES = [
    ("Köln", "hub #3", 1.5, 1200.25),
    ("hub #3", "NA", -2, 4),
    ("NA", "007", 0, 3),
    ("007", "7", 1, 1),
]
HEADER, BODY = PLAIN.split("\n", 1)
FRAME = pd.DataFrame(EDGES, columns=HEADER.split(","))


def edges(data, **options):
    instance = rstp.read(io.BytesIO(data.encode() if isinstance(data, str) else data), **options)
    return [tuple(row.values())[1:] for row in instance.rows()]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


SAVED_AS = {
    "plain": PLAIN,
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no last newline": PLAIN.rstrip(),
    "tabs": PLAIN.replace(",", "\t"),
    "pipes": PLAIN.replace(",", "|"),
    "semicolons": PLAIN.replace(",", ";"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "grouped": PLAIN.replace("1200.25", '"1,200.25"'),
    "grouped with dots": PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "grouped with spaces": PLAIN.replace("1200", "1\u202f200"),
    "signs": PLAIN.replace("-2", "\u22122").replace(",4", ",+4").replace("1.5", "15E-1"),
    "trailing minus": PLAIN.replace("-2", "2-"),
    "full-width digits": PLAIN.replace("1.5", "\uff11\uff0e\uff15"),
    "row of units": f"{HEADER}\n,,ms,ms\n{BODY}",
    "accounting": PLAIN.replace("-2", "(2)"),
    "units": FRAME.assign(
        lower=[f"{x} ms" for x in FRAME.lower], upper=[f"{x}ms" for x in FRAME.upper]
    ).to_csv(),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "titles": "Delays from site to site, 2026\n\nmin and max,,,\n" + PLAIN,
    "blank rows": PLAIN.replace("\n", "\n\n,,,\n  \n"),
    "comments": "# measured\n" + PLAIN + "# the end\n",
    "padding": PLAIN.replace(",", " , "),
    "quoted and padded": FRAME.to_csv(index=False, quoting=1).replace(",", " , "),
    "trailing separators": PLAIN.replace("\n", ",,\n"),
    "pandas index": FRAME.to_csv(),
    "extra columns": FRAME.assign(note='a, "b"\nc', weight=3).iloc[:, ::-1].to_csv(index=False),
    "repeated header": PLAIN.replace("\nNA", f"\n{HEADER}\nNA"),
    "upper case": HEADER.upper() + "\n" + BODY,
    "from to": "From,To,Min,Max\n" + BODY,
    "u v": "u,v,lo,hi\n" + BODY,
    "wordy": "Source node,targetNode,Min delay (ms),max_delay\n" + BODY,
    "headerless": BODY,
    "gzip": gzip.compress(PLAIN.encode("utf-16")),
    "xlsx": workbook(notes=[["about"]], links=[["Links"], [], HEADER.split(","), *EDGES]),
    "json records": FRAME.to_json(orient="records"),
}


@pytest.mark.parametrize("data", SAVED_AS.values(), ids=SAVED_AS)
def test_ordinary_ways_of_saving_read_the_same(data):
    assert edges(data) == EDGES


@pytest.mark.parametrize(
    "text",
    [
        "a b 1.5 2\nb c 3 4\n",
        "3 2\na b 1.5 2\nb c 3 4\n",
        "# a list\n 3  2\n\ta\tb  1.5 2 \r\n\nb c 3 4",
        "a b 1,5 2\nb c 3 4\n",
        "# source target lower upper\na b 1.5 2\nb c 3 4\n",
    ],
)
def test_whitespace_edge_lists(text):
    assert edges(text) == [("a", "b", 1.5, 2), ("b", "c", 3, 4)]


def test_labels_that_look_like_headers_or_comments_stay_edges():
    assert edges("u v 1 2\nv from 1 2\n") == [("u", "v", 1, 2), ("v", "from", 1, 2)]
    assert edges(f"{HEADER}\n#1,source,1,2\nsource,x,1,2\n") == [
        ("#1", "source", 1, 2),
        ("source", "x", 1, 2),
    ]


def test_columns_can_be_named_or_numbered():
    text = "Ort A;Ort B;gut;schlecht\n" + BODY.replace(",", ";")
    assert edges(text, source="ort a", target="Ort B", lower="gut", upper="schlecht") == EDGES
    assert edges(text, source=1, target=2, lower="3", upper="4") == EDGES
    assert edges("x 9 a b 1 2\n", source=3, target=4, lower=5, upper=6) == [("a", "b", 1, 2)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        (HEADER, "empty"),
        ("source,target,lower\na,b,1\n", "missing column 'upper'.*--upper"),
        ("Ort;Ziel;gut;schlecht\na;b;1;2\n", "line 1: missing columns.*'Ort', 'Ziel'.*--source"),
        ("from,to,min,low,max\na,b,1,2,3\n", "--lower min --upper max\n  --lower low --upper max"),
        ("from,to,min (ms),max (s)\na,b,1,2\n", "different units"),
        (f'{HEADER}\na,b,1,2\nb,c,5,"1,234"\n', "line 3: '1,234' is ambiguous.*--decimal"),
        ("u;v;lo;hi\na;b;950;1.234\n", "line 2: '1.234' is ambiguous"),
        ("u;v;lo;hi\na;b;1,5;2\nb;c;1.5;2\n", "line 3 has '1.5' but line 2 has '1,5'"),
        (f"{HEADER}\na,b,1,5,2,5\n", "line 2 has 6 fields where 4"),
        (f"{HEADER}\na,b,1,2\n\nb,c,1\n", "line 4 has 3 fields"),
        (f"{HEADER}\na,b,1,2\n\nb,c,3,2\n", r"line 4 \(b - c\): lower 3 is above upper 2"),
        (f"{HEADER}\na,b,,2\n", "line 2.*lower cost is missing"),
        (f"{HEADER}\na,b,nan,2\n", "line 2.*NaN"),
        (f"{HEADER}\na,b,1,1e999\n", "line 2.*infinite"),
        (f"{HEADER}\na,b,1,1_0\n", "line 2.*'1_0' is not a number"),
        (f"{HEADER}\na,b,1,1-2\n", "line 2.*'1-2' is not a number"),
        (f"{HEADER}\na,b,1 ms,2 s\n", "line 2.*one unit"),
        (f"{HEADER}\na,b,1,9007199254740993\n", "line 2.*more digits"),
        (f"{HEADER}\na,b,1,2\nTotal,,1,2\n", "line 3.*node is missing"),
        (f'{HEADER},note\na,b,1,2,"open\nb,c,1,2,x\n', "line 2.*quotes"),
        (f"x,y,1,2\n{PLAIN}", "line 1 looks like an edge"),
        (f"{HEADER}\na,b,1,2\nc,d,1,2\n", r"\{a, b\}, \{c, d\}.*--each-component"),
        ("3 3\na b 1 2\nb c 1 2\n", "line 1 announces 3 nodes and 3 edges, but 2"),
        ("a b 1 2\n#b c 1 2\n", "line 2 could be a comment or an edge"),
        ("u,v,weight\na,b,1\n", "--spread"),
        (PLAIN.encode() + "Köln,7,1,2\n".encode("cp1252"), "line 6 is not utf-8"),
        (gzip.compress(PLAIN.encode())[:-9], "cut short"),
        (b"\x89PNG\0\0\1\2\3" * 9, "not a text file"),
        (b"PK\x03\x04 and no more", "xlsx"),
        (workbook(a=[HEADER.split(","), *EDGES], b=[HEADER.split(","), *EDGES]), "--sheet"),
        ('{"edges": [\n{"source": }]}', "line 2 is not valid JSON"),
        ('[{"source": 1, "target": 2, "lower": true, "upper": 2}]', "'True' is not a number"),
        ('[{"source": 1, "target": 2, "lower": 0, "upper": 2, "lower": 1}]', "'lower' twice"),
        ('{"directed": true, "links": [{"u": 1, "v": 2, "lo": 1, "hi": 2}]}', "directed.*--merge"),
        ('// links\n{"edges": []}', "line 1 is not valid JSON"),
        ('[{"u": "", "v": 2, "lo": 1, "hi": 2}]', "a node is missing"),
        (f"{HEADER}\n,,ms,s\n{BODY}", "line 2"),
        ("u,v,rtt\na,b,1\na,c,\n", "line 3.*value cost is missing"),
        (f"{HEADER}\na,\x1b[2J,2,1\n", r"\(a - '\\x1b\[2J'\)"),
        ("<graphml><graph>", "not valid GraphML"),
        ("graph [ edge [ source 1 ] ]", "not valid GML"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_place_and_the_cause(data, message):
    with pytest.raises(rstp.InputError, match=message):
        edges(data)


def test_an_ambiguous_number_follows_the_option_or_the_rest_of_the_file(caplog):
    text = f'{HEADER}\na,b,1,"1,234"\n'
    assert [edges(text, decimal=mark)[0][3] for mark in ",."] == [1.234, 1234]
    assert edges(text + 'b,c,"0,5",1\n')[0][3] == 1.234
    assert not caplog.text
    assert edges("u;v;lo;hi\na;b;1,234;2,345\n") == [("a", "b", 1.234, 2.345)]
    assert "line 2: '1,234' is ambiguous" in caplog.text


def test_a_guessed_code_page_is_announced_and_can_be_overruled(caplog):
    data = "u,v,lo,hi\nЮж,b,1,2\n".encode("cp1251")
    assert edges(data, encoding="cp1251")[0][0] == "Юж"
    assert not caplog.text
    edges(data)
    assert "Windows-1252: line 2" in caplog.text


@given(st.lists(st.integers(-90, 999).filter(lambda x: x != -1), min_size=2, max_size=20))
def test_measurements_pool_both_directions_as_numpy_would(values):
    text = "u,v,weight\n" + "".join(
        f"{'a,b' if at % 2 else 'b,a'},{x}\n" for at, x in enumerate(values)
    )
    assert edges(text) == [("b", "a", min(values), max(values))]
    [(_, _, *interval)] = edges(text, quantiles=(0.05, 0.9))
    assert interval == pytest.approx(np.quantile(values, [0.05, 0.9]))


def test_a_spread_widens_weights_exactly():
    assert edges("a b 1.1\nb c -10\n", spread=0.1) == [("a", "b", 0.99, 1.21), ("b", "c", -11, -9)]


def test_links_in_both_directions_are_pointed_out_and_can_be_merged(caplog):
    text = f"{HEADER}\na,b,1,3\nb,c,5,6\nb,a,2,4\nc,b,5,6\n"
    assert edges(text, merge=True) == [("a", "b", 1, 4), ("b", "c", 5, 6)]
    assert not caplog.text
    assert len(edges(text)) == 4
    assert "both directions" in caplog.text and "--merge" in caplog.text


def test_each_component_can_be_read_alone():
    parts = rstp.read_components(io.StringIO("a b 1 2\nx y 3 4\nb c 5 6\n"))
    assert [(p.nodes, p.lower.tolist()) for p in parts] == [
        (("a", "b", "c"), [1, 5]),
        (("x", "y"), [3]),
    ]


@pytest.mark.parametrize("multigraph", [False, True])
def test_graph_files_as_networkx_writes_them(multigraph):
    graph = nx.from_pandas_edgelist(
        FRAME, edge_attr=True, create_using=nx.MultiGraph if multigraph else nx.Graph
    )
    for text in (
        "\n".join(nx.generate_graphml(graph)),
        "\n".join(nx.generate_gml(graph)),
        *(json.dumps(nx.node_link_data(graph, edges=key)) for key in ("links", "edges")),
    ):
        assert edges(text) == EDGES


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_LINES"])
def test_input_past_the_limit_is_refused(monkeypatch, pack, limit):
    monkeypatch.setattr(source, limit, 5000)
    with pytest.raises(rstp.TooLargeError, match="the limit is"):
        edges(pack(b"a b 1 2\n" * 6000))


def test_the_row_limit_spares_formats_with_several_lines_an_edge(monkeypatch):
    monkeypatch.setattr(source, "MOST_LINES", 10)
    assert edges(FRAME.to_json(orient="records", indent=1)) == EDGES


def test_a_tree_file_tells_parallel_edges_apart():
    instance = network((1, 2, 0, 5), (2, 1, 1, 2), (2, 3, 0, 0))
    for text in ("u,v,lo,hi\n1,2,1,2\n3,2,0,0\n", "index,source,target\n1,1,2\n2,2,3\n"):
        assert read_tree(io.StringIO(text), instance) == [1, 2]
    with pytest.raises(rstp.InputError, match=r"line 1 \(1 - 2\).*parallel edges \[0, 1\]"):
        read_tree(io.StringIO("1 2\n2 3\n"), instance)
    with pytest.raises(rstp.InputError, match="no such link"):
        read_tree(io.StringIO("1 3\n"), instance)


def test_two_letters_are_a_trees_header_unless_they_are_nodes():
    instance = network(("a", "b", 0, 1), ("b", "c", 0, 1))
    for text in ("u,v\na,b\nb,c\n", "i j\na b\nb c\n", "a,b\nb,c\n"):
        assert read_tree(io.StringIO(text), instance) == [0, 1]
    for text in ("x,y\na,b\nb,c\n", "a,v\na,b\nb,c\n", "a,b\nu,v\nb,c\n"):
        with pytest.raises(rstp.InputError, match="no such link"):
            read_tree(io.StringIO(text), instance)


def test_a_tree_file_may_compose_accents_otherwise_than_the_network():
    one, other = "K\u00f6ln", "Ko\u0308ln"
    for ours, theirs in ((one, other), (other, one)):
        instance = network(("a", "b", 0, 1), ("a", ours, 0, 1))
        assert read_tree(io.StringIO(f"u,v\na,{theirs}\na,b\n"), instance) == [1, 0]
    both = network(("a", one, 0, 1), ("a", other, 0, 1))
    assert read_tree(io.StringIO(f"u,v\na,{other}\na,{one}\n"), both) == [1, 0]


@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(data):
    sample = data.draw(st.sampled_from([s for s in SAVED_AS.values() if isinstance(s, str)]))
    at = data.draw(st.integers(0, len(sample)))
    junk = data.draw(st.text(',;\t "\n\r#.-e1{[<', max_size=3))
    try:
        found = edges(sample[:at] + junk + sample[at + data.draw(st.integers(0, 9)) :])
    except rstp.InputError as error:
        assert str(error).startswith("the input: ")
    else:
        assert all(lower <= upper for *_, lower, upper in found)
