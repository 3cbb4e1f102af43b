"""``rstp bench`` and ``rstp report``."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

import click


@click.command()
@click.argument("experiment", required=False)
@click.option(
    "--preset",
    type=click.Choice(["quick", "paper", "scale", "frontier", "routes"]),
    help="In place of a file.",
)
@click.option("--out", metavar="DIR", help="The result folder.  [default: results/NAME]")
@click.option("--jobs", type=click.IntRange(1), default=1, help="Runs at once on this machine.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option("--quiet", is_flag=True, help="Show no progress bar.")
def bench(
    experiment: str | None,
    preset: str | None,
    out: str | None,
    jobs: int,
    scheduler: str | None,
    quiet: bool,
) -> None:
    """Run the EXPERIMENT of a TOML file, or a preset. The same command resumes it."""
    if bool(experiment) == bool(preset):
        raise click.UsageError("give either an experiment file or --preset")
    from rstp.bench import DisagreementError, load, run, tables

    source = experiment or preset or ""
    folder = Path(out or Path("results", Path(source).stem))
    try:
        runs = run(source, folder, jobs=jobs, scheduler=scheduler, progress=not quiet)
    except DisagreementError as error:
        _show_disagreement(error, tables.overview(load(folder)))
    _show(tables.overview(runs))
    click.echo(f"{len(runs)} runs are in {folder / 'runs.csv'}; no two contradict each other.")


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=Path)
@click.option(
    "--out",
    metavar="DIR",
    help="Where the files go.  [default: DIR/report, or joint-report in the last DIR]",
)
@click.option("--baseline", metavar="METHOD", help="Speed-ups are over this.  [default: mip]")
@click.option("--methods", "method", metavar="A,B", help="Only these methods.")
@click.option("--families", "family", metavar="A,B", help="Only these families.")
@click.option("--sizes", "nodes", metavar="N,M", help="Only these numbers of nodes.")
def report(
    folders: tuple[Path, ...], out: str | None, baseline: str | None, **lists: str | None
) -> None:
    """Print the tables of result folders, and write them with figures and an HTML page.

    Several folders are joined by their instances' content hashes.
    """
    from rstp.bench import DisagreementError, load, load_traces, tables
    from rstp.plot.report import chosen, report_folder, write

    target = report_folder(folders, out)
    # A comma in brackets belongs to a name such as tabu(tenure=2,restarts=5).
    wanted = {key: text and re.split(r"\s*,\s*(?![^(]*\))", text) for key, text in lists.items()}
    try:
        _show(write(folders, target, baseline, wanted))
    except DisagreementError as error:
        runs = chosen(load(folders), wanted)
        _show_disagreement(error, tables.everything(runs, baseline, load_traces(folders)))
    click.echo(f"The report is {target / 'report.html'}, with its tables and figures beside it.")


def _show(tables: Iterable[Any]) -> None:
    for table in tables:
        click.echo(table.text() + "\n")


def _show_disagreement(error: Exception, tables: Iterable[Any]) -> NoReturn:
    click.echo(f"rstp: {error}\n", err=True)
    _show(tables)
    click.echo("The methods disagree, so do not trust these tables: see above them.")
    raise click.exceptions.Exit(1)
