"""Draw the manual's pictures into this folder: ``python docs/pictures/draw.py``.

The trees, bounds and decisions in them are computed by rstp itself.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

import rstp
from rstp.csp.csm.rules.bound import play
from rstp.csp.csm.rules.prune import prune, prune_once
from rstp.csp.csm.rules.split import split
from rstp.csp.csm.rules.subproblem import REJECT, new_subproblem, undecided, view
from rstp.graph.arithmetic import UNBOUNDED
from rstp.graph.multigraph import Graph

Places = dict[str, tuple[float, float]]
Edge = tuple[str, str, int, int]

BLUE, ORANGE, GREY, BLACK = "#0072b2", "#d55e00", "#bbbbbb", "#333333"
FOUR = [("A", "B", 4, 5), ("B", "C", 3, 4), ("C", "D", 4, 5), ("A", "D", 1, 8)]
FOUR += [("A", "C", 4, 10), ("B", "D", 8, 10)]
SQUARE: Places = {"A": (0, 1), "B": (1.3, 1), "C": (1.3, 0), "D": (0, 0)}
FIVE = [("A", "B", 1, 7), ("A", "C", 2, 3), ("B", "C", 0, 9), ("C", "D", 0, 8)]
FIVE += [("C", "E", 1, 6), ("D", "E", 2, 3), ("B", "D", 7, 10)]
BOW: Places = {"A": (0, 0), "B": (0.5, 1), "C": (1.1, 0), "D": (1.7, 1), "E": (2.2, 0)}


def panels(count: int, width: float = 3.1, height: float = 2.5) -> list[Axes]:
    return [*plt.subplots(1, count, figsize=(count * width, height), squeeze=False)[1][0]]


def save(name: str) -> None:
    plt.tight_layout()
    plt.savefig(Path(__file__).with_name(f"{name}.png"), dpi=110)
    plt.close()


def network(
    ax: Axes, title: str, places: Places, edges: list[Edge], labels: list, colours: list[str]
) -> None:
    for (a, b, *_), label, colour in zip(edges, labels, colours, strict=True):
        start, end = np.array(places[a]), np.array(places[b])
        width = 3.5 if colour in (BLUE, ORANGE) else 1.2
        ax.plot(*zip(start, end, strict=True), color=colour, lw=width, zorder=1)
        crosses = places is SQUARE and a + b in ("AC", "BD")
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        spot = start + (0.28 if crosses else 0.5) * (end - start)
        ax.text(*spot, label, ha="center", va="center", bbox=box if label != "" else None)
    for name, place in places.items():
        ax.scatter(*place, s=330, color="white", edgecolor=BLACK, zorder=2)
        ax.text(*place, name, ha="center", va="center", zorder=3)
    ax.set_title(title, fontsize=10)
    ax.margins(0.14)
    ax.axis("off")


def intervals(edges: list[Edge]) -> list[str]:
    return [f"{lower} to {upper}" for *_, lower, upper in edges]


def marked(edges: list[Edge], chosen: list[int], colour: str) -> list[str]:
    return [colour if edge in chosen else GREY for edge in range(len(edges))]


def regret() -> None:
    tree = rstp.solve(FOUR).edges
    case, (first, second, third) = rstp.worst_case(FOUR, tree), panels(3)
    costs = case.costs.astype(int).tolist()
    network(first, "Each cost lies in an interval.", SQUARE, FOUR, intervals(FOUR), [BLACK] * 6)
    title = f"At worst, this tree costs {case.tree_cost:g},"
    network(second, title, SQUARE, FOUR, costs, marked(FOUR, tree, BLUE))
    title = f"while this one costs {case.rival_cost:g}: a regret of {case.regret:g}."
    network(third, title, SQUARE, FOUR, costs, marked(FOUR, case.rival, ORANGE))
    save("regret")


def kinds() -> None:
    weak, strong = rstp.weak_edges(FOUR), rstp.strong_edges(FOUR)
    colours = [BLUE if e in strong else BLACK if e in weak else GREY for e in range(len(FOUR))]
    title = "Strong (thick), weak (black)\nand never useful (grey)"
    network(panels(1, 3.4, 2.8)[0], title, SQUARE, FOUR, intervals(FOUR), colours)
    save("kinds")


def search_tree() -> Iterator[tuple[str, str, str]]:
    """Each configuration in the order of the search: its path, its last decision, its outcome."""
    seen, best = [], np.inf
    rstp.search(FOUR, bound=lambda own: seen.append(own) or own.papers_bound)
    stack = [("", "start", seen[0])]
    while stack:
        path, decision, own = stack.pop()
        if own._is_tree:
            best = min(best, value := rstp.regret(FOUR, own.cheapest_tree))
            yield path, decision, f"tree, regret {value:g}"
        elif not own._is_feasible:
            yield path, decision, "no tree"
        else:
            yield (
                path,
                decision,
                f"bound {own.papers_bound:g}" + ": cut" * int(own.papers_bound >= best),
            )
            if own.papers_bound < best:
                name = "".join(FOUR[edge := own._definition_7()][:2])
                stack.append((path + "1", f"select {name}", own._selecting(edge)))
                stack.append((path + "0", f"reject {name}", own._rejecting([edge])))


def papers_search() -> None:
    nodes, ax = list(search_tree()), panels(1, 6.4, 4.2)[0]
    rows = {path: row for row, (path, *_) in enumerate(nodes)}
    for row, (path, decision, outcome) in enumerate(nodes):
        colour = BLUE if "regret" in outcome else ORANGE if "cut" in outcome else BLACK
        ax.text(
            len(path) + 0.05, -row, f"{row + 1}. {decision}: {outcome}", va="center", color=colour
        )
        if path:
            x = len(path) - 0.8
            ax.plot([x, x, len(path)], [-rows[path[:-1]] - 0.4, -row, -row], color=GREY)
    ax.set(xlim=(0, 8.5), ylim=(0.5 - len(nodes), 0.5))
    ax.axis("off")
    save("papers-search")


def csm() -> None:
    source, target, lower, upper = map(np.array, zip(*FIVE, strict=True))
    graph = Graph(5, *(np.searchsorted([*BOW], ends) for ends in (source, target)))
    fate = prune_once(whole := new_subproblem(graph, lower, upper), True)[0]
    ranges = [f"{a} to {b}" for a, b in zip(view(whole).least, view(whole).most, strict=True)]
    first, second = panels(2, 4.2)
    network(first, "The costs", BOW, FIVE, intervals(FIVE), [BLACK] * 7)
    colours = [ORANGE if own == REJECT else BLACK for own in fate]
    network(second, "The marginals. The thick edge is rejected.", BOW, FIVE, ranges, colours)
    save("prune")

    parts, (first, second) = split(prune(whole, undecided(whole), True, False)[0]), panels(2, 4.2)
    for ax, part, colour in zip((first, second), parts, (BLUE, ORANGE), strict=True):
        edges = [FIVE[edge] for edge in view(part).edges]
        places = {name: BOW[name] for edge in edges for name in edge[:2]}
        title = f"A part, with a least regret of {rstp.solve(edges).regret:g}"
        network(ax, title, places, edges, intervals(edges), [colour] * len(edges))
    save("split")

    ax, steps = panels(1, 5.5, 2.8)[0], range(1, 15)
    plays = [play(parts[0].copy(), count, UNBOUNDED, 20, False) for count in steps]
    ax.plot(steps, [own[4] for own in plays], "o-", color=BLUE, label="best tree")
    exact = [own[1] + own[2] / 2**20 for own in plays]
    ax.plot(steps, exact, "s--", color=ORANGE, label="bound, before it is rounded up")
    ax.set(xlabel="steps that the play is allowed", ylabel="regret of the first part")
    ax.legend(frameon=False)
    save("bound")


def tables() -> None:
    places: Places = {
        "A": (0, 1),
        "X": (1, 1.25),
        "B": (2, 1),
        "C": (0, 0),
        "D": (1, 0),
        "E": (2, 0),
    }
    outside = [(a, b, 0, 0) for a, b in ("AC", "CD", "DE", "BE", "AD")]
    first, second = panels(2, 4.2)
    edges, grey = [("A", "X", 1, 5), ("X", "B", 2, 4)], [GREY] * 5
    title = "A cluster of two edges, with the boundary A and B"
    network(first, title, places, edges + outside, intervals(edges) + [""] * 5, [BLUE] * 2 + grey)
    del places["X"]
    title = "If the tree has just XB, the adversary\npays 1, and is left with this summary"
    network(second, title, places, [("A", "B", 4, 4), *outside], [4] + [""] * 5, [BLUE, *grey])
    save("tables")


def regions() -> None:
    ring = [(a, b, 0, 4) for a, b in ("AB", "BC", "CD", "DA")]
    first, second, third = panels(3)
    network(first, "Four edges on a cycle", SQUARE, ring, intervals(ring), [BLACK] * 4)
    title = "The plain bound prices each at 1,\nand so a tree at 3."
    network(second, title, SQUARE, ring, [1] * 4, marked(ring, [0, 1, 2], BLUE))
    value = rstp.regret(ring, [0, 1, 2])
    title = f"A region sees that DA is lacking.\nThat detour makes the regret {value:g}."
    network(third, title, SQUARE, ring, [4, 4, 4, 0], [BLUE] * 3 + [ORANGE])
    save("regions")


def routes() -> None:
    arcs = [
        ("S", "A", 2, 4),
        ("A", "T", 1, 9),
        ("S", "B", 3, 7),
        ("B", "T", 4, 5),
        ("A", "B", 1, 3),
    ]
    places = {"S": (0, 0.5), "A": (1, 1), "B": (1, 0), "T": (2, 0.5)}
    found = rstp.route(arcs, "S", "T", directed=True)
    worst = [arc[3] if at in found.edges else arc[2] for at, arc in enumerate(arcs)]
    first, second, third = panels(3)
    title = "Each arc leads to the right, and AB down"
    network(first, title, places, arcs, intervals(arcs), [BLACK] * 5)
    title = f"At its worst, this route costs {found.cost.upper:g}"
    network(second, title, places, arcs, worst, marked(arcs, found.edges, BLUE))
    title = f"Its rival then costs {found.cost.upper - found.regret:g}"
    network(third, title, places, arcs, worst, marked(arcs, found.rival_edges, ORANGE))
    save("routes")


def sweeps() -> None:
    names = [("S", "a", "M", "c", "T"), ("S", "b", "M", "d", "T")]
    places = {"S": (0, 0), "M": (2, 0), "T": (4, 0), "a": (1, 1), "b": (1, -1)}
    places |= {"c": (3, 1), "d": (3, -1)}
    arcs = [(a, b, 0, 0) for stops in names for a, b in pairwise(stops)]
    titles = "Two rivals meet at the border of a slab", "So they also stand for these two"
    colours = [BLUE] * 4 + [ORANGE] * 4, [BLUE] * 2 + [ORANGE] * 4 + [BLUE] * 2
    for ax, title, own in zip(panels(2, 4.2), titles, colours, strict=True):
        for slab in (0, 2):
            ax.axvspan(slab, slab + 1, color="#eeeeee", zorder=0)
        network(ax, title, places, arcs, [""] * 8, own)
    save("sweeps")


if __name__ == "__main__":
    for draw in (regret, kinds, papers_search, csm, tables, regions, routes, sweeps):
        draw()
