"""The limits and machines of the runs, and a warning where they make times unfair to compare."""

from collections import defaultdict

import pandas as pd

from rstp.bench.render import Table
from rstp.bench.roles import in_order

_MOST_NAMED = 8


def caveat(runs: pd.DataFrame) -> str:
    """Sentences to stand beside a comparison of these runs' times, each after a space."""
    if "hardware" not in runs or runs.empty:
        return ""
    text, known = "", runs[runs.hardware != ""]
    if known.hardware.nunique() > 1:
        machines = (f"{own} ({_named(same.method)})" for own, same in known.groupby("hardware"))
        text += f" These times come from different hardware: {' and '.join(machines)}."
    for limit, unit in ("time_limit", "s"), ("memory_limit", "MB"):
        unequal = runs[runs.groupby("instance")[limit].transform("nunique") > 1]
        if len(unequal):
            limits = (
                f"{own:g} {unit} ({_named(same.method)})" for own, same in unequal.groupby(limit)
            )
            text += (
                f" The {limit.replace('_', ' ')}s differ on some instances: {', '.join(limits)}."
            )
    return text


def limits(runs: pd.DataFrame) -> Table:
    """A row for each group: the methods that had the same instances under the same limits."""
    groups = defaultdict(list)
    for (seconds, memory, method), own in runs.groupby(["time_limit", "memory_limit", "method"]):
        groups[seconds, memory, frozenset(own.instance)].append(method)
    rows = []
    for (seconds, memory, instances), methods in groups.items():
        own = runs[runs.instance.isin(instances) & runs.method.isin(methods)]
        least, most = own.nodes.min(), own.nodes.max()
        sizes = f"{least:,} to {most:,}" if most > least else f"{least:,}"
        counts = len(instances), own["repeat"].max()
        names = ", ".join(in_order(methods)), _named(own.family)
        rows.append([*names, sizes, *map(str, counts), f"{seconds:g}", f"{memory:g}"])
    header = ["Methods", "Families", "Nodes", "Instances", "Repeats", "Seconds", "MB"]
    note = "Only methods that take a seed are repeated."
    return Table("limits", "Each group's limits", note, header, rows, 2)


def _named(names: pd.Series) -> str:
    known = in_order(names)
    more = f" and {len(known) - _MOST_NAMED} more" if len(known) > _MOST_NAMED else ""
    return ", ".join(known[:_MOST_NAMED]) + more
