"""``rstp evaluate``, ``inspect``, ``generate`` and ``export``."""

import sys
from collections import Counter
from typing import Any

import click

import rstp
from rstp.cli import shared, terminal


@click.command()
@click.argument("file")
@click.argument("tree")
@shared.components_option
@shared.constraint_options
@click.option("--out", metavar="FILE", help="Write the worst-case scenario, one row an edge.")
@shared.plot_option
@shared.rival_option
@shared.json_option
@shared.reading_options
def evaluate(
    file: str,
    tree: str,
    each_component: bool,
    require: str | None,
    forbid: str | None,
    out: str | None,
    plot: str | None,
    no_rival: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Give the regret and the worst case of your own TREE: a file of source and target."""
    from rstp.api.evaluate import hindsight
    from rstp.edgelist import MOST_EDGES
    from rstp.io.documents import Document
    from rstp.io.trees import read_tree
    from rstp.io.writing import save
    from rstp.result import (
        BANS_BIND_THE_RIVAL,
        LENGTH_COLUMNS,
        cost_of,
        length_of,
        link_rows,
        readable,
    )

    shared.check_outputs(shared.inputs(reading, file, tree, require, forbid), out, plot)
    instance = shared.load(file, each_component, reading)
    limits = shared.constraints(instance, require, forbid, reading)
    edges = sorted(read_tree(tree, instance, reading["encoding"], **limits))
    case = hindsight(instance, edges, **limits)
    ours, rivals = set(edges), set(case.rival)
    is_negated = instance._frame.is_negated
    worst, best = ("lower", "upper") if is_negated else ("upper", "lower")

    def scenario(positions: Any) -> list[dict[str, Any]]:
        roles = {(1, 1): "both", (1, 0): "tree", (0, 1): "rival", (0, 0): "neither"}
        return [
            {
                **row,
                "cost": row[worst if at in ours else best],
                "used_by": roles[at in ours, at in rivals],
            }
            for row in link_rows(instance, positions)
            for at in [row["index"]]
        ]

    content = {"regret": case.regret, "tree_cost": case.tree_cost, "rival_cost": case.rival_cost}
    report: dict[str, Any] = {**content, "tree": scenario(edges), "rival": scenario(case.rival)}
    cost, length = cost_of(instance, edges), length_of(instance, edges)
    report |= {"cost": cost._asdict(), **(length.to_dict() if length else {})}
    report |= {"read": instance.reading}
    if out:
        is_whole = instance.num_edges <= MOST_EDGES
        rows = scenario(range(instance.num_edges) if is_whole else sorted(ours | rivals))
        columns = ("index", "source", "target", "lower", "upper", "cost", "used_by")
        own = (*columns, *(LENGTH_COLUMNS if length else ()))
        save(Document(instance._frame, own, rows, {**report, "scenario": rows}), out)
        if not is_whole:
            click.echo(f"All pairs are too many, so {out} has the tree and its rival.", err=True)
    if plot:
        from rstp.plot.network import draw_tree, save_figure

        save_figure(draw_tree(instance, edges, rival=not no_rival, **limits), plot)
    if as_json:
        terminal.echo_json(report)
    else:
        terminal.echo_reading(instance, 12)
        regret, worth, theirs = map(readable, content.values())
        differ, total = ("fall short of", "totals") if is_negated else ("cost above", "costs")
        click.echo(
            f"Regret      {regret}: the most this tree can {differ} the best tree in hindsight\n"
            f"Worst case  its own links at their {worst} costs, and all others at their {best}\n"
            f"            it then {total} {worth}, and the best tree, its rival, {theirs}"
        )
        click.echo(f"Cost        {cost}: the tree's total at the lower and at the upper costs")
        if length:
            click.echo(f"Length      {length}")
        if any(limits.values()):
            click.echo(f"Note        {BANS_BIND_THE_RIVAL}")
        terminal.echo_edges(scenario(sorted(ours ^ rivals)))


@click.command()
@click.argument("file")
@shared.components_option
@shared.constraint_options
@click.option("--out", metavar="FILE", help="Write the whole list instead of printing its top.")
@shared.plot_option
@shared.json_option
@shared.reading_options
def inspect(
    file: str,
    each_component: bool,
    require: str | None,
    forbid: str | None,
    out: str | None,
    plot: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """List each edge as strong, weak or never useful."""
    from rstp.api.edges import GIVEN, KINDS, edge_kinds
    from rstp.io.documents import Document
    from rstp.io.writing import save

    shared.check_outputs(shared.inputs(reading, file, require, forbid), out, plot)
    instance = shared.load(file, each_component, reading)
    limits = shared.constraints(instance, require, forbid, reading)
    kinds, meanings = edge_kinds(instance, **limits), KINDS | (GIVEN if require or forbid else {})
    rows = [{**row, "kind": kind} for row, kind in zip(instance.rows(), kinds, strict=True)]
    counts = Counter(kinds)
    report = {
        "counts": {kind: counts[kind] for kind in meanings},
        "edges": rows,
        "read": instance.reading,
    }
    if out:
        columns = ("index", "source", "target", "lower", "upper", "kind")
        save(Document(instance._edges, columns, rows, report), out)
    if plot:
        from rstp.plot.network import draw_edges, save_figure

        save_figure(draw_edges(instance, **limits), plot)
    if as_json:
        terminal.echo_json(report)
    else:
        terminal.echo_reading(instance, 8)
        for kind, meaning in meanings.items():
            click.echo(f"{counts[kind]:>7,} {kind}: {meaning}")
        terminal.echo_edges([] if out else rows)


@click.command()
@click.argument("family")
@click.argument("nodes", type=int)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--whole", is_flag=True, default=None, help="Whole costs (classes and grid).")
@click.option("--shift", type=float, help="Extra cost between clusters (class7, class8).")
@click.option("--density", type=shared.Fraction(), help="The share of links (the classes).")
@click.option(
    "--spread",
    type=shared.Fraction(),
    help="Of the intervals (euclidean, roads, streets, lattice).",
)
@click.option("--width", type=int, help="Nodes in a layer or a row (layered, directed-grid).")
@click.option("--degree", type=float, help="Mean degree (equal).")
@click.option("--out", metavar="FILE", help="Write this file instead of printing CSV.")
def generate(family: str, nodes: int, seed: int, out: str | None, **options: Any) -> None:
    """Make a random instance.

    FAMILY is one of class1 to class8, euclidean, grid, roads, streets, lattice, equal, layers,
    alike, alike-grid, gk-u, gk-1 and gk-2. For routes it is layered or directed-grid: each row is
    then one arc, and the trip leads from node 0 to the last.
    """
    from rstp.io.documents import instance_document
    from rstp.io.writing import write_csv

    shared.check_outputs([], out)
    given = {name: value for name, value in options.items() if value is not None}
    instance = rstp.generate(family, nodes, seed, **given)
    if out:
        rstp.write(instance, out)
    else:
        write_csv(instance_document(instance), sys.stdout.buffer)


@click.command()
@click.argument("file")
@click.argument("out")
@click.option("--no-preprocess", is_flag=True, help="Keep every edge in the MIP.")
@shared.components_option
@shared.constraint_options
@shared.reading_options
def export(
    file: str,
    out: str,
    no_preprocess: bool,
    each_component: bool,
    require: str | None,
    forbid: str | None,
    **reading: Any,
) -> None:
    """Write the MIP (OUT ends in .lp or .mps), or the network as rstp has read it."""
    shared.check_writable(shared.inputs(reading, file, require, forbid), out)
    instance = shared.load(file, each_component, reading)
    if out.lower().endswith((".lp", ".mps")):
        limits = shared.constraints(instance, require, forbid, reading)
        rstp.export_mip(instance, out, preprocess=not no_preprocess, **limits)
    elif require or forbid:
        raise click.UsageError(
            "--require and --forbid go into a MIP, but not into a network's file"
        )
    else:
        rstp.write(instance, out)
    terminal.echo_reading(instance, 6, err=True)
