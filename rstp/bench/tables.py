"""The tables of a report, from the rows of a result folder."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

import pandas as pd

from rstp.bench import heuristics
from rstp.bench.answer import answer
from rstp.bench.conditions import caveat, limits
from rstp.bench.numbers import extras
from rstp.bench.records import against_best_known, with_excess
from rstp.bench.render import Table
from rstp.bench.roles import (
    exact_runs,
    in_order,
    matched,
    on_common_instances,
    reworded,
    solution_word,
)
from rstp.bench.speedup import figure, speedup
from rstp.bench.traces import primal_dual_integrals
from rstp.errors import unknown

_FAMILIES_ACROSS = 8
_BOUNDS = "Time-outs make a figure only a bound (> or <); ? means that nothing follows."


def overview(runs: pd.DataFrame, baseline: str | None = None) -> list[Table]:
    """Times, speed-ups in brief, which side wins, heuristics' excess, and failures."""
    exact = exact_runs(runs)
    tables = [*times(exact), *brief_speedups(exact, baseline_of(exact, baseline))]
    tables += [answer(exact), heuristics.excess(heuristics.contest(runs))]
    tables += [against_best_known(runs), *failures(runs)]
    return _worded(tables, runs)


def everything(
    runs: pd.DataFrame, baseline: str | None = None, traces: pd.DataFrame | None = None
) -> list[Table]:
    exact = exact_runs(runs)
    more = [*search_nodes(exact), speedups(exact, baseline_of(exact, baseline)), quality(runs)]
    contest = heuristics.contest(runs)
    if traces is not None and len(traces):
        more += [*integrals(runs, traces), heuristics.primal_integrals(contest, traces)]
    more += [heuristics.wilcoxon_tests(contest), extras(runs), limits(runs)]
    return overview(runs, baseline) + _worded(more, runs)


def _worded(tables: list[Table], runs: pd.DataFrame) -> list[Table]:
    """Those that have rows, in the words of these runs' problem."""
    say = partial(reworded, word=solution_word(runs))
    return [
        replace(
            table,
            title=say(table.title),
            note=say(table.note),
            header=[say(name) if " " in name else name for name in table.header],
        )
        for table in tables
        if table.rows
    ]


def baseline_of(runs: pd.DataFrame, chosen: str | None) -> str:
    methods = in_order(runs.method)
    if chosen is not None and chosen not in methods:
        raise unknown("baseline", chosen, methods)
    known = [method for method in ("mip", "csr", "csf", "csm") if method in methods]
    return chosen or next(iter(known + methods), "")


def _blocks(runs: pd.DataFrame) -> Iterator[tuple[str, str, list[str], pd.DataFrame]]:
    """Families with the same options, a page's width at a time.

    Yields a suffix for the table's name, one for its title, the families and their runs.
    """
    number = 0
    for options, same in groupby(in_order(runs.family), lambda name: name.partition("(")[2]):
        families = list(same)
        for start in range(0, len(families), _FAMILIES_ACROSS):
            across, number = families[start : start + _FAMILIES_ACROSS], number + 1
            which = f", {options.removesuffix(')')}" * bool(options)
            which += f", from {_short(across[0])}" * bool(start)
            yield f"-{number}" * (number > 1), which, across, runs[runs.family.isin(across)]


def _short(family: str) -> str:
    return family.partition("(")[0]


def times(runs: pd.DataFrame) -> list[Table]:
    """In the layout of the paper's Table 2."""
    return _means(runs, "seconds", "times", "Mean seconds to a proof")


def search_nodes(runs: pd.DataFrame) -> list[Table]:
    """For the paper's search these are configurations, which no machine changes."""
    counted = runs[runs.search_nodes.notna()]
    return _means(counted, "search_nodes", "nodes", "Mean search nodes to a proof")


def integrals(runs: pd.DataFrame, traces: pd.DataFrame) -> list[Table]:
    note = (
        "The gap between a run's tree and its bound, summed over the time limit: less is better. "
        "A run scores its time limit if it never has both, and at most its time if it has a proof."
    )

    def mean(own: pd.DataFrame) -> str:
        return figure(own.integral.mean()) if len(own) else ""

    title = "Mean primal-dual integral, in seconds"
    return _by_size(primal_dual_integrals(runs, traces), mean, "integrals", title, note)


def _means(runs: pd.DataFrame, column: str, name: str, title: str) -> list[Table]:
    note = (
        "Edges are the most among the instances. Where some runs did not finish, >t (k/n) says "
        "that k of n did, and that the true mean is above t."
    )
    return _by_size(runs, lambda own: mean_cell(own, column), name, title, note)


def _by_size(
    runs: pd.DataFrame, cell: Callable[[pd.DataFrame], str], name: str, title: str, note: str
) -> list[Table]:
    """A row for each size and method, and a column for each family."""
    tables = []
    for suffix, which, families, whole in _blocks(runs):
        rows, block = [], matched(whole)
        cells = dict(iter(block.groupby(["nodes", "method", "family"])))
        for nodes, same_size in block.groupby("nodes"):
            size = f"{same_size.edges.max()}({nodes})"
            for method in in_order(same_size.method):
                parts = [cells.get((nodes, method, family)) for family in families]
                marked = [_marked(cell, part) for part in parts]
                rows.append([size, method, *marked])
        header = ["Edges(Nodes)", "Method", *map(_short, families)]
        doubts = caveat(block)
        if left_out := len(whole) - len(block):
            doubts += f" {left_out} runs are left out, so that all methods have the same instances."
        if not block.is_matched.all():
            doubts += " A * marks means over different instances, which do not compare."
        tables.append(Table(name + suffix, title + which, note + doubts, header, rows, 2))
    return tables


