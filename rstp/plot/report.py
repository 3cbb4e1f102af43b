"""A result folder as tables, figures and one self-contained HTML page."""

import base64
import html
import os
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from rstp.bench import tables
from rstp.bench.checks import DisagreementError, check
from rstp.bench.render import Table
from rstp.bench.store import load, read_manifest
from rstp.errors import InputError
from rstp.io.atomic import replacing
from rstp.plot.network import save_figure
from rstp.plot.results import performance_profile, time_against_size

_PAPERS_FIGURES = {"figure6": "class1", "figure7": "class7", "figure8": "class8"}
_MOST_PANELS = 16
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 72em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15em .5em; text-align: right; border-bottom: 1px solid #ddd }
td { white-space: nowrap }
img { max-width: 100% }
pre { color: #b00020; white-space: pre-wrap }
"""


def write(
    folder: str | os.PathLike[str], out: str | os.PathLike[str] | None, baseline: str | None
) -> list[Table]:
    """If the methods contradict each other, the page says so and the error is raised after it."""
    runs, manifest = load(folder), read_manifest(Path(folder))
    if runs.empty:
        raise InputError(f"{folder} holds no runs yet")
    found = tables.everything(runs, baseline)
    target = Path(out or Path(folder, "report"))
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {target}: {error.strerror}. Use --out") from None
    for table in found:
        formats = {"txt": table.text, "md": table.markdown, "tex": table.latex, "csv": table.csv}
        for suffix, render in formats.items():
            _save(render(), target / f"{table.name}.{suffix}")
    images = []
    for name, figure in _figures(tables.exact_runs(runs)):
        save_figure(figure, path := target / f"{name}.png")
        encoded = base64.b64encode(path.read_bytes()).decode()
        images.append(f'<p><img alt="{name}" src="data:image/png;base64,{encoded}"></p>\n')

    name = manifest.get("name", "experiment")  # which is also what a nameless one is called
    title = html.escape(
        f"rstp benchmark: {Path(folder).resolve().name if name == 'experiment' else name}"
    )
    facts = [f"{len(runs)} of {manifest.get('runs', len(runs))} planned runs."]
    facts += sorted({*runs.hardware, *runs.versions} - {""})
    top = f"<h1>{title}</h1>\n<p>{'<br>'.join(map(html.escape, facts))}</p>\n"
    try:
        check(runs.to_dict("records"))
    except DisagreementError as error:
        top += f"<pre>{html.escape(str(error))}</pre>\n"
        raise
    finally:
        head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
        first = "".join(table.html() for table in found if table.name == "answer")
        rest = "".join(table.html() for table in found if table.name != "answer")
        body = top + first + "".join(images) + rest
        page = f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}</body></html>\n'
        _save(page, target / "report.html")
    return found


def _figures(runs: pd.DataFrame) -> Iterator[tuple[str, Figure]]:
    if runs.empty:
        return
    families = tables.in_order(runs.family)
    for name, family in _PAPERS_FIGURES.items():
        if family in families:
            yield name, time_against_size(runs, [family])
    sizes = runs.groupby("family").nodes.nunique()
    others = [f for f in families if f not in _PAPERS_FIGURES.values() and sizes[f] > 1]
    if others:
        yield "families", time_against_size(runs, others[:_MOST_PANELS])
    yield "profile", performance_profile(runs)


def _save(text: str, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(text, "utf-8")
