"""``rstp solve``."""

from typing import Any

import click

import rstp
from rstp.api.solve import DEFAULT_METHOD, METHODS
from rstp.cli import shared
from rstp.errors import shown

_SHOWN_EDGES = 50


class ProgressRows:
    """A row after the first second, and then at growing intervals."""

    def __init__(self) -> None:
        self._due, self._started = 1.0, False

    def __call__(self, progress: rstp.Progress) -> None:
        if progress.seconds < self._due and not (
            self._started and isinstance(progress, rstp.Result)
        ):
            return
        if not self._started:
            click.echo(
                f"{'seconds':>8} {'nodes':>15} {'regret':>16} {'bound':>16} {'gap':>8}", err=True
            )
        self._started, self._due = True, progress.seconds + min(30, 1 + progress.seconds / 5)
        click.echo(
            f"{progress.seconds:8.1f} {progress.search_nodes:15,} {progress.regret:16.10g} "
            f"{progress.lower_bound:16.10g} {progress.gap:8.2%}",
            err=True,
        )


@click.command()
@click.argument("file")
@click.option(
    "--method", type=click.Choice(list(METHODS)), default=DEFAULT_METHOD, show_default=True
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="Then give the best tree so far.")
@click.option("--gap", type=shared.Fraction(), default=0.0, help="Stop this near optimal: 1%, say.")
@click.option("--threads", type=int, help="Threads for csm and local.  [default: 1]")
@click.option(
    "--branching",
    type=click.Choice(["paper", "lower"]),
    help="The rule of csr and csf.  [default: paper]",
)
@click.option("--no-preprocess", is_flag=True, help="Skip the weak and strong edge tests.")
@click.option("--each-component", is_flag=True, help="Solve a disconnected network piece by piece.")
@shared.constraint_options
@click.option("--alternatives", type=click.IntRange(1), metavar="K", help="Give the K best trees.")
@click.option("--out", metavar="FILE", help="Write the tree: .csv, .xlsx, .json, .graphml, ...")
@shared.plot_option
@shared.json_option
@click.option("--quiet", is_flag=True, help="Show no progress.")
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
    plot: str | None,
    as_json: bool,
    quiet: bool,
    **reading: Any,
) -> None:
    """Find the tree of least regret. FILE may be - for standard input.

    Ctrl-C gives the best tree so far.
    """
    from rstp.api.forest import Forest, solve_components
    from rstp.instance import COLUMNS
    from rstp.io.reading import read_network
    from rstp.io.writing import Document, save

    shared.check_outputs(shared.inputs(reading, file, require, forbid), out, plot)
    own = {"threads": threads, "branching": branching}
    options: dict[str, Any] = {name: value for name, value in own.items() if value is not None}
    options |= {"method": method, "time_limit": time_limit, "gap": gap}
    options |= {"preprocess": not no_preprocess, "callback": None if quiet else ProgressRows()}
    if alternatives and (
        method != DEFAULT_METHOD or gap or threads or branching or each_component or no_preprocess
    ):
        raise click.UsageError("of the search's options, --alternatives takes only --time-limit")
    instance = None if each_component else rstp.read(file, **reading)
    network = instance or read_network(file, **reading)
    if isinstance(network, rstp.Instance):
        instance, edges = network, network._frame
    else:
        edges = network
    shared.check_mappable(edges, out)
    limits, others = shared.constraints(network, require, forbid, reading), list[rstp.Result]()
    answer: Forest | rstp.Result
    if not instance:
        answer = solve_components(edges, **options, **limits)
    elif alternatives:
        answer, *others = rstp.alternatives(
            instance, alternatives, time_limit=time_limit, callback=options["callback"], **limits
        )
    else:
        answer = rstp.solve(instance, **options, **limits)
    results = answer.results if isinstance(answer, Forest) else [answer]

    content = answer.to_dict()
    if alternatives:
        content["alternatives"] = [_difference(results[0], other) for other in others]
    try:  # whichever of printing and writing fails, the other still delivers the tree
        if out:
            save(Document(edges, ("index", *COLUMNS), content["tree"], content), out)
        if plot:
            from rstp.plot.network import draw_trees, save_figure

            save_figure(draw_trees(results), plot)
    finally:
        if as_json:
            shared.echo_json(content)
        else:
            click.echo(answer.summary())
            shared.echo_edges(content["tree"], _SHOWN_EDGES)
            if alternatives:
                _echo_alternatives(content["alternatives"], alternatives)
    if rstp.Status.INTERRUPTED in (content["status"], *(other.status for other in others)):
        raise SystemExit(130)


def _difference(best: rstp.Result, other: rstp.Result) -> dict[str, Any]:
    ours, theirs = set(best.edges), set(other.edges)
    return {
        "rank": other.rank,
        "status": other.status.value,
        "regret": other.regret,
        "lower_bound": other.lower_bound,
        "added": best.instance.rows(sorted(theirs - ours)),
        "dropped": best.instance.rows(sorted(ours - theirs)),
    }


def _echo_alternatives(differences: list[dict[str, Any]], wanted: int) -> None:
    for one in differences:
        doubt = f" (its place is not proved: {one['status']})" * (one["status"] != "optimal")
        click.echo(f"\nTree {one['rank']}: regret {one['regret']:.12g}{doubt}")
        for verb, rows in (("adds", one["added"]), ("drops", one["dropped"])):
            links = (
                f"{shown(r['source'])} - {shown(r['target'])} (edge {r['index']})" for r in rows
            )
            click.echo(f"  {verb:<6}{', '.join(links)}")
    if len(differences) + 1 < wanted:
        click.echo("\nThere is no other tree.")
