"""Turn your own copy of the public sources into the real networks: ``convert SOURCES [OUT]``.

SOURCES is a folder that holds the files, at any depth. ``docs/results.md`` says where they are
published. OUT is ``networks`` in the clone by default, where the other benchmarks look.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

import rstp

NETWORKS = Path(__file__).parents[1] / "networks"
_WIDEST = 0.25  # spread that a circuit board is meant for
_LOGGED = 25  # nodes whose readings are kept, for a backtest


def _numbers(path: Path, columns: dict[int, str], mark: str = "") -> pd.DataFrame:
    """Some columns of the lines that start with ``mark`` and then a node's number."""
    lines = (line.strip() for line in path.read_text("latin-1").splitlines())
    rows = [line.removeprefix(mark).split() for line in lines if line.startswith(mark)]
    cells = [[float(row[at]) for at in columns] for row in rows if row and row[0].isdecimal()]
    if not cells:
        raise SystemExit(f"{path} lists no nodes or links")
    return pd.DataFrame(cells, columns=[*columns.values()])


def _undirected(arcs: pd.DataFrame) -> pd.DataFrame:
    """Each road's shorter direction, or an interval over both, in the largest component."""
    arcs = arcs.round().astype(int)
    arcs[["source", "target"]] = np.sort(arcs[["source", "target"]].to_numpy())
    arcs = arcs[arcs.source != arcs.target]
    ends = ["source", "target"]
    costs = {name: "max" if name == "upper" else "min" for name in arcs.columns.drop(ends)}
    links = arcs.groupby(ends, sort=False, as_index=False).agg(costs)
    size = links.target.max() + 1
    graph = coo_matrix((np.ones(len(links)), (links.source, links.target)), (size, size))
    component = connected_components(graph, directed=False)[1]
    return links[component[links.source] == np.bincount(component).argmax()]


def roads(net: Path, scale: int = 1000) -> pd.DataFrame:
    arcs = _numbers(net, {0: "source", 1: "target", 3: "length"})
    return _undirected(arcs.assign(length=scale * arcs.length))


def traffic(net: Path, flow: Path) -> pd.DataFrame:
    """From the free-flow time to the time at equilibrium, in thousandths of a minute."""
    arcs = _numbers(net, {0: "source", 1: "target", 4: "lower"})
    arcs = arcs.merge(_numbers(flow, {0: "source", 1: "target", 3: "upper"}))
    return _undirected(arcs.assign(lower=1000 * arcs.lower, upper=1000 * arcs.upper))


def dimacs(path: Path) -> pd.DataFrame:
    return _undirected(_numbers(path, {0: "source", 1: "target", 2: "length"}, mark="a "))


def board(path: Path) -> pd.DataFrame:
    """Rounded distances between drill holes, of the pairs that are weak at the widest spread."""
    holes = _numbers(path, {0: "name", 1: "x", 2: "y"}).astype({"name": int})
    name, x, y = (holes[column].to_numpy() for column in holes)
    a, b = np.triu_indices(len(holes), 1)
    length = np.floor(np.hypot(x[a] - x[b], y[a] - y[b]) + 0.5).astype(int)
    pairs = rstp.Instance.from_arrays(a, b, (1 - _WIDEST) * length, (1 + _WIDEST) * length)
    links = pd.DataFrame({"source": name[a], "target": name[b], "length": length})
    return links.iloc[rstp.weak_edges(pairs)]


def _readings(first: Path) -> pd.DataFrame:
    """Milliseconds, from a matrix of seconds for each round. A zero is a missing reading."""
    stem = first.name.removesuffix("1")
    paths = {int(path.name.removeprefix(stem)): path for path in first.parent.glob(f"{stem}*")}
    rounds = np.array(sorted(paths))
    delays = (1000 * np.array([np.loadtxt(paths[number]) for number in rounds])).round().astype(int)
    at, source, target = np.nonzero(delays * ~np.eye(delays.shape[1], dtype=bool))
    links = {"round": rounds[at], "source": source, "target": target}
    return pd.DataFrame({**links, "rtt": delays[at, source, target]})


def delay_intervals(first: Path) -> pd.DataFrame:
    """The readings nearest to each link's 5th and 95th percentiles, in either direction."""
    readings = _readings(first)
    readings[["source", "target"]] = np.sort(readings[["source", "target"]].to_numpy())
    links = readings.groupby(["source", "target"]).rtt
    lower, upper = (links.quantile(share, interpolation="nearest") for share in (0.05, 0.95))
    return pd.DataFrame({"lower": lower, "upper": upper}).reset_index()


def delay_log(first: Path) -> pd.DataFrame:
    readings = _readings(first)
    return readings[(readings.source < _LOGGED) & (readings.target < _LOGGED)]


SOURCES: dict[str, tuple[Callable[..., pd.DataFrame], *tuple[str, ...]]] = {
    "anaheim": (lambda net: roads(net, scale=1), "Anaheim_net.tntp"),
    "barcelona": (roads, "Barcelona_net.tntp"),
    "chicago-sketch": (roads, "ChicagoSketch_net.tntp"),
    "chicago": (roads, "ChicagoRegional_net.tntp"),
    "chicago-traffic": (traffic, "ChicagoRegional_net.tntp", "ChicagoRegional_flow.tntp"),
    "philadelphia": (roads, "Philadelphia_net.tntp"),
    "sydney": (roads, "Sydney_net.tntp"),
    "rome": (dimacs, "rome99.gr"),
    **{name: (board, f"{name}.tsp") for name in ("fl1400", "pcb442", "pcb3038", "u2152")},
    "seattle": (delay_intervals, "SeattleData_1"),
    "seattle-rounds": (delay_log, "SeattleData_1"),
}


def convert(sources: Path, out: Path) -> list[str]:
    """Returns the names of the networks that it has written."""
    written = []
    for name, (build, *files) in SOURCES.items():
        paths = [min(sources.rglob(file), default=None) for file in files]
        if None in paths:
            print(f"{name}: left out, as {sources} has no {files[paths.index(None)]}")
            continue
        out.mkdir(parents=True, exist_ok=True)
        (links := build(*paths)).to_csv(out / f"{name}.csv", index=False)
        print(f"{name}: {len(links):,} rows")
        written.append(name)
    return written


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        raise SystemExit(__doc__)
    sys.exit(not convert(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else NETWORKS))
