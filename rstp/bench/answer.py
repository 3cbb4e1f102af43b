"""Search against MIP: which wins, and by how much, with each side at its strongest."""

import numpy as np
import pandas as pd

from rstp.bench.conditions import caveat
from rstp.bench.render import Table
from rstp.bench.roles import in_order, on_common_instances, solution_word
from rstp.bench.speedup import figure, speedup

_PRINTED = ("csr", "csf")  # the paper's search, branching as its Definition 7 is printed
_LOWER = ("csr-lower", "csf-lower")  # the same search, branching by the rule "lower"
_MODERN = ("cuts", "benders")
_Contests = dict[str, tuple[tuple[str, ...], tuple[str, ...]]]  # a name: searches, and MIPs
_CONTESTS: _Contests = {
    "the paper's search as printed, the compact MIP": (_PRINTED, ("mip",)),
    "the paper's search with the rule lower, the compact MIP": (_LOWER, ("mip",)),
    "the paper's search as printed, today's MIP": (_PRINTED, _MODERN),
    "the paper's search with the rule lower, today's MIP": (_LOWER, _MODERN),
    "CP-SAT, the compact MIP": (("cp-sat",), ("mip",)),
    "CP-SAT, today's MIP": (("cp-sat",), _MODERN),
    "CSM, today's MIP": (("csm",), _MODERN),
}
_ROUTE_CONTESTS: _Contests = {
    "the paper's recipe, the compact MIP": (("search",), ("mip",)),
    "the paper's recipe, Benders' method": (("search",), ("benders",)),
    "sweeps, the better MIP": (("sweeps",), ("mip", "benders")),
}
_BY_PROBLEM = {"tree": _CONTESTS, "route": _ROUTE_CONTESTS, "solution": {}}


def answer(runs: pd.DataFrame) -> Table:
    rows, compared = [], []
    for contest, sides in _BY_PROBLEM[solution_word(runs)].items():
        for nodes, same in runs[~runs.family.str.contains("(", regex=False)].groupby("nodes"):
            search, mip = (_strongest(same, side) for side in sides)
            if not search or not mip or (found := speedup(same, mip, search)).relation == "?":
                continue
            faster, slower = (search, mip) if found.geometric_mean >= 1 else (mip, search)
            found = speedup(same, slower, faster)
            interval = f"{figure(found.low)} to {figure(found.high)}" if found.low > 0 else ""
            # A time-out of the faster side makes the figure an upper bound, which shows nothing.
            is_decided = found.relation != "<" and not found.low <= 1
            names = (faster, slower) if is_decided else ("not decided", f"{faster} over {slower}")
            factor = figure(found.geometric_mean, found.relation)
            compared.append(on_common_instances(same[same.method.isin([search, mip])]))
            over = str(found.pairs), _in_words(in_order(compared[-1].family))
            rows.append([contest, str(nodes), *names, factor, interval, *over])
    header = ["Contest", "Nodes", "Winner", "Over", "Times faster", "95% interval", "Instances"]
    header.append("Families")
    note = (
        "Geometric means over the instances that both had. Each side fields its fastest method at "
        "that size. There is no winner where the interval includes 1, or the faster side timed out."
    )
    note += caveat(pd.concat(compared)) if compared else ""
    return Table("answer", "Search or MIP?", note, header, rows, 4)


def _in_words(families: list[str]) -> str:
    numbers = [name.removeprefix("class") for name in families]
    if len(families) < 2 or not all(map(str.isdecimal, numbers)):
        return ", ".join(families)
    is_range = len(numbers) == int(numbers[-1]) - int(numbers[0]) + 1 > 2
    return f"classes {numbers[0]} to {numbers[-1]}" if is_range else f"classes {', '.join(numbers)}"


def _strongest(runs: pd.DataFrame, methods: tuple[str, ...]) -> str:
    """Of those that were given the most instances, and proved the most."""
    own = runs[runs.method.isin(methods) & runs.seconds.notna()]
    tally = {
        name: (
            -same.instance.nunique(),
            (same.status != "optimal").mean(),
            np.log(same.seconds).mean(),
        )
        for name, same in own.groupby("method")
    }
    return str(min(tally, key=tally.__getitem__, default=""))
