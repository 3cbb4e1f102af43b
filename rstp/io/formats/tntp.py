"""TNTP road networks."""

import re

from rstp.errors import InputError
from rstp.io.formats.lines import check_count
from rstp.io.options import Options
from rstp.io.raw import Column, Raw

_STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type"


def read_tntp(data: bytes, options: Options, need_costs: bool) -> Raw:
    names, rows, lines, announced = _STANDARD.split(), list[list[str]](), [], None
    for line, text in enumerate(map(str.strip, data.decode().splitlines()), 1):
        if found := re.match(r"(?i)<NUMBER OF LINKS>\s*(\d{1,18})", text):
            announced = int(found[1])
        elif text.startswith("~"):
            words = re.split(r"\s*\t\s*" if "\t" in text else r"\s+", text.strip("~; \t"))
            is_header = not rows and re.match("(?i)init|tail|from", words[0]) and len(words) > 2
            names = words if is_header else names
        elif text and not text.startswith("<"):
            rows.append(text.rstrip("; \t").split())
            lines.append(line)
            if not 3 <= len(rows[-1]) == len(rows[0]):
                raise InputError(f"line {line} has {len(rows[-1])} fields, unlike the first link")
    check_count("links", announced, len(rows))
    columns = [Column(*column) for column in zip(names, zip(*rows, strict=True), strict=False)]
    return Raw(
        "TNTP",
        columns,
        lambda at: f"line {lines[at]}",
        ends="given",
        arcs="roads",
        may_be_log=False,
    )
