"""``rstp explain`` and ``rstp backtest``."""

from dataclasses import asdict
from typing import Any

import click

import rstp
from rstp.cli import shared

_SHOWN_EDGES = 50


@click.command()
@click.argument("file")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Then give bounds for the rest.")
@shared.constraint_options
@click.option("--out", metavar="FILE", help="Write every row: .csv, .xlsx, .geojson, ...")
@shared.plot_option
@shared.json_option
@click.option("--quiet", is_flag=True, help="Show no progress bar.")
@shared.reading_options
def explain(
    file: str,
    time_limit: float | None,
    require: str | None,
    forbid: str | None,
    out: str | None,
    plot: str | None,
    as_json: bool,
    quiet: bool,
    **reading: Any,
) -> None:
    """Give each link's flipped regret: the least regret with that link decided the other way."""
    shared.check_outputs(shared.inputs(reading, file, require, forbid), out, plot)
    instance = rstp.read(file, **reading)
    shared.check_mappable(instance._frame, out)
    limits = shared.constraints(instance, require, forbid, reading)
    found = rstp.explain(instance, time_limit=time_limit, progress=not quiet, **limits)
    try:
        if out:
            rstp.write(found, out)
        if plot:
            from rstp.plot.network import draw_explanation, save_figure

            save_figure(draw_explanation(found), plot)
    finally:
        if as_json:
            shared.echo_json(found.to_dict())
        else:
            click.echo(found.summary())
            rows = found.rows()
            for row in rows if found.status == rstp.Status.OPTIMAL else ():
                del row["flipped_bound"]
            shared.echo_edges(rows, _SHOWN_EDGES)
    if found.status == rstp.Status.INTERRUPTED:
        raise SystemExit(130)


@click.command()
@click.argument("log")
@click.option("--round", "clock", metavar="COLUMN", help="Column of the rounds or times.")
@click.option(
    "--train",
    type=shared.Fraction(),
    default=0.5,
    help="Share of rounds to build from.  [default: 50%]",
)
@click.option(
    "--time-limit", type=float, default=60, metavar="SECONDS", help="For each tree.  [default: 60]"
)
@shared.json_option
@shared.reading_options
def backtest(
    log: str, clock: str | None, train: float, time_limit: float, as_json: bool, **reading: Any
) -> None:
    """Build trees from the earlier rounds of a LOG, and see how they fare on the later ones."""
    from rstp.planning.backtesting import backtest as run

    for name in (
        "lower",
        "upper",
        "spread",
        "deviation",
        "sigmas",
        "upper_matrix",
        "nodes",
        "factors",
        "distance",
    ):
        if reading[name] is not None and reading[name] is not False:
            raise click.UsageError(
                f"a backtest takes single readings, so --{name.replace('_', '-')} has no use"
            )
    found = run(log, clock, train, time_limit, **reading)
    if as_json:
        content = asdict(found)
        content["trees"], content["read"] = content.pop("rows"), content.pop("reading")
        return shared.echo_json(content)
    click.echo(
        f"Read    {found.reading['summary']}\n"
        f"Rounds  {found.earlier:,} to build from, and {found.later:,} to test on\n"
        f"Excess  a tree's cost above that round's best tree, "
        f"which costs {found.mean_best:.6g} on average"
    )
    for note in found.notes:
        click.echo(f"Note    {note}")
    shared.echo_edges(
        [
            {k: f"{v:.6g}" if isinstance(v, float) else v for k, v in row.items()}
            for row in found.rows
        ]
    )
