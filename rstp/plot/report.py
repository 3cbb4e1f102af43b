"""Result folders as tables, figures and one HTML page."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from rstp.bench import heuristics, numbers, tables
from rstp.bench.checks import DisagreementError, check
from rstp.bench.conditions import caveat
from rstp.bench.loading import Folders, as_paths, load, load_traces
from rstp.bench.render import Table
from rstp.bench.roles import exact_runs, in_order, reworded, solution_word
from rstp.bench.store import read_manifest
from rstp.bench.traces import KEY, curves
from rstp.errors import InputError, unknown
from rstp.io.atomic import replacing
from rstp.io.cells import as_text_cell
from rstp.plot.facets import Chart, Looks, for_print
from rstp.plot.heuristics import excess_against_time, targets_against_time
from rstp.plot.network import save_figure
from rstp.plot.page import Image, page
from rstp.plot.profiles import groups, performance_profile, proved_within
from rstp.plot.progress import cells, regret_and_bound
from rstp.plot.results import mean_times, spread_of_times

Item = TypeVar("Item")
Drawn = tuple[str, Chart, pd.DataFrame]  # a name, and the runs behind the chart

_PAPERS_FIGURES = {"figure6": "class1", "figure7": "class7", "figure8": "class8"}
_MOST_PANELS = 12
_MOST_MARKED_ROWS = 120  # families, sizes and methods, in one figure of each run's time
_MEANS = "An arrow marks the first size at which a run had no proof: the true mean lies above it."
_CAPTIONS = {
    **{
        name: (
            f"Mean time to a proof on {family}",
            f"As in the paper's Figure {name[-1]}. {_MEANS}",
        )
        for name, family in _PAPERS_FIGURES.items()
    },
    "families": ("Mean time to a proof, by family", _MEANS),
    "spread": ("Each run's time", "A row has one family at one size. A hollow run has no proof."),
    "profile": (
        "Performance profile",
        "The share of runs that have a proof within a multiple of the fastest method's time.",
    ),
    "proved": (
        "Share proved, against time",
        "Each panel has the methods that ran on the same instances.",
    ),
    "progress": (
        "Tree and bound, against time",
        "Medians, as shares of the least regret that any run found. They meet at a proof.",
    ),
    "convergence": (
        "Excess regret, against time",
        "The mean over instances and repeats, above the optimum or else the best known. A line "
        "starts once all its runs have a tree.",
    ),
    "targets": (
        "Share of runs near the optimum, against time",
        "Over all repeats, on the instances that all these methods had.",
    ),
}


def write(
    folder: Folders,
    out: str | os.PathLike[str] | None,
    baseline: str | None,
    wanted: Mapping[str, Iterable[Any] | None],
) -> list[Table]:
    """If the methods contradict each other, the page says so and the error is raised after it."""
    folders = as_paths(folder)
    if (everything := load(folders)).empty:
        raise InputError(f"{' and '.join(map(str, folders))} holds no runs yet")
    runs = chosen(everything, wanted)
    traces = load_traces(folders).merge(runs[KEY])
    found, target = tables.everything(runs, baseline, traces), report_folder(folders, out)
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {target}: {error.strerror}. Use --out") from None
    for table in found:
        formats = {"txt": table.text, "md": table.markdown, "tex": table.latex, "csv": table.csv}
        for suffix, render in formats.items():
            _save(render(), target / f"{table.name}.{suffix}")
    exact = exact_runs(runs)
    _save_numbers(numbers.means(runs), target / "numbers.csv")
    if len(ratios := numbers.speedups(exact, tables.baseline_of(exact, baseline))):
        _save_numbers(ratios, target / "numbers-speedups.csv")
    images = [_image(target, *drawn) for drawn in _charts(runs, traces)]

    manifests = [read_manifest(path) for path in folders]
    names = [
        path.resolve().name if own.get("name", "experiment") == "experiment" else own["name"]
        for path, own in zip(
            folders, manifests, strict=True
        )  # that is what a nameless one is called
    ]
    facts = [f"{len(runs)} of {sum(own.get('runs', len(runs)) for own in manifests)} planned runs."]
    facts += sorted({*runs.hardware, *runs.versions} - {""})
    warning = ""
    try:
        check(everything.to_dict("records"))
    except DisagreementError as error:
        warning = str(error)
        raise
    finally:
        first = [table for table in found if table.name in ("answer", "excess", "limits")]
        parts: list[Table | Image] = [
            *first,
            *images,
            *(table for table in found if table not in first),
        ]
        title = f"rstp benchmark: {' and '.join(names)}"
        _save(page(title, facts, warning, parts), target / "report.html")
    return found


def chosen(runs: pd.DataFrame, wanted: Mapping[str, Iterable[Any] | None]) -> pd.DataFrame:
    """The runs with the wanted values in these columns. A name also stands for its options."""
    is_kept = pd.Series(True, runs.index)
    for column, values in wanted.items():
        whole = runs[column].astype(str)
        short = whole.str.replace(r"\(.*", "", regex=True)
        names = [str(own) for own in ([values] if isinstance(values, str) else values or ())]
        for name in sorted({*names} - {*whole, *short}):
            raise unknown("size" if column == "nodes" else column, name, in_order(whole))
        is_kept &= whole.isin(names) | short.isin(names) | (not names)
    if not is_kept.any():
        raise InputError("no run has all of those methods, families and sizes")
    return runs[is_kept]


def report_folder(folders: Sequence[Path], out: str | os.PathLike[str] | None) -> Path:
    """A joint report goes into the last folder, and leaves that one's own report as it is."""
    return Path(out or folders[-1] / ("report" if len(folders) == 1 else "joint-report"))


