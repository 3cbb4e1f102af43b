"""CSM on wide and nearly alike intervals, warm and on one thread.

``gaps`` gives 10 s to each of 17 networks that stay open, and ``helpers`` to each with one helper
off. Eight are real, and are left out unless you have converted them. ``large`` gives the
same time to four larger ones. ``proofs`` times dense networks, and ``thin`` finds how sparse they
may be.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import mean

import click
import numpy as np

import rstp
from benchmarks.cases import networks_option, real_network
from benchmarks.timing import prove
from rstp.study.ablation import HELPERS, without
from tests.oracles import networkx_regret

_SECONDS = 10
_MADE_UP = [
    *((family, nodes) for family in ("alike-grid", "lattice", "streets") for nodes in (400, 2500)),
    *(("equal", nodes) for nodes in (100, 300, 1000)),
]
_LARGE = [(family, nodes) for family in ("alike-grid", "streets") for nodes in (10_000, 40_000)]
_REAL = {
    "barcelona": ("50%", "equal"),
    "chicago-sketch": ("75%",),
    "chicago": ("10%", "25%"),
    "philadelphia": ("75%", "90%", "equal"),
}


def _made_up(cases: list[tuple[str, int]]) -> Iterator[tuple[str, rstp.Instance]]:
    for family, nodes in cases:
        yield f"{family}/{nodes}", rstp.generate(family, nodes, 1)


def _open_networks(folder: Path) -> Iterator[tuple[str, rstp.Instance]]:
    yield from _made_up(_MADE_UP)
    for name, spreads in _REAL.items():
        for spread in spreads:
            if instance := real_network(folder, name, spread):
                yield f"{name} {spread}", instance


def _print_gaps(networks: Iterable[tuple[str, rstp.Instance]]) -> None:
    found = []
    for name, instance in networks:
        result = rstp.solve(instance, time_limit=_SECONDS)
        if abs(networkx_regret(instance, result.edges) - result.regret) > 1e-9 * result.regret:
            raise SystemExit(f"{name}: NetworkX finds another regret for this tree")
        found.append(result.gap)
        midpoint = result.midpoint_regret / result.regret - 1
        print(
            f"{name}: {result.regret}, gap {result.gap:.2%}; midpoint tree {midpoint:+.1%}",
            flush=True,
        )
    print(f"the mean gap of {len(found)} is {mean(found):.2%}, and the worst {max(found):.2%}")


def gaps(folder: Path) -> None:
    _print_gaps(_open_networks(folder))


def large(_: Path) -> None:
    _print_gaps(_made_up(_LARGE))


def helpers(folder: Path) -> None:
    for name, instance in _open_networks(folder):
        cells = [f"{name}: gap {rstp.solve(instance, time_limit=_SECONDS).gap:.2%}"]
        for helper in HELPERS:
            run = without(instance, _SECONDS, helper)
            gap = 1 - run["lower_bound"] / rstp.regret(instance, run["edges"])
            cells.append(f"no {helper} {gap:.2%}")
        print(*cells, sep="; ", flush=True)


def proofs(_: Path) -> None:
    for family in ("alike", "gk-1"):
        for nodes in (30, 100, 300):
            runs = [prove(rstp.generate(family, nodes, seed), time_limit=60) for seed in (1, 2, 3)]
            print(f"{family}/{nodes}: {max(run.seconds for run in runs):.2f} s at most", flush=True)


def thin(_: Path) -> None:
    """Random graphs with nearly alike intervals, ever thinner, until a seed stays open."""
    for nodes, degree in (20, 6), (50, 12), (100, 20), (300, 40):
        is_proved = True
        while is_proved and degree > 2:
            results = []
            for seed in (1, 2):
                graph = rstp.generate("equal", nodes, seed, degree=degree)
                costs = np.random.default_rng(seed).integers(11, size=(2, graph.num_edges))
                rows = graph.source, graph.target, 100 + costs[0], 200 + costs[1]
                results.append(rstp.solve(rstp.Instance.from_arrays(*rows), time_limit=_SECONDS))
                if not (is_proved := results[-1].status == "optimal"):
                    break
            print(
                nodes, degree, [(r.status.value, round(r.seconds, 2)) for r in results], flush=True
            )
            degree -= max(2, nodes // 50)


_SECTIONS = {section.__name__: section for section in (gaps, large, helpers, proofs, thin)}


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(list(_SECTIONS)))
@networks_option
def main(sections: tuple[str, ...], networks: Path) -> None:
    for section in sections or _SECTIONS:
        _SECTIONS[section](networks)


if __name__ == "__main__":
    main()
