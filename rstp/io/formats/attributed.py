"""Edge lists as NetworkX writes them: two ends, and a dictionary."""

import ast
import re

from rstp.errors import InputError
from rstp.io.decoded import Graph, from_graph
from rstp.io.options import Options

_LINE = re.compile(r"([^{]*?)([ \t,;])(\{.*\})")
_END = re.compile(r"\([^()]*\)|\S+")  # a tuple, as grids have, is one label
_NUMPY = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def read_attributed(data: bytes, options: Options, need_costs: bool) -> Graph:
    edges, lines = [], []
    for line, text in enumerate(data.splitlines(), 1):
        found = _LINE.fullmatch(text.decode().strip())
        if not found and text.strip()[:1] in (b"", b"#"):
            continue
        try:
            if not found or text.lstrip().startswith(b"#"):
                raise ValueError
            a, b = _END.findall(found[1]) if found[2] == " " else found[1].split(found[2])
            edges.append(
                (a.strip(), b.strip(), dict(ast.literal_eval(_NUMPY.sub(r"\1", found[3]))))
            )
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            raise InputError(
                f"line {line} is not two ends and a dictionary of plain values: labels that hold a "
                "space or start with # need another format"
            ) from None
        lines.append(line)
    return from_graph(
        "NetworkX edge list", edges, place=lambda at: f"line {lines[at]}", is_text=True
    )
