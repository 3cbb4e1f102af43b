"""Sweeps on road trips, grids and layered graphs, beside the midpoint route.

A trip starts at a random node, and ends at one in the farther half of the network.
"""

import resource
from collections.abc import Iterator
from pathlib import Path

import click
import networkx as nx
import numpy as np

import rstp
from benchmarks.cases import networks_option, real_network
from rstp.api.compiling import compile_all

ROADS = ("rome", "chicago", "philadelphia", "sydney")
SPREADS = ("25%", "50%")
MADE_UP = [
    ("layered", 2002, 2),
    ("layered", 10_002, 10),
    ("directed-grid", 10_000, 100),
    ("directed-grid", 10_000, 10),
    ("directed-grid", 90_000, 300),
]


def _trips(roads: rstp.Instance, count: int) -> Iterator[tuple[object, object]]:
    graph = roads.to_networkx()
    for seed in range(count):
        rng = np.random.default_rng(seed)
        origin = roads.nodes[rng.integers(roads.num_nodes)]
        by_distance = list(nx.single_source_dijkstra_path_length(graph, origin, weight="upper"))
        yield origin, by_distance[rng.integers(len(by_distance) // 2, len(by_distance))]


def _show(name: str, found: rstp.Route) -> rstp.Route:
    midpoint = found.midpoint_regret / found.regret - 1 if found.regret else 0
    effort = f"{found.status} in {found.seconds:.3f} s, gap {found.gap:.2%}"
    print(f"{name}: regret {found.regret:g}, {effort}; midpoint {midpoint:.1%} above", flush=True)
    return found


@click.command(help=__doc__)
@networks_option
@click.option("--seconds", default=30.0)
@click.option("--trips", default=3, help="For each road network and spread.")
def main(networks: Path, seconds: float, trips: int) -> None:
    compile_all()
    found = [
        _show(f"{name} {spread} {ends}", rstp.route(roads, *ends, time_limit=seconds))
        for name in ROADS
        for spread in SPREADS
        if (roads := real_network(networks, name, spread))
        for ends in _trips(roads, trips)
    ]
    if times := [own.seconds for own in found]:
        proved = sum(own.status == "optimal" for own in found)
        tied = sum(own.midpoint_regret == own.regret for own in found)
        print(f"{proved} of {len(found)} proved; the midpoint route is as good on {tied}")
        print(f"median {np.median(times):.3f} s, at most {max(times):.1f} s")
    for family, nodes, width in MADE_UP:
        network = rstp.generate(family, nodes, seed=1, width=width)
        _show(f"{family} {nodes} width {width}", rstp.route(network, time_limit=seconds))
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")
    network = rstp.generate("directed-grid", 251_001, seed=1)
    _show(f"{network.num_edges:,} arcs with a limit of 1 s", rstp.route(network, time_limit=1))


if __name__ == "__main__":
    main()
