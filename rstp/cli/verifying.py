"""``rstp verify``."""

from typing import Any

import click

import rstp
from rstp.cli import shared, terminal


@click.command()
@click.argument("file")
@click.argument("proof")
@shared.constraint_options
@shared.components_option
@click.option("--quiet", is_flag=True, help="Show no progress.")
@shared.json_option
@shared.reading_options
def verify(
    file: str,
    proof: str,
    require: str | None,
    forbid: str | None,
    each_component: bool,
    quiet: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Check a PROOF from solve --proof. Read FILE with the same flags as for that solve.

    It exits with 1 if the proof does not hold. A partial proof holds.
    """
    instance = shared.load(file, each_component, reading)
    given = shared.constraints(instance, require, forbid, reading) if require or forbid else {}
    shown = rstp.verify(instance, proof, progress=not quiet, **given)
    if as_json:
        terminal.echo_json({**shown.to_dict(), "read": instance.reading})
    else:
        terminal.echo_reading(instance, 14)
        click.echo(shown.summary())
