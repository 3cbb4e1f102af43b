"""The checker on whole files: what it must refuse, and that it stands alone."""

import ast
import gzip
import itertools
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rstp
from rstp.proof import checker
from tests.oracles import least_regret, multigraphs, network, rows_of, set_regret, spanning_trees

SQUARE = network((0, 1, 1, 5), (1, 2, 2, 6), (2, 3, 3, 4), (3, 0, 0, 7), (0, 2, 9, 9))


def text_of(instance, folder, method="csm"):
    rstp.prove(rstp.solve(instance, method), folder / "made")
    return gzip.decompress((folder / "made").read_bytes()).decode()


def verified(instance, text, folder):
    (folder / "edited").write_bytes(text if isinstance(text, bytes) else text.encode())
    return rstp.verify(instance, folder / "edited")


def with_line(text, line):
    word = line.split()[0]
    return "".join(
        f"{line}\n" if own.split()[0] == word else f"{own}\n" for own in text.splitlines()
    )


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text())))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [one.name for node in nodes if isinstance(node, ast.Import) for one in node.names]
    assert {name.partition(".")[0] for name in names} <= sys.stdlib_module_names


def test_it_runs_alone_on_an_exported_network(tmp_path):
    instance = network(
        ("=a", "b,c", 0.1, 0.5), ("b,c", "Köln", 0.2, 0.6), ("Köln", "=a", 1e-3, 0.7)
    )
    rstp.write(instance, tmp_path / "network.csv")
    rstp.prove(result := rstp.solve(instance), tmp_path / "proof")
    shutil.copy(checker.__file__, tmp_path)

    def alone():
        command = [sys.executable, "-IS", "checker.py", "network.csv", "proof"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert alone().stdout.split("\n")[1:3] == [f"lower bound {result.regret}", "optimal: they meet"]
    (tmp_path / "proof").write_bytes((tmp_path / "proof").read_bytes()[:-9])
    assert (alone().returncode, "cut short" in alone().stderr) == (1, True)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("rstp-proof 2", "version 1 only"),
        ("edges 6", "another network"),
        ("keep 0 1 2 3 5", "5 is not an edge of the network"),
        ("keep 0 1 2 3 -1", "-1 is not an edge of the network"),
        ("required 0", "listed twice"),
        ("tree 0 1", "no spanning tree"),
        ("tree 0 1 2 3", "no spanning tree"),
        ("tree 0 1 4", "4 is not a kept edge"),
        ("fix 0", "edge 0 may be beaten"),
        ("fix 4", "4 is not a kept edge"),
        ("unit 0 0", "out of range"),
        ("unit 1 999999999", "out of range"),
        ("unit 1", "bad head"),
        ("longest -1", "out of range"),
        ("target 99", r"line \d+ \(bound\): the bound is below"),
        ("target 1.5", "whole numbers only"),
        ("target 1-1", "whole numbers only"),
        ("target " + "9" * 30, "a huge number"),
        ("target " + "9" * 5000, "whole numbers only"),
        ("target 0", "no goal is left"),
        ("bound 1", "wrong number of lists"),
    ],
    ids=lambda text: text[:25],
)
def test_a_false_line_is_refused_with_its_reason(line, reason, tmp_path):
    with pytest.raises(rstp.ProofError, match=reason):
        verified(SQUARE, with_line(text_of(SQUARE, tmp_path), line), tmp_path)


def test_a_proof_cannot_hide_an_edge_or_stop_early(tmp_path):
    text = text_of(SQUARE, tmp_path)
    cheaper = network(*rows_of(SQUARE)[:4], (0, 2, 0, 9))
    lines = text.splitlines(keepends=True)
    for instance, edited, reason in [
        (cheaper, text, "edge 4 may be needed"),
        (network(*rows_of(SQUARE)[:4], (0, 9, 9, 9)), text, "edge 4 may be needed"),
        (SQUARE, "".join([*lines[:-2], "end\n"]), "a goal is left open"),
        (SQUARE, "".join(lines[:-1]), "cut short"),
        (SQUARE, text + "end\n", "goes on after its end"),
        (SQUARE, "rstp-proof 1\nend\n", "expected 'edges'"),
        (SQUARE, "", "no proof"),
    ]:
        with pytest.raises(rstp.ProofError, match=reason):
            verified(instance, edited, tmp_path)


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        ("0 1 ; 2 3", "no plan"),
        ("0 1 ; 1 2 ; 4 5", "no plan"),
        ("0 5 ; 1 4 ; 2 3", "no plan"),
        ("0 1 0 0 0 ; 2 3 ; 4 5", "a witness for each pair"),
        ("0 1 0 0 0 4 ; 2 3 ; 4 5", "no kept row"),
        ("0 1 0 0 0 -1 ; 2 3 ; 4 5", "no kept row"),
        ("0 1 ; 2 3 ; 4 5 0", "lacks its kids' tables"),
    ],
)
def test_a_malformed_table_is_refused(plan, reason, tmp_path):
    head = "".join(text_of(SQUARE, tmp_path).splitlines(keepends=True)[:10])
    with pytest.raises(rstp.ProofError, match=reason):
        verified(SQUARE, f"{head}tables ; ; 1 ; {plan}\nend\n", tmp_path)


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ("tidy 0 ;", "0 is not a decided edge"),
        ("branch 0\nbranch 0", "0 is not a free edge"),
        *((f"{word} 9 ;", "9 is not a free edge") for word in ("prune", "twins")),
        ("bound 9 ; ; 1 ; 0 1 2 3", "9 is not a free edge"),
        ("bound ; ; 1 1 ; 0 1 2 3", "a weight for each"),
        ("split 0 ; 5", "each part but the last"),
        ("guess 0", "no such step"),
    ],
)
def test_a_malformed_step_is_refused(steps, reason, tmp_path):
    head = "".join(text_of(SQUARE, tmp_path).splitlines(keepends=True)[:10])
    with pytest.raises(rstp.ProofError, match=reason):
        verified(SQUARE, f"{head}{steps}\nend\n", tmp_path)


