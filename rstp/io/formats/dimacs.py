"""DIMACS graphs, and SteinLib's, which grew out of them."""

import re
from dataclasses import replace

import numpy as np

from rstp.edgelist import WGS84, Positions
from rstp.errors import InputError
from rstp.geometry.lengths import are_possible_degrees
from rstp.io.account import note
from rstp.io.decoded import Graph
from rstp.io.formats.lines import check_count, from_lines, numbered_nodes, point, split_lines, whole
from rstp.io.options import Options


def read_dimacs(data: bytes, options: Options, need_costs: bool) -> Graph:
    edges, positions, two_way, size, announced = [], {}, [], 0, None
    for line, (kind, *words) in split_lines(data):
        if kind == "p" and words[:1] == ["aux"]:  # a file of coordinates
            size = whole(words, 3, line)
        elif kind == "p":
            size, announced = whole(words, 1, line), whole(words, 2, line)
        elif kind in ("a", "e"):
            edges.append((line, words))
            two_way.append(kind == "e")
        elif kind == "v" and words:
            positions[words[0]] = point(words[1:], line)
        elif kind[0] != "c" and kind != "n":
            raise InputError(f"line {line} is not DIMACS: it starts with {kind[:40]!r}")
    check_count("edges", announced, len(edges))
    nodes = numbered_nodes(size)
    graph = from_lines("DIMACS", edges, two_way, nodes, need_costs, positions=positions)
    degrees = np.array([*positions.values()]).reshape(-1, 2) / 1e6
    # The road networks have millionths of degrees. Made-up coordinates start near the origin.
    if len(degrees) and are_possible_degrees(degrees) and np.abs(degrees).max(axis=1).min() > 1:
        places: Positions = dict(zip(positions, map(tuple, degrees.tolist()), strict=True))
        graph = replace(graph, positions=places, crs=WGS84)
        note("coordinates as millionths of degrees")
    return graph


def read_steinlib(data: bytes, options: Options, need_costs: bool) -> Graph:
    edges, positions, counts, section, two_way = [], {}, {}, "", []
    for line, (first, *words) in split_lines(re.sub(rb"#[^\r\n]*", b"", data)):
        keyword = first.lower()
        if keyword in ("section", "end"):
            section = " ".join(words).lower()
        elif section == "graph" and keyword in ("e", "a"):
            edges.append((line, words))
            two_way.append(keyword == "e")
        elif section == "graph" and keyword in ("nodes", "edges", "arcs"):
            counts[keyword] = whole(words, 0, line)
        elif section == "coordinates" and keyword in ("dd", "ddd") and words:
            positions[words[0]] = point(words[1:], line)
    check_count("edges", counts.get("edges", 0) + counts.get("arcs", 0), len(edges))
    nodes = numbered_nodes(counts.get("nodes", 0))
    graph = from_lines("SteinLib", edges, two_way, nodes, need_costs, positions=positions)
    note("all nodes are spanned, not only the terminals")
    return graph