def _marked(cell: Callable[[pd.DataFrame], str], runs: pd.DataFrame | None) -> str:
    return "" if runs is None else cell(runs) + "*" * (not runs.is_matched.all())


def mean_cell(runs: pd.DataFrame, column: str) -> str:
    solved, mean = (runs.status == "optimal").sum(), runs[column].astype(float).mean()
    if solved == len(runs):
        return figure(mean) if solved else ""
    timed = runs.status.isin(["optimal", "time_limit"]).all()
    return f"{figure(mean, '>' if timed else '?')} ({solved}/{len(runs)})"


def brief_speedups(runs: pd.DataFrame, baseline: str) -> list[Table]:
    tables = []
    for suffix, which, families, block in _blocks(runs):
        rows = []
        for nodes, same_size in block.groupby("nodes"):
            parts = [same_size[same_size.family == family] for family in families]
            for method in in_order(set(same_size.method) - {baseline}):
                found = [speedup(part, baseline, method) for part in parts]
                cells = [figure(s.geometric_mean, s.relation) if s.pairs else "" for s in found]
                rows += [[str(nodes), method, *cells]] if any(cells) else []
        title = f"Speed-up over {baseline}: geometric means{which}"
        tables.append(
            Table(
                f"speedups{suffix}",
                title,
                _BOUNDS + caveat(block),
                ["Nodes", "Method", *map(_short, families)],
                rows,
                2,
            )
        )
    return tables


def speedups(runs: pd.DataFrame, baseline: str) -> Table:
    rows = []
    for family in in_order(runs.family):
        for nodes, cell in runs[runs.family == family].groupby("nodes"):
            for method in in_order(set(cell.method) - {baseline}):
                if (s := speedup(cell, baseline, method)).pairs:
                    solved = [f"{count}/{s.pairs}" for count in (s.fast_solved, s.slow_solved)]
                    means = [
                        figure(mean, s.relation) for mean in (s.ratio_of_means, s.geometric_mean)
                    ]
                    interval = f"{figure(s.low, s.relation)} to {figure(s.high, s.relation)}"
                    rows.append(
                        [family, str(nodes), method, *solved, *means, interval * (s.low > 0)]
                    )
    header = ["Family", "Nodes", "Method", "Solved", f"By {baseline}", "Ratio of means"]
    header += ["Geometric mean", "95% interval"]
    note = f"The paper's measure is the ratio of means; the interval is a bootstrap. {_BOUNDS}"
    note += caveat(runs)
    return Table("speedups-full", f"Speed-up over {baseline}, in full", note, header, rows, 3)


def quality(runs: pd.DataFrame) -> Table:
    """How good the trees and bounds are, proved or not."""
    gap = (1 - runs.lower_bound / runs.regret).mask(runs.regret == 0, 0)
    runs = with_excess(runs).assign(gap=gap)
    common = on_common_instances(runs)
    note = "Excess is a tree's regret above the least that is known for the instance. "
    if len(common):
        note += (
            f"The shares are over the {common.instance.nunique()} instances that all methods had"
        )
    else:
        note += "No instance had all methods, so a share (*) does not compare with those of others"
    rows = []
    for method in in_order(runs.method):
        own = runs[runs.method == method]
        counts = len(own), (own.status == "optimal").sum(), own.regret.notna().sum()
        own, mark = (common[common.method == method], "") if len(common) else (own, "*")
        shares = own.excess.mean(), own.excess.max(), own.gap.mean()
        cells = ["?" if own.excess.isna().any() else f"{share:.2%}{mark}" for share in shares]
        rows.append([method, *map(str, counts), *cells])
    header = ["Method", "Runs", "Proved", "With a tree", "Mean excess", "Worst excess", "Mean gap"]
    note += ". A method that lacks a tree on any of them has ?."
    return Table("quality", "Trees and bounds", note, header, rows)


def failures(runs: pd.DataFrame) -> list[Table]:
    """Runs that ended badly, without a tree and with one."""
    failed, header = runs[runs.error != ""], ["Instance", "Method", "Status", "Cause"]
    if "repeat" in runs and runs["repeat"].max() > 1:
        failed = failed.assign(
            instance=failed.instance + ", repeat " + failed["repeat"].astype(str)
        )
    without, others = (
        failed[has_tree][["instance", "method", "status", "error"]].to_numpy().tolist()
        for has_tree in (failed.regret.isna(), failed.regret.notna())
    )
    note = "The tree that each had by its time limit counts."
    return [
        Table("failures", "Runs that gave no valid tree", "", header, without, 4),
        Table("cut-short", "Runs that were cut short", note, header, others, 4),
    ]