def _image(target: Path, name: str, chart: Chart, runs: pd.DataFrame) -> Image:
    if engine := chart.figure.get_layout_engine():  # once, and not again for each file
        engine.execute(chart.figure)
        chart.figure.set_layout_engine(None)
    save_figure(chart.figure, path := target / f"{name}.png")
    with for_print():
        save_figure(chart.figure, target / f"{name}.pdf")
    _save_numbers(chart.data, target / f"{name}.csv")
    kind, _, number = name.partition("-")
    title, caption = (reworded(text, solution_word(runs)) for text in _CAPTIONS[kind])
    title += f" ({number})" if number else ""
    return Image(name, title, caption + caveat(runs), path.read_bytes())


def _charts(runs: pd.DataFrame, traces: pd.DataFrame) -> Iterator[Drawn]:
    looks, valid = Looks(runs.method), runs[runs.status != "wrong"]
    if len(exact := exact_runs(runs)):
        yield from _about_proofs(exact, looks)
    # A method that runs out of time without a bound is no heuristic by its own word.
    ended = runs.method[runs.status == "heuristic"]
    if len(searches := runs[runs.method.isin(exact.method) | ~runs.method.isin(ended)]):
        lines = curves(valid, traces[traces.method.isin(searches.method)])
        for name, own, behind in _by_cells("progress", lines, searches):
            yield name, regret_and_bound(own, looks), behind
    contest = heuristics.contest(runs)
    for name, own, behind in _by_cells(
        "convergence", heuristics.excess_curves(contest, traces), contest
    ):
        yield name, excess_against_time(own, looks), behind
    if len(reached := heuristics.target_curves(contest, traces)):
        yield "targets", targets_against_time(reached, looks), contest


def _about_proofs(runs: pd.DataFrame, looks: Looks) -> Iterator[Drawn]:
    families = in_order(runs.family)
    for name, family in _PAPERS_FIGURES.items():
        if family in families:
            yield name, mean_times(runs, [family], looks), runs[runs.family == family]
    sizes = runs.groupby("family").nodes.nunique()
    others = [f for f in families if f not in _PAPERS_FIGURES.values() and sizes[f] > 1]
    for name, some in _pages("families", others, _MOST_PANELS):
        yield name, mean_times(runs, some, looks), runs[runs.family.isin(some)]
    methods = runs.groupby(["family", "nodes"]).method.nunique().mean()
    for name, own, _ in _by_cells(
        "spread", runs, runs, max(1, int(_MOST_MARKED_ROWS / (methods + 1)))
    ):
        yield name, spread_of_times(own, looks), own
    together = groups(runs)
    for name, [group] in _pages("profile", together, 1):
        yield name, performance_profile(group, looks), group
    for name, several in _pages("proved", together, _MOST_PANELS):
        yield name, proved_within(several, looks), pd.concat(several)


def _by_cells(
    name: str, data: pd.DataFrame, runs: pd.DataFrame, size: int = _MOST_PANELS
) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """The data and the runs of a figure's worth of families and sizes at a time."""
    for own, shown in _pages(name, cells(data), size):
        wanted = pd.DataFrame(shown, columns=["family", "nodes"])
        yield own, data.merge(wanted), runs.merge(wanted)


def _pages(name: str, items: Sequence[Item], size: int) -> Iterator[tuple[str, Sequence[Item]]]:
    """The items, a figure's worth at a time, under ``name``, ``name-2`` and so on."""
    for number, start in enumerate(range(0, len(items), size), 1):
        yield f"{name}-{number}" if number > 1 else name, items[start : start + size]


def _save_numbers(data: pd.DataFrame, path: Path) -> None:
    guarded = data.map(lambda cell: as_text_cell(cell) if isinstance(cell, str) else cell)
    _save(guarded.to_csv(index=False, lineterminator="\n"), path)


def _save(text: str, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(text, "utf-8")
