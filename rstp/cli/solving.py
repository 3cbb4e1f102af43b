"""``rstp solve``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import rstp
from rstp.api.solve import DEFAULT_METHOD, METHODS
from rstp.cli import shared, terminal
from rstp.method.rows import ProgressRows
from rstp.result import Cost, link_rows, readable

_NAMED = 4  # links in a difference


@click.command()
@click.argument("file")
@click.option(
    "--method", type=click.Choice(list(METHODS)), default=DEFAULT_METHOD, show_default=True
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="Then give the best tree so far.")
@shared.search_options
@click.option(
    "--branching",
    type=click.Choice(["paper", "lower"]),
    help="The rule of csr and csf.  [default: paper]",
)
@click.option("--no-preprocess", is_flag=True, help="Skip the weak and strong edge tests.")
@shared.components_option
@shared.constraint_options
@click.option("--alternatives", type=click.IntRange(1), metavar="K", help="Give the K best trees.")
@click.option("--out", metavar="FILE", help="Write the tree: .csv, .xlsx, .json, .graphml, ...")
@click.option("--proof", metavar="FILE", help="Write a proof, for rstp verify to check.")
@shared.plot_option
@shared.rival_option
@shared.json_option
@shared.reading_options
def solve(
    file: str,
    method: str,
    time_limit: float | None,
    gap: float,
    threads: int | None,
    branching: str | None,
    no_preprocess: bool,
    each_component: bool,
    require: str | None,
    forbid: str | None,
    alternatives: int | None,
    out: str | None,
    proof: str | None,
    plot: str | None,
    no_rival: bool,
    as_json: bool,
    quiet: bool,
    **reading: Any,
) -> None:
    """Find the tree of least regret. FILE may be - for standard input.

    Ctrl-C gives the best tree so far.
    """
    from rstp.api.forest import Forest, solve_components
    from rstp.edgelist import MOST_EDGES
    from rstp.instance import Disconnected
    from rstp.io.documents import Document, tree_columns
    from rstp.io.writing import save

    inputs = shared.inputs(reading, file, require, forbid)
    ranked_out = _beside(out) if out and alternatives and not _is_json(out) else None
    shared.check_outputs(inputs, out, plot, ranked_out, proof)
    own = {"threads": threads, "branching": branching}
    options: dict[str, Any] = {name: value for name, value in own.items() if value is not None}
    options |= {"time_limit": time_limit, "gap": gap}
    options |= {"callback": None if quiet else ProgressRows()}
    if alternatives and (method != DEFAULT_METHOD or branching or no_preprocess):
        raise click.UsageError("--alternatives works with the default method and its preprocessing")
    instance = shared.load(file, each_component, reading)
    shared.check_mappable(instance._frame, out)
    if proof and instance.num_edges > MOST_EDGES:
        raise rstp.TooLargeError(
            f"a proof covers every pair of sites, and {instance.num_edges:,} pairs are over the "
            f"limit of {MOST_EDGES:,}. Solve without --proof, or list the links to consider"
        )
    limits, others = shared.constraints(instance, require, forbid, reading), list[rstp.Result]()
    answer: Forest | rstp.Result
    if alternatives:
        answer, *others = rstp.alternatives(
            instance, alternatives, progress=not quiet, **options, **limits
        )
    else:
        options |= {"method": method, "preprocess": not no_preprocess, **limits}
        is_forest = isinstance(instance, Disconnected)
        answer = (
            solve_components(instance._edges, **options)
            if is_forest
            else rstp.solve(instance, **options)
        )
    results = answer.results if isinstance(answer, Forest) else [answer]

    content = answer.to_dict() if out or as_json else {}
    differences = [_difference(results[0], other) for other in others]
    content |= {"alternatives": differences} if alternatives else {}
    shown = None
    try:  # whichever of printing and writing fails, the other still delivers the tree
        if out:
            given = {name: {*edges} for name, edges in limits.items() if any(limits.values())}
            save(
                Document(instance._frame, tree_columns(instance), content["tree"], content, given),
                out,
            )
        if ranked_out:
            rstp.write([*results, *others], ranked_out)
            click.echo(f"{out} has the best tree, and {ranked_out} all trees by rank.", err=True)
        if plot:
            from rstp.plot.network import draw_alternatives, draw_trees, save_figure

            save_figure(
                draw_alternatives([*results, *others])
                if others
                else draw_trees(results, not no_rival),
                plot,
            )
        if proof:
            shown = _prove(instance, answer.edges, results, proof, time_limit, quiet, limits)
    finally:
        if as_json:
            terminal.echo_json(content | ({"proof": shown.to_dict()} if shown else {}))
        else:
            click.echo(answer.summary())
            if shown:
                click.echo(f"Proof         {proof}, {shown._verdict()}")
            _echo_trees(instance, answer.edges, differences, alternatives or 1)
    statuses = answer.status, *(other.status for other in others)
    if rstp.Status.INTERRUPTED in statuses or (shown and shown.interrupted):
        raise SystemExit(130)


def _prove(
    instance: rstp.Instance,
    edges: list[int],
    results: list[rstp.Result],
    path: str,
    time_limit: float | None,
    quiet: bool,
    given: dict[str, Any],
) -> rstp.Proof:
    """The proof gets the solve's time limit again, or after Ctrl-C only its first bound."""
    from rstp.api.proofs import patience, prove_tree

    if any(result.status == rstp.Status.INTERRUPTED for result in results):
        time_limit = 0
    elif time_limit is None:
        time_limit = patience(sum(result.seconds for result in results))
    return prove_tree(instance, edges, path, time_limit, not quiet, **given)


def _is_json(path: str) -> bool:
    return path.lower().removesuffix(".gz").endswith(".json")


def _beside(path: str) -> str:
    """``tree-alternatives.csv`` for ``tree.csv``."""
    suffix = "".join(Path(path).suffixes[-2 if path.lower().endswith(".gz") else -1 :])
    return f"{path.removesuffix(suffix)}-alternatives{suffix}"


def _difference(best: rstp.Result, other: rstp.Result) -> dict[str, Any]:
    ours, theirs = set(best.edges), set(other.edges)
    return {
        "rank": other.rank,
        "status": other.status.value,
        "regret": other.regret,
        "lower_bound": other.lower_bound,
        "cost": other.cost._asdict(),
        "added": best.instance.rows(sorted(theirs - ours)),
        "dropped": best.instance.rows(sorted(ours - theirs)),
    }


def _echo_trees(
    instance: rstp.Instance, edges: list[int], differences: list[dict[str, Any]], wanted: int
) -> None:
    """The best tree's links, in the room that the other trees leave."""
    first = differences[: terminal.room() // 4]
    most = max(3, terminal.room() - 4 * len(first))
    terminal.echo_edges(link_rows(instance, edges[:most]), len(edges), most)
    for one in first:
        doubt = "" if one["status"] == "optimal" else f" (its place is not proved: {one['status']})"
        cost = Cost(**one["cost"])
        click.echo(f"\nTree {one['rank']}: regret {readable(one['regret'])}, cost {cost}{doubt}")
        for verb, rows in (("adds", one["added"]), ("drops", one["dropped"])):
            links = [f"{terminal.link_name(row)} (edge {row['index']})" for row in rows[:_NAMED]]
            more = f" and {len(rows) - _NAMED:,} more" if len(rows) > _NAMED else ""
            click.echo(f"  {verb:<6}{', '.join(links)}{more}")
    terminal.echo_more(len(differences) - len(first))
    if len(differences) + 1 < wanted:
        click.echo("\nThere is no other tree.")
