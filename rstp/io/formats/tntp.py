"""TNTP road networks."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import TypeVar

from rstp.errors import InputError
from rstp.io.account import note
from rstp.io.columns import Column
from rstp.io.decoded import Graph
from rstp.io.formats.lines import check_count
from rstp.io.options import Options

_STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_FREE_FLOW = 4  # its place among the fields

Links = TypeVar("Links", bound=Graph)


def read_tntp(data: bytes, options: Options, need_costs: bool) -> Graph:
    header, texts, lines, announced, first_thru = "", list[str](), [], None, 1
    for line, text in enumerate(map(str.strip, data.decode().splitlines()), 1):
        if found := re.match(r"(?i)<NUMBER OF LINKS>\s*(\d{1,18})", text):
            announced = int(found[1])
        elif found := re.match(r"(?i)<FIRST THRU NODE>\s*(\d{1,18})", text):
            first_thru = int(found[1])
        elif re.match(r"(?i)~\s*(init|tail|from)\S*\s+\S+\s+\S", text) and not texts:
            header = text.strip("~; \t")
        elif text and not text.startswith(("<", "~")):
            texts.append(text.rstrip("; \t"))
            lines.append(line)
    width = max((len(text.split()) for text in texts), default=0)
    rows = [_fields(text, width) for text in texts]
    for line, row in zip(lines, rows, strict=True):
        if not 3 <= len(row) == width:
            raise InputError(f"line {line} has {len(row)} fields, unlike other links")
    check_count("links", announced, len(rows))
    names = _fields(header, width)
    if len(names) != width:  # its names hold spaces, and nothing says where they part
        names = re.split(r"\s*\t\s*", header) if "\t" in header else _STANDARD.split()
    columns = [Column(*column) for column in zip(names, zip(*rows, strict=True), strict=False)]
    return Graph(
        "TNTP",
        columns,
        lambda at: f"line {lines[at]}",
        ends="given",
        arcs="roads",
        may_be_log=False,
        zones=[
            *{end for row in rows for end in row[:2] if end.isdecimal() and int(end) < first_thru}
        ],
    )


def with_flow(network: Links, data: bytes, name: str) -> Links:
    """Each arc from its free-flow time to its cost in a flow file: its ends, volume and cost."""
    if network.format != "TNTP" or len(network.columns) <= _FREE_FLOW:
        raise InputError("--flow needs a TNTP network with free-flow times")
    costs, every = defaultdict(list), range(len(network))
    for line in data.decode("utf-8-sig", "replace").splitlines():
        if len(words := re.findall(r"[^\s:;]+", line)) >= 4 and words[0].isdecimal():
            costs[words[0], words[1]].append(words[-1])
    tails, heads, free = (network.columns[at].cells(every) for at in (0, 1, _FREE_FLOW))
    upper = []
    for row, ends in enumerate(zip(tails, heads, strict=True)):
        if not costs[ends]:
            raise InputError(
                f"{network.place(row)}: {name} has no cost from {ends[0]} to {ends[1]}"
            )
        upper.append(costs[ends].pop(0))
    note("from the free-flow time to the time at equilibrium")
    bounds = Column("lower", free), Column("upper", upper)
    return replace(network, columns=[*network.columns[:2], *bounds])


def _fields(text: str, width: int) -> list[str]:
    """Parted by blanks; failing that by tabs, which show an empty field, or by wider blanks."""
    ways = text.split(), [field.strip() for field in text.split("\t")], re.split(r"\s{2,}", text)
    return next((fields for fields in ways if len(fields) == width), ways[0])
