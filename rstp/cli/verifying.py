"""``rstp verify``."""

from typing import Any

import click

import rstp
from rstp.cli import shared, terminal


@click.command()
@click.argument("file")
@click.argument("proof")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Then give up: not checked.")
@shared.constraint_options
@shared.components_option
@click.option("--quiet", is_flag=True, help="Show no progress.")
@shared.json_option
@shared.reading_options
def verify(
    file: str,
    proof: str,
    time_limit: float | None,
    require: str | None,
    forbid: str | None,
    each_component: bool,
    quiet: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Check a PROOF from solve --proof. Read FILE with the same flags as for that solve.

    It exits with 1 if the proof does not hold. A partial proof holds. It exits with 3 if the time
    is up. One of FILE and PROOF may be - for standard input.
    """
    if file == proof == "-":
        raise click.UsageError("standard input cannot hold both the network and the proof")
    instance = shared.load(file, each_component, reading)
    given = shared.constraints(instance, require, forbid, reading) if require or forbid else {}
    try:
        shown = rstp.verify(instance, proof, time_limit=time_limit, progress=not quiet, **given)
    except rstp.NotCheckedError as error:
        if as_json:
            terminal.echo_json({"status": "not checked", "read": instance.reading})
        click.echo(f"rstp: {error}", err=True)
        raise SystemExit(3) from None
    if as_json:
        terminal.echo_json({**shown.to_dict(), "read": instance.reading})
    else:
        terminal.echo_reading(instance, 14)
        click.echo(shown.summary())
