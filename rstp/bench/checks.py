"""Hold the methods to each other: no bound may exceed a regret that some tree has."""

from collections import defaultdict
from collections.abc import Iterable

from rstp.bench.store import Row
from rstp.errors import RstpError

SLACK = 1e-9  # the solvers' relative tolerance on costs that are not short decimals


class DisagreementError(RstpError):
    """Some method's claim is false, so the timings of this experiment cannot be trusted."""


def disagreements(rows: Iterable[Row]) -> list[str]:
    found = []
    trees = defaultdict(list)
    for row in rows:
        if row["status"] == "wrong":
            found.append(f"{row['instance']}: {row['method']} is wrong: {row['error']}")
        elif row.get("regret") is not None and row["regret"] >= 0:
            trees[row["content_hash"]].append(row)
    for same in trees.values():
        best = min(same, key=lambda row: row["regret"])
        for row in same:
            if (row["lower_bound"] or 0) > best["regret"] * (1 + SLACK):
                claim = "optimum" if row["status"] == "optimal" else "lower bound"
                found.append(
                    f"{row['instance']}: {row['method']} claims the {claim} {row['lower_bound']}, "
                    f"but {best['method']} has a tree of regret {best['regret']}"
                )
    return found


def check(rows: Iterable[Row]) -> None:
    if found := disagreements(rows):
        raise DisagreementError("THE METHODS DISAGREE\n" + "\n".join(found))
