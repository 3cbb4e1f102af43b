"""A plain tabu search over swaps of one edge, as a heuristic for the harness. See tabu.toml."""

import random
import time
from collections.abc import Callable

import networkx as nx

import rstp


def solve(
    instance: rstp.Instance,
    time_limit: float,
    report: Callable[[object], None],
    seed: int,
    tenure: int = 7,
    sample: int = 20,
) -> None:
    """Start from the midpoint tree, and always take the best of a ``sample`` of swaps.

    An edge that has moved may not move again for ``tenure`` steps, unless that gives a new best.
    """
    deadline, rng = time.perf_counter() + time_limit, random.Random(seed)
    ends = list(zip(instance.source.tolist(), instance.target.tolist(), strict=True))
    tree = set(rstp.solve(instance, "midpoint").edges)
    best, step, tabu_until = rstp.regret(instance, tree), 0, {}
    report(tree)
    while time.perf_counter() < deadline and len(tree) < len(ends):
        step += 1
        graph = nx.Graph([(*ends[edge], {"edge": edge}) for edge in tree])
        outside, swaps = sorted(set(range(len(ends))) - tree), []
        for entering in rng.sample(outside, min(sample, len(outside))):
            cycle = nx.utils.pairwise(nx.shortest_path(graph, *ends[entering]))
            leaving = rng.choice([graph.edges[link]["edge"] for link in cycle])
            regret = rstp.regret(instance, tree ^ {entering, leaving})
            is_tabu = max(tabu_until.get(entering, 0), tabu_until.get(leaving, 0)) >= step
            if regret < best or not is_tabu:
                swaps.append((regret, entering, leaving))
        if swaps:
            regret, *moved = min(swaps)
            tree ^= set(moved)
            tabu_until |= dict.fromkeys(moved, step + tenure)
            if regret < best:
                best = regret
                report(tree)
    report({"extra": {"steps": step}})
