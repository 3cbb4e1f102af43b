"""Changes to a network whose effect on every answer is known, at sizes beyond enumeration.

The reference answers are for small whole costs, and come from the search alone, without tables.
"""

import itertools
import math
import random
from collections import Counter
from contextlib import nullcontext
from fractions import Fraction
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import rstp
from rstp.csp.csm import subsolver
from rstp.csp.csm.tables.passes import Pass
from rstp.method.monitor import Monitor
from tests.csp.csm.forcing import forced_regions, forced_tables
from tests.oracles import forest, network, rows_of, set_regret

# A factor and a shift. The first three are exact in floats.
NUMBERS = {
    "whole": (7, -300),
    "huge whole": (2**41 + 1, 2**51),
    "decimal": (Fraction(1, 1000), Fraction(5, 4)),
    "irrational": (math.pi, 0),
    "shifted": (1, 1 / 3),
    "negative": (math.sqrt(2), -100 * math.e),
    "tiny": (1e-200 / 3, 0),
    "huge": (1e200 * math.e, 1e201),
}
QUESTIONS = ("solve", "given", "explain", "alternatives")
_SWITCHES = ("pruning", "bounding", "splitting", "tables", "preprocess")
_TREES = 4


class Known(NamedTuple):
    """A network's rows, and the answer to one question: an optimum, and perhaps more."""

    rows: list
    optimum: float
    flipped: list
    ranked: list
    given: dict


