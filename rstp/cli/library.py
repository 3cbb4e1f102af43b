"""``rstp library`` and ``rstp claim``."""

from pathlib import Path

import click

from rstp.cli import shared, terminal


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--quiet", is_flag=True, help="Show no progress bar.")
def library(folder: Path, names: tuple[str, ...], quiet: bool) -> None:
    """Write the benchmark library to DIR: instances, best solutions and index.csv.

    Each NAME is a set or an instance. By default all are written.
    """
    from rstp.library.files import write_library
    from rstp.library.listing import records

    chosen = {one.name: one for name in names or [None] for one in records(name)}
    write_library(folder, list(chosen.values()), not quiet)
    click.echo(f"{folder / 'index.csv'} lists the {len(chosen)} instances and their solutions.")


@click.command()
@click.argument("name")
@click.argument("file", type=click.Path(exists=True, dir_okay=False))
@shared.json_option
def claim(name: str, file: str, as_json: bool) -> None:
    """Check a solution or a proof in FILE against the record of the library's instance NAME."""
    from rstp.library.claims import check_claim

    found = check_claim(name, file)
    if not as_json:
        return click.echo(found.summary())
    record = {"regret": found.record.regret, "lower_bound": found.record.lower_bound}
    own = {"regret": found.regret, "lower_bound": found.lower_bound}
    terminal.echo_json({"name": name, **own, "new": found.is_new, "record": record})
