"""Hold the methods to each other and to the records: no bound may exceed a regret that some tree
has."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from rstp.bench.store import Row
from rstp.errors import RstpError
from rstp.graph.mst import kruskal
from rstp.instance import Instance
from rstp.library.known import known
from rstp.preprocess.unpacking import unpack

_OF_THE_REGRET = 1e-9  # the searches' tolerance on costs that are not short decimals
_OF_THE_RANGE = 1e-6  # a MIP solver's tolerance
_OF_A_TOTAL = 1e-14  # the rounding of a sum of floats


class DisagreementError(RstpError):
    """Some method's claim is false, so the timings of this experiment cannot be trusted.

    `run` raises it once all runs are stored. The message names the instances and the methods.

    Examples
    --------
    >>> import rstp.bench
    >>> issubclass(rstp.bench.DisagreementError, rstp.RstpError)
    True
    """


def tolerance(instance: Instance) -> float:
    """How far rounding may move any method's figures on this instance, even at a regret of 0.

    The costs' range is taken as their median step times the number of steps. So neither an offset
    nor a huge cost that stands for "no link" can widen it, and hide a false claim.
    """
    graph, lower, upper = unpack(instance._connected())
    steps = np.diff(np.unique(np.concatenate((lower, upper))))
    cost_range = len(steps) * np.quantile(steps, 0.5, method="lower") if len(steps) else 0
    total = np.abs(upper[kruskal(graph, np.argsort(upper))]).sum()
    return float(f"{_OF_THE_RANGE * cost_range + _OF_A_TOTAL * total:.3g}")


def exceeds(value: float, other: float, absolute: float | None) -> bool:
    """Whether ``value`` is above ``other`` by more than rounding. Format 1 has no ``absolute``."""
    return value > other + _OF_THE_REGRET * abs(other) + np.nan_to_num(absolute or 0.0)


def disagreements(rows: Iterable[Row]) -> list[str]:
    found = []
    by_instance = defaultdict(list)
    for row in rows:
        if row["status"] == "wrong":
            found.append(f"{row['instance']}: {row['method']} is wrong: {row['error']}")
        else:
            by_instance[row["content_hash"]].append(row)
    for content_hash, same in by_instance.items():
        trees = [row for row in same if row.get("regret") is not None and row["regret"] >= 0]
        if shipped := known().get(content_hash):
            trees.append({"method": "rstp's list of records", "regret": shipped.regret})
            found += [
                f"{row['instance']}: {row['method']} has the regret {row['regret']}, below the "
                f"lower bound {shipped.lower_bound} that rstp lists. Please report it"
                for row in trees
                if exceeds(shipped.lower_bound, row["regret"], row.get("tolerance"))
            ]
        for row in same if trees else ():
            best = min(trees, key=lambda row: row["regret"])
            if exceeds(row.get("lower_bound") or 0, best["regret"], row.get("tolerance")):
                claim = "optimum" if row["status"] == "optimal" else "lower bound"
                found.append(
                    f"{row['instance']}: {row['method']} claims the {claim} {row['lower_bound']}, "
                    f"but {best['method']} has a tree of regret {best['regret']}"
                )
    return found


def check(rows: Iterable[Row]) -> None:
    if found := disagreements(rows):
        raise DisagreementError("THE METHODS DISAGREE\n" + "\n".join(found))
