"""DIMACS graphs, and SteinLib's, which grew out of them."""

from rstp.errors import InputError
from rstp.io.formats.lines import check_count, from_lines, numbered_nodes, point, split_lines, whole
from rstp.io.options import Options
from rstp.io.raw import Raw


def read_dimacs(data: bytes, options: Options, need_costs: bool) -> Raw:
    edges, positions, kinds, size, announced = [], {}, set(), 0, None
    for line, (kind, *words) in split_lines(data):
        if kind == "p" and words[:1] == ["aux"]:  # a file of coordinates
            size = whole(words, 3, line)
        elif kind == "p":
            size, announced = whole(words, 1, line), whole(words, 2, line)
        elif kind in ("a", "e"):
            edges.append((line, words))
            kinds.add(kind)
        elif kind == "v" and words:
            positions[words[0]] = point(words[1:], line)
        elif kind[0] != "c" and kind != "n":
            raise InputError(f"line {line} is not DIMACS: it starts with {kind[:40]!r}")
    check_count("edges", announced, len(edges))
    arcs = "roads" if "a" in kinds else "none"
    return from_lines("DIMACS", edges, numbered_nodes(size), arcs=arcs, positions=positions)


def read_steinlib(data: bytes, options: Options, need_costs: bool) -> Raw:
    edges, positions, counts, section = [], {}, {}, ""
    for line, (first, *words) in split_lines(data):
        keyword = first.lower()
        if keyword in ("section", "end"):
            section = " ".join(words).lower()
        elif section == "graph" and keyword in ("e", "a"):
            edges.append((line, words))
        elif section == "graph" and keyword in ("nodes", "edges", "arcs"):
            counts[keyword] = whole(words, 0, line)
        elif section == "coordinates" and keyword in ("dd", "ddd") and words:
            positions[words[0]] = point(words[1:], line)
    check_count("edges", counts.get("edges", 0) + counts.get("arcs", 0), len(edges))
    arcs, nodes = "roads" if "arcs" in counts else "none", numbered_nodes(counts.get("nodes", 0))
    raw = from_lines("SteinLib", edges, nodes, arcs=arcs, positions=positions)
    raw.notes.append("all nodes are spanned, not only the terminals")
    return raw
