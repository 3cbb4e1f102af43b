"""``rstp route``."""

from typing import Any

import click

import rstp
from rstp.api.solve import ROUTE_METHODS
from rstp.cli import shared, terminal
from rstp.method.rows import ProgressRows


@click.command()
@click.argument("file")
@click.option("--from", "origin", required=True, metavar="NODE", help="A name, or X,Y near a node.")
@click.option("--to", "destination", required=True, metavar="NODE", help="The same.")
@click.option("--directed/--undirected", default=None, help="Take each row as one arc, or as two.")
@click.option("--oneway", metavar="COLUMN", help="Column that says which rows are one arc.")
@click.option("--flow", metavar="FILE", help="The upper costs of a TNTP network: its flow file.")
@click.option(
    "--method", type=click.Choice(list(ROUTE_METHODS)), default="sweeps", show_default=True
)
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="Then give the best route so far."
)
@click.option(
    "--memory-limit", type=float, metavar="MB", help="The same, for sweeps.  [default: 2000]"
)
@click.option("--gap", type=shared.Fraction(), default=0.0, help="Stop this near optimal: 1%, say.")
@click.option("--quiet", is_flag=True, help="Show no progress.")
@click.option("--no-preprocess", is_flag=True, help="Drop no arcs beforehand.")
@click.option("--forbid", metavar="FILE", help="Links that no route may use.")
@click.option(
    "--evaluate", metavar="FILE", help="Do not search, but judge the route of these links."
)
@click.option("--export", metavar="FILE", help="Do not search, but write the MIP: .lp or .mps.")
@click.option("--out", metavar="FILE", help="Write the route: .csv, .xlsx, .json, .geojson, ...")
@shared.plot_option
@click.option("--no-rival", is_flag=True, help="Draw the route without its rival.")
@shared.json_option
@shared.reading_options
def route(
    file: str,
    origin: str,
    destination: str,
    method: str,
    time_limit: float | None,
    memory_limit: float | None,
    gap: float,
    quiet: bool,
    no_preprocess: bool,
    forbid: str | None,
    evaluate: str | None,
    export: str | None,
    out: str | None,
    plot: str | None,
    no_rival: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Find the route of least regret. FILE may be - for standard input.

    Ctrl-C gives the best route so far.
    """
    from rstp.io.trees import read_links, read_tree

    inputs = shared.inputs(reading, file, forbid, evaluate, reading["flow"])
    shared.check_outputs(inputs, out, plot, export)
    if export and (evaluate or out or plot or as_json):
        raise click.UsageError(
            "--export writes the MIP, and gives no route to judge, write or draw"
        )
    network = rstp.read_arcs(file, **reading)
    shared.check_mappable(network._frame, out)
    banned = read_links(forbid, network, reading["encoding"]) if forbid else []
    asked: dict[str, Any] = {"origin": origin, "destination": destination, "forbidden": banned}
    if export:
        rstp.export_mip(network, export, preprocess=not no_preprocess, **asked)
        return terminal.echo_reading(network, 6, err=True)
    if evaluate:
        links = read_tree(evaluate, network, reading["encoding"], forbidden=banned)
        found = rstp.evaluate_route(network, edges=links, **asked)
    else:
        found = rstp.route(
            network,
            method=method,
            time_limit=time_limit,
            memory_limit=memory_limit,
            gap=gap,
            preprocess=not no_preprocess,
            callback=None if quiet else ProgressRows(),
            **asked,
        )
    content = found.to_dict()
    try:  # whichever of printing and writing fails, the other still delivers the route
        if out:
            rstp.write(found, out)
        if plot:
            from rstp.plot import draw_route
            from rstp.plot.network import save_figure

            save_figure(draw_route(found, rival=not no_rival), plot)
    finally:
        if as_json:
            terminal.echo_json(content)
        else:
            click.echo(found.summary())
            terminal.echo_edges(content["route"])
    if found.status == rstp.Status.INTERRUPTED:
        raise SystemExit(130)
