"""Pajek networks."""

import re
from contextlib import suppress

from rstp.errors import InputError
from rstp.io.formats.lines import from_lines, numbered_nodes, point, whole
from rstp.io.numbers import looks_numeric
from rstp.io.options import Options
from rstp.io.raw import Raw


def read_pajek(data: bytes, options: Options, need_costs: bool) -> Raw:
    edges: list[tuple[int, list[str]]] = []
    nodes, points, section, sections, row = list[str](), {}, "", set(), 0
    for line, text in enumerate(data.splitlines(), 1):
        words = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', text.decode())]
        if not words or words[0].startswith("%"):
            continue
        if words[0].startswith("*"):
            section = words[0].lower()
            nodes = numbered_nodes(whole(words, 1, line)) if section == "*vertices" else nodes
        elif section == "*vertices":
            if not 1 <= (node := whole(words, 0, line)) <= len(nodes):
                raise InputError(
                    f"line {line}: there is no node {node}, as the file has {len(nodes)}"
                )
            nodes[node - 1] = words[1] if words[1:] and words[1] else str(node)
            with suppress(InputError):
                points[node - 1] = point(words[2:], line)
        elif section in ("*edges", "*arcs"):
            if len(words) < 3 or not looks_numeric(words[2]):
                raise InputError(f"line {line}: the edge has no weight")
            edges.append((line, words[:3]))
            sections.add(section)
        elif section == "*matrix":
            row += 1
            weights = [
                (at, word) for at, word in enumerate(words, 1) if word.strip("0.") and at != row
            ]
            edges += [(line, [str(row), str(at), word]) for at, word in weights]
            sections.add("*arcs")
        else:
            raise InputError(f"line {line}: a section {section} gives no weights")
    if len(set(nodes)) < len(nodes):  # labels that repeat cannot tell nodes apart
        nodes = [f"{name} ({node})" for node, name in enumerate(nodes, 1)]
    positions = {nodes[node]: place for node, place in points.items()}
    arcs = "roads" if "*arcs" in sections else "none"
    return from_lines("Pajek", edges, nodes, arcs=arcs, positions=positions)
