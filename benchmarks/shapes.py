"""A play, a split and the checker's steps on shapes with long tree paths, at two sizes.

If they cost m log m, ten times the edges take about twelve times as long, and a little more once
the arrays outgrow the processor's cache. Walking each path would take a hundred times as long.
"""

import tracemalloc
from contextlib import suppress

import numpy as np

import rstp
from benchmarks.timing import best_time
from rstp.csp.csm.rules.bound import play
from rstp.csp.csm.rules.prune import prune_once
from rstp.csp.csm.rules.split import split
from rstp.csp.csm.rules.subproblem import new_subproblem
from rstp.graph.arithmetic import UNBOUNDED
from rstp.graph.multigraph import Graph
from rstp.proof import checker


def wheel(nodes: int) -> Graph:
    rim = np.arange(1, nodes)
    return Graph(nodes, np.r_[rim, 0 * rim], np.r_[np.roll(rim, -1), rim])


def ladder(nodes: int) -> Graph:
    rails, rungs = np.arange(nodes - 2), np.arange(0, nodes, 2)
    return Graph(nodes, np.r_[rails, rungs], np.r_[rails + 2, rungs + 1])


def ring(nodes: int) -> Graph:
    """Each node is joined to the next two."""
    ends = np.arange(nodes)
    return Graph(nodes, np.r_[ends, ends], np.r_[ends + 1, ends + 2] % nodes)


def seconds(graph: Graph) -> dict[str, float]:
    size = len(graph.source)
    prune_once(problem := new_subproblem(graph, np.zeros(size, int), np.ones(size, int)), True)
    edges = list(range(size))
    ends = dict(enumerate(zip(graph.source.tolist(), graph.target.tolist(), strict=True)))
    goal = checker.Goal(ends, ends, dict.fromkeys(edges, 0), dict.fromkeys(edges, 1), 0)
    steps = {
        "prune": ([0], []),
        "twins": ([0], []),
        "split": ([0], []),
        "bound": ([], [], [1], edges),
    }
    return {
        "play": best_time(lambda: play(problem.copy(), 8, UNBOUNDED, 10, False)),
        "split": best_time(split, problem),
        **{
            f"checking {word}": best_time(check_step, word, goal, lists, repeats=2)
            for word, lists in steps.items()
        },
    }


def check_step(word: str, goal: checker.Goal, lists: tuple[list[int], ...]) -> None:
    with suppress(checker.Refusal):  # a decision is refused only after all the work
        checker.STEPS[word](goal, *lists)


def bytes_an_edge(nodes: int) -> float:
    """The peak while the helpers work, which is for a time in proportion to the size."""
    network = rstp.generate("alike-grid", nodes, 1)
    tracemalloc.start()
    rstp.solve(network, time_limit=nodes / 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / network.num_edges


if __name__ == "__main__":
    for shape in (wheel, ladder, ring):
        small, large = seconds(shape(10_000)), seconds(shape(100_000))
        for name, before in small.items():
            growth = large[name] / before
            print(f"{shape.__name__}, {name}: {before:.4f} s, then {growth:.1f} times that")
    for nodes in (2000, 20_000):
        print(f"alike-grid/{nodes}: {bytes_an_edge(nodes):.0f} bytes an edge")
