"""``rstp explain`` and ``rstp backtest``."""

from typing import Any

import click

import rstp
from rstp.cli import shared, terminal
from rstp.method.rows import ProgressRows
from rstp.result import readable

_RANKED = 12  # rows in each of explain's tables


@click.command()
@click.argument("file")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Then give bounds for the rest.")
@click.option("--links", metavar="FILE", help="Ask about these links only.")
@click.option("--tree-only", is_flag=True, help="Ask about the best tree's links only.")
@shared.search_options
@shared.components_option
@shared.constraint_options
@click.option("--out", metavar="FILE", help="Write every row: .csv, .xlsx, .geojson, ...")
@shared.plot_option
@shared.json_option
@shared.reading_options
def explain(
    file: str,
    time_limit: float | None,
    links: str | None,
    tree_only: bool,
    gap: float,
    threads: int | None,
    each_component: bool,
    require: str | None,
    forbid: str | None,
    out: str | None,
    plot: str | None,
    as_json: bool,
    quiet: bool,
    **reading: Any,
) -> None:
    """Give each link's flipped regret: the least regret with that link decided the other way."""
    from rstp.io.trees import read_links

    if links and tree_only:
        raise click.UsageError("give --links or --tree-only, not both")
    shared.check_outputs(shared.inputs(reading, file, require, forbid, links), out, plot)
    instance = shared.load(file, each_component, reading)
    shared.check_mappable(instance._frame, out)
    asked: Any = read_links(links, instance, reading["encoding"]) if links else None
    found = rstp.explain(
        instance,
        links="tree" if tree_only else asked,
        time_limit=time_limit,
        gap=gap,
        threads=1 if threads is None else threads,
        callback=None if quiet else ProgressRows(),
        progress=not quiet,
        **shared.constraints(instance, require, forbid, reading),
    )
    try:
        if out:
            rstp.write(found, out)
        if plot:
            from rstp.plot.network import draw_explanation, save_figure

            save_figure(draw_explanation(found), plot)
    finally:
        if as_json:
            terminal.echo_json(found.to_dict())
        else:
            click.echo(found.summary())
            _echo_ranked(found, bool(links))
    if found.status == rstp.Status.INTERRUPTED:
        raise SystemExit(130)


def _echo_ranked(found: Any, is_chosen: bool) -> None:
    """Both ends of the ranking. A link that cannot be flipped leaves nothing to decide."""
    import numpy as np

    added, half = found.added_regret, min(terminal.room() // 2 - 1, _RANKED)
    order = np.argsort(added, kind="stable")
    if is_chosen:
        tables = {
            "The links asked about, by what it adds to decide each the other way": order[::-1][
                : terminal.room()
            ]
        }
    else:
        order = order[np.isfinite(added[order])]
        most = order[found.in_tree[order]][::-1][:half]
        rest = order[~np.isin(order, most)]
        # A close call shows from both sides, so each is given by its outside link if there is one.
        outside = rest[~found.in_tree[rest]]
        tables = {
            "The links that matter most, and the swap that comes in without each": most,
            "The closest calls, and the swap that each would replace"
            if len(outside)
            else "The closest calls, and the swap that comes in without each": (
                outside if len(outside) else rest
            )[:half],
        }
    hidden = {"lower", "upper", "swap_source", "swap_target"}
    hidden |= {"flipped_bound"} if found.status == rstp.Status.OPTIMAL else set()
    for title, places in tables.items():
        rows = found.rows(found.edges[places])
        for row in rows:
            row["swap"] = _swap_in_words(found, row)
        terminal.echo_table(
            [{k: v for k, v in row.items() if k not in hidden} for row in rows], title
        )
    terminal.echo_more(len(found) - sum(map(len, tables.values())))


def _swap_in_words(found: Any, row: dict[str, Any]) -> str:
    """The flipped regret may need more changes than the one swap."""
    if row["swap"] is None:
        return ""
    best, name = found.result, terminal.link_name(row, "swap_")
    tree = {*best.edges} ^ {row["index"], row["swap"]}
    try:
        alone = rstp.regret(best.instance, tree, required=best.required, forbidden=best.forbidden)
    except rstp.InputError:  # without the other changes it is no tree
        return f"{name}, and other links change too"
    if alone <= row["flipped_regret"] * (1 + 1e-9):
        return name
    return f"{name}, and other links change too (alone it adds {readable(alone - best.regret)})"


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
@shared.search_options
@shared.components_option
@shared.constraint_options
@shared.json_option
@shared.reading_options
def backtest(
    log: str,
    clock: str | None,
    train: float,
    time_limit: float,
    gap: float,
    threads: int | None,
    quiet: bool,
    each_component: bool,
    require: str | None,
    forbid: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Build trees from the earlier rounds of a LOG, and see how they fare on the later ones."""
    from rstp.instance import Disconnected, Instance
    from rstp.io.building.links import pool
    from rstp.io.rounds import read_rounds
    from rstp.planning.backtesting import run_backtest

    readings, rounds = read_rounds(log, clock, **reading)
    found = run_backtest(
        readings,
        rounds,
        train,
        reading["quantiles"],
        {"time_limit": time_limit, "gap": gap, "threads": 1 if threads is None else threads},
        progress=not quiet,
        kind=Disconnected if each_component else Instance,
        **shared.constraints(pool(readings, (0, 1)), require, forbid, reading),
    )
    if as_json:
        return terminal.echo_json(found.to_dict())
    click.echo(
        f"Read    {found.reading['summary']}\n"
        f"Rounds  {found.earlier:,} to build from, and {found.later:,} to test on\n"
        f"Excess  a tree's cost above that round's best tree, "
        f"which costs {readable(found.mean_best)} on average"
    )
    for note in found.notes:
        click.echo(f"Note    {note}")
    terminal.echo_table(found.rows)