def sparse_rows(rng):
    nodes = rng.randint(16, 40)
    if rng.random() < 0.5:
        links = [(a, (a + 1) % nodes) for a in range(nodes)]
        links += [(a, (a + 5) % nodes) for a in range(0, nodes, rng.randint(2, 3))]
    else:
        links = [(rng.randrange(max(0, b - 4), b), b) for b in range(1, nodes)]
        links += [
            (a, max(0, a - rng.randint(0, 6))) for a in rng.choices(range(nodes), k=nodes * 2 // 3)
        ]
    spread, gap = rng.choice([(30, 100), (30, 100), (100, 60), (100, 0), (3, 2)])
    lows = [rng.randint(0, spread) for _ in links]
    return [
        (a, b, low, max(low, gap + rng.randint(0, spread)))
        for (a, b), low in zip(links, lows, strict=True)
    ]


def solve_within(looks, rows, **options):
    """A limit in looks at the clock, so that a case is the same on every machine."""
    clock = itertools.count()
    with patch.object(Monitor, "seconds", lambda _: next(clock)):
        return rstp.solve(rows, time_limit=looks, **options)


def reference(rng, question):
    given, flipped, ranked = {}, [], []
    while solve_within(200, rows := sparse_rows(rng), tables=False).status != "optimal":
        pass
    if question == "given" or (question != "solve" and rng.random() < 0.3):
        tree = forest(rows, rng.sample(range(len(rows)), len(rows)))
        spare = sorted(set(range(len(rows))) - set(tree))
        given = {"required": rng.sample(tree, 2) + spare[:1], "forbidden": rng.sample(spare[1:], 2)}
    with patch.object(subsolver, "_PLAIN_SEARCH", math.inf):
        if question == "explain":
            flipped = rstp.explain(rows, **given).flipped_regret.tolist()
        if question == "alternatives":
            ranked = [result.regret for result in rstp.alternatives(rows, _TREES, **given)]
    return Known(rows, rstp.solve(rows, tables=False, **given).regret, flipped, ranked, given)


def rescaled(known, factor, shift):
    rows = [(a, b, *(float(c * factor + shift) for c in costs)) for a, b, *costs in known.rows]
    optimum, *lists = (np.multiply(answer, float(factor)).tolist() for answer in known[1:4])
    return Known(rows, optimum, *lists, known.given)


def glued(first, second):
    """The two share node 0, so their regrets add up."""
    rows = first.rows + [(-a, -b, *costs) for a, b, *costs in second.rows]
    flipped = [one + second.optimum for one in first.flipped]
    flipped += [one + first.optimum for one in second.flipped]
    ranked = sorted(map(sum, itertools.product(first.ranked, second.ranked)))[:_TREES]
    given = {
        kind: [
            *first.given.get(kind, ()),
            *(len(first.rows) + e for e in second.given.get(kind, ())),
        ]
        for kind in {*first.given, *second.given}
    }
    return Known(rows, first.optimum + second.optimum, flipped, ranked, given)


def shuffled(known, rng):
    """New labels, a new order of the edges, and some of them turned round."""
    order = rng.sample(range(len(known.rows)), len(known.rows))
    rows = [
        (*rng.sample([f"n{a}", f"n{b}"], 2), *costs)
        for a, b, *costs in (known.rows[e] for e in order)
    ]
    given = {kind: [order.index(edge) for edge in edges] for kind, edges in known.given.items()}
    flipped = known.flipped and [known.flipped[edge] for edge in order]
    return Known(rows, known.optimum, flipped, known.ranked, given)


def _answers(known, question, rng):
    """Each answer as its bound, its regret and the truth; and the statuses."""
    instance = network(*known.rows)
    if question == "explain":
        found = rstp.explain(instance, **known.given)
        rows = zip(found.flipped_bound, found.flipped_regret, known.flipped, strict=True)
        return list(rows), {found.status}
    if question == "alternatives":
        results, truths = rstp.alternatives(instance, _TREES, **known.given), known.ranked
        assert len({tuple(result.edges) for result in results}) == _TREES
    else:
        options = dict.fromkeys(rng.sample(_SWITCHES, rng.randint(0, 1)), False)
        if rng.random() < 0.3:
            options = {name: rng.random() < 0.5 for name in ("pruning", "splitting", "preprocess")}
        options["threads"] = rng.randint(1, 2)
        results, truths = [solve_within(1500, instance, **known.given, **options)], [known.optimum]
    for result in results if not known.given else ():
        exact = set_regret(rows_of(instance), set(result.edges))
        assert math.isclose(result.regret, exact, rel_tol=1e-9)
    rows = [(r.lower_bound, r.regret, truth) for r, truth in zip(results, truths, strict=True)]
    return rows, {result.status for result in results}


def check(seed):
    """Ask one question of one changed network. Counts the passes that ran, and the proof."""
    rng = random.Random(seed)
    question, kind = QUESTIONS[seed % 4], [*NUMBERS, "glued", "mixed"][seed // 4 % 10]
    numbers = [NUMBERS[kind] if kind in NUMBERS else rng.choice([*NUMBERS.values()][2:6])]
    if kind == "glued":
        numbers *= 2
    if kind == "mixed":
        numbers.append(rng.choice([(1e-7, 0), (1e9, 0), (math.pi * 1e13, 0), *NUMBERS.values()]))
    first, *second = (rescaled(reference(rng, question), *change) for change in numbers)
    known = shuffled(glued(first, *second) if second else first, rng)

    passes, close = Counter(), Pass.close
    with (
        patch.object(
            Pass, "close", lambda self: (passes.update([type(self).__name__]), close(self))
        ),
        forced_tables(rng) if rng.random() < 0.3 else nullcontext(),
        forced_regions(rng) if rng.random() < 0.3 else nullcontext(()) as hired,
    ):
        rows, statuses = _answers(known, question, rng)
    # Only costs of very different sizes may be left with bounds, as the docs say.
    assert "heuristic" not in statuses or kind == "mixed", (question, kind)
    passes["Regional"] = sum(helper._job.fate_below is not None for helper in hired)
    passes["proved"] = is_proved = statuses == {"optimal"}
    slack = 1 + (1e-14 if kind in ("whole", "huge whole", "decimal") else 2e-9)
    for bound, regret, truth in rows:
        assert bound <= truth * slack and truth <= regret * slack, (
            question,
            kind,
            bound,
            regret,
            truth,
        )
        assert bound == regret or not is_proved
    return +passes
