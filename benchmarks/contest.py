"""Write the contest of ``data/paper`` into the README, the results and the second notebook.

It also draws the README's figure. A test fails if any of the three tables is out of date.
"""

import json
import re
from pathlib import Path

from rstp import bench
from rstp.bench.answer import answer

ROOT = Path(__file__).parents[1]
_MARKED = re.compile(r"(<!-- contest -->\n).*?(\n<!-- end -->)", re.DOTALL)
_SHORT = {  # the sizes of each contest in the short table
    "the paper's search as printed, the compact MIP": ("20",),
    "the paper's search as printed, today's MIP": ("20",),
    "the paper's search with the rule lower, today's MIP": ("20", "40"),
    "CSM, today's MIP": ("20", "200"),
}


def _markdown(rows: list[list[str]]) -> str:
    lines = [
        "| search, and MIP | nodes | classes | winner | times faster (95% interval) |",
        "|---|---|---|---|---|",
    ]
    for contest, nodes, winner, loser, factor, interval, _, families in rows:
        name = f"{winner} ({loser})" if winner == "not decided" else f"`{winner}`"
        figure = factor.replace(">", "over ") + (f" ({interval})" if interval else "")
        sides, classes = contest.replace(", ", " against "), re.sub("class(es )?", "", families)
        lines.append(f"| {sides} | {nodes} | {classes} | {name} | {figure} |")
    return "\n" + "\n".join(lines) + "\n"


def pages() -> dict[Path, str]:
    """What each file should hold."""
    rows = answer(bench.load(ROOT / "data/paper")).rows
    short = _markdown([row for row in rows if row[1] in _SHORT.get(row[0], ())])

    def filled(text: str, table: str) -> str:
        return _MARKED.sub(lambda marks: marks[1] + table + marks[2], text)

    tables = {ROOT / "README.md": short, ROOT / "docs/results.md": _markdown(rows)}
    texts = {path: filled(path.read_text("utf-8"), table) for path, table in tables.items()}
    notebook = json.loads((path := ROOT / "notebooks/2-claims.ipynb").read_text("utf-8"))
    first = notebook["cells"][0]
    first["source"] = filled("".join(first["source"]), short).splitlines(keepends=True)
    return {**texts, path: json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"}


def draw() -> None:
    from rstp.plot.results import time_against_size

    runs = bench.load(ROOT / "data/paper")
    shown = runs[~runs.method.isin(["mip-raw", "csf-naive"])]
    figure = time_against_size(shown, ["class1", "class7", "class8"])
    figure.savefig(ROOT / "docs/times.png", dpi=100)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
    draw()