def test_oversized_proofs_are_refused(tmp_path, monkeypatch):
    instance = rstp.generate("alike-grid", 25, 1)
    text = text_of(instance, tmp_path)
    head = "".join(text.splitlines(keepends=True)[:10])
    for body, reason in [
        ("prune" + " 1" * 2**24, "too long"),
        ("bound " + ";" * 9999, "many lists"),
    ]:
        with pytest.raises(rstp.ProofError, match=reason):
            verified(instance, gzip.compress(f"{head}{body}\nend\n".encode(), 1), tmp_path)
    branchings = "".join(f"branch {edge}\n" for edge in range(30))
    joins = [(0, 1), *((edge, 38 + edge) for edge in range(2, 40))]
    plan = ";".join(
        f"{a} {b}" + " 0" * (2 ** (2 + at) if at < 9 else 0) for at, (a, b) in enumerate(joins)
    )
    for limit, size, edited, reason in [
        ("MOST_BYTES", 200, text, "bytes long"),
        ("MOST_HELD", 100, f"{head}{branchings}end\n", "too many goals"),
        ("MOST_HELD", 100, f"{head}tables ;; 1;{plan}\nend\n", "tables are too large"),
        ("MOST_HELD", -5000, f"{head}tables ;; 1;{plan}\nend\n", "too wide"),
    ]:
        with monkeypatch.context() as patch, pytest.raises(rstp.ProofError, match=reason):
            patch.setattr(checker, limit, size)
            patch.setattr(checker, "BYTES_PER_EDGE", 0 if limit == "MOST_BYTES" else 512)
            verified(instance, edited, tmp_path)


def _mangled(rng, text):
    words = text.replace("\n", " \n ").split(" ")
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(words))
        new = rng.choice([rng.choice(words), str(rng.randint(-2, 45)), ";", "\n", "\0", "é", "-"])
        words[at : at + rng.choice([0, 1, 1, 9])] = [new][: rng.random() < 0.8]
    return " ".join(words).replace(" \n ", "\n")


@pytest.mark.parametrize(("family", "nodes"), [("grid", 16), ("alike-grid", 9), ("streets", 25)])
def test_a_mangled_proof_is_refused_or_still_true(family, nodes, tmp_path):
    instance, rng = rstp.generate(family, nodes, 1), random.Random(1)
    text, optimum, refused = text_of(instance, tmp_path), rstp.solve(instance).regret, 0
    for _ in range(400):
        data = bytearray(gzip.compress(text.encode()))
        data[rng.randrange(len(data))] ^= rng.randrange(256)
        try:
            proof = verified(
                instance, _mangled(rng, text) if rng.random() < 0.9 else bytes(data), tmp_path
            )
        except rstp.ProofError:
            refused += 1
        else:
            assert proof.required or proof.forbidden or proof.lower_bound <= optimum <= proof.regret
    assert refused > 300


@given(st.binary(max_size=200) | st.from_regex(rb"[a-z]{1,9} [-0-9; ]*", fullmatch=True))
def test_any_line_is_whole_numbers_or_refused(line):
    try:
        word, lists = checker.parsed(line, 10)
    except checker.Refusal:
        return
    assert word.isalpha() and all(type(number) is int for own in lists for number in own)


@given(multigraphs(), st.fractions(Fraction(1, 4), 9, max_denominator=7), st.integers(1, 30))
def test_rounding_moves_no_regret_by_more_than_it_measures(instance, unit, longest):
    rows = rows_of(instance)
    costs = sorted({cost for row in rows for cost in row[2:]})
    units, spread = checker.rounded(costs, unit, longest)
    new = dict(zip(costs, units, strict=True))
    coarse = [(a, b, new[low], new[high]) for a, b, low, high in rows]
    for tree in spanning_trees(rows):
        assert set_regret(coarse, tree) * unit - len(tree) * spread <= set_regret(rows, tree)


