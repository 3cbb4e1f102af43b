"""From all that the search has told to a proof: the highest target, and the steps to it.

Steps that reach a target reach any lower one too. So a search that was stopped anywhere still
leaves a valid proof, of the bound that it had reached.
"""

import gzip
import math
from collections.abc import Iterator, Mapping
from typing import IO

import numpy as np

from rstp.proof.checker import VERSION, Head
from rstp.proof.goals import Goal, Hearing, Way
from rstp.proof.lines import Line


def highest_target(hearing: Hearing) -> int:
    """That of the first goal. It also sets each goal's ``reach``."""
    for goal in reversed(hearing.goals):
        own = goal.bound.bound if goal.bound else -math.inf
        goal.reach = max([own, *map(Way.reach, goal.ways)])
    return int(max(0, hearing.goals[0].reach))


def steps(first: Goal, target: int) -> Iterator[Line]:
    """In the order of the checker's stack. Of two ways, the later has had more of the search."""
    stack: list[tuple[Goal, float]] = [(first, target)] if target > 0 else []
    while stack:
        goal, wanted = stack.pop()
        if goal.bound and goal.bound.bound >= wanted:
            yield goal.bound_line(goal.bound)
            continue
        way = next(way for way in reversed(goal.ways) if way.reach() >= wanted)
        targets = [wanted - own.settled for own in way.goals]
        if way.is_split:
            targets = [part.reach for part in way.goals[:-1]]
            members = np.array([part.names[0] for part in way.goals])
            yield Line("split", [members, np.array(targets, np.int64)])
            targets.append(wanted - sum(targets))
        yield from way.lines
        stack += reversed(list(zip(way.goals, targets, strict=True)))


def write(file: IO[bytes], head: Mapping[str, object], lines: Iterator[Line]) -> None:
    with gzip.GzipFile("", "wb", 1, file, mtime=0) as packed:
        packed.write(b"rstp-proof %d\n" % VERSION)
        for word in Head._fields:
            packed.write(Line(word, [np.array(head[word], np.int64)]).text())
        packed.writelines(line.text() for line in lines)
        packed.write(b"end\n")