def test_no_unit_lets_a_proof_claim_too_much(tmp_path):
    """One order proves some target at each unit. The measured rounding must keep that true."""
    head = "".join(text_of(SQUARE, tmp_path).splitlines(keepends=True)[:7])
    claims = []
    for digits, target, order in itertools.product(
        range(5, 60), range(1, 5), ["0 1 2 3", "3 1 0 2"]
    ):
        text = f"{head}unit {digits} -1\nlongest 99\ntarget {target}\nbound ;; 1; {order}\nend\n"
        try:
            claims.append((verified(SQUARE, text, tmp_path).lower_bound, target * digits / 10))
        except rstp.ProofError:
            continue
    assert (
        max(proved for proved, _ in claims) <= least_regret(SQUARE) < max(raw for _, raw in claims)
    )


def _coarse_proof(unit, target):
    """For two parallel edges. It names the second as the tree."""
    head = f"edges 2\nrequired\nforbidden\nkeep 0 1\nfix\ntree 1\nunit {unit}\nlongest {10**12}"
    steps = "branch 0\nbranch 1\nbound ; ; 1 ;\nbound ; ; 1 ;\nbound ; ; 1 ; 1"
    return f"rstp-proof 1\n{head}\ntarget {target}\n{steps}\nend\n"


@pytest.mark.parametrize(
    ("cost", "dearer", "unit", "status"),
    [
        (10**10, 10**10 + 1, "2 0", "partial"),
        (10**8, 10**8 + 0.01, "2 -2", "partial"),
        (10**16, 10**16 + 10**6, "2 6", "partial"),
        (10**10, 10**10 + 1 / 3, "2 0", "optimal"),
    ],
)
def test_only_the_costs_decide_whether_there_is_a_tolerance(cost, dearer, unit, status, tmp_path):
    instance = network((0, 1, 0, cost), (0, 1, 0, dearer))
    assert verified(instance, _coarse_proof(unit, 5 * 10**9), tmp_path).status == status


@pytest.mark.parametrize(
    "head",
    [
        "required\nforbidden 0 1 2\nkeep\nfix\ntree",
        "required\nforbidden 1 2\nkeep 0\nfix 0\ntree 0",
        "required 0\nforbidden 1 2\nkeep\nfix\ntree",
    ],
)
def test_forbidden_links_may_not_disconnect_the_network(head, tmp_path):
    text = f"rstp-proof 1\nedges 3\n{head}\nunit 1 0\nlongest 1\ntarget 0\nend\n"
    with pytest.raises(rstp.ProofError, match="no tree spans"):
        verified(network((0, 1, 1, 5), (1, 2, 2, 6), (2, 0, 0, 7)), text, tmp_path)


@pytest.mark.parametrize(
    ("upper", "shown"),
    [
        ("1e399", "regret 1" + "0" * 399),
        ("1e-399", "regret 0.000"),
        ("1e401", "refused"),
        ("x", "refused"),
    ],
)
def test_alone_it_takes_costs_beyond_a_float_and_a_network_from_a_pipe(upper, shown, tmp_path):
    (tmp_path / "proof").write_text(
        "rstp-proof 1\nedges 2\nrequired\nforbidden\nkeep 0 1\nfix\ntree 0\n"
        "unit 1 0\nlongest 1\ntarget 0\nend\n"
    )
    done = subprocess.run(
        [sys.executable, "-IS", checker.__file__, "-", tmp_path / "proof"],
        input=f"source,target,lower,upper\na,b,0,{upper}\na,b,0,1\n",
        capture_output=True,
        text=True,
    )
    assert (done.stdout + done.stderr).startswith(shown)


@given(multigraphs(most_nodes=30, most_extra=12))
def test_split_links_the_edges_that_a_walk_along_every_path_does(instance):
    rows = rows_of(instance)
    graph = {edge: row[:2] for edge, row in enumerate(rows)}
    low, high = ({edge: row[side] for edge, row in enumerate(rows)} for side in (2, 3))
    tree, leader = checker.mst(graph, high), {}
    checker.link(graph, checker.hang(graph, tree), low, high, leader)
    paths, links = nx.Graph([(*graph[e], {"edge": e}) for e in tree]), nx.empty_graph(graph)
    paths.add_nodes_from(range(instance.num_nodes))
    for edge in graph.keys() - tree:
        for ends in itertools.pairwise(nx.shortest_path(paths, *graph[edge])):
            if high[on_path := paths.edges[ends]["edge"]] > low[edge]:
                links.add_edge(edge, on_path)
    parts = [{checker.find(leader, e) for e in part} for part in nx.connected_components(links)]
    assert sum(map(len, parts)) == len(parts) == len(set().union(*parts))
