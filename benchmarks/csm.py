"""CSM's speed: warm, on one thread, from an instance in memory. Add files to time them too."""

from statistics import geometric_mean

import click

import rstp
from benchmarks.timing import best_time, prove, scipy_mst_time
from rstp.bench.machine import peak_memory_mb

CLASSES = [f"class{number}" for number in range(1, 9)]
DENSE = [("class1", {}), ("class4", {}), ("class7", {})]
DENSE += [("euclidean", {"spread": spread}) for spread in (0.15, 0.5, 0.85)]


def against_rivals(seeds: int) -> None:
    ratios: dict[str, list[float]] = {"csr": [], "mip": []}
    cut_short = set()
    for family in CLASSES[:6]:
        for seed in range(1, seeds + 1):
            instance = rstp.generate(family, 20, seed)
            ours = best_time(prove, instance)
            for method, found in ratios.items():
                theirs = rstp.solve(instance, method, time_limit=30)
                found.append(theirs.seconds / ours)
                if theirs.status != "optimal":
                    cut_short.add(method)
    for method, found in ratios.items():
        ratio = f"{'over ' * (method in cut_short)}{geometric_mean(found):,.0f}"
        print(f"classes 1 to 6, 20 nodes: {ratio} times faster than {method}")


def middle_sizes() -> None:
    instances = [
        rstp.generate(f, n, seed) for f in CLASSES for n in (40, 100) for seed in range(1, 11)
    ]
    slowest = max(best_time(prove, instance, repeats=2) for instance in instances)
    print(f"classes 1 to 8, 40 and 100 nodes, ten seeds: the slowest takes {1000 * slowest:.1f} ms")


def dense() -> None:
    ratios = []
    for family, options in DENSE:
        instance = rstp.generate(family, 1000, 1, **options)
        ours = best_time(prove, instance)
        ratios.append(ours / scipy_mst_time(instance))
        print(f"  {family}/1000 {options or ''}: {1000 * ours:.0f} ms, {ratios[-1]:.2f} SciPy MSTs")
    print(f"dense, 1,000 nodes: {geometric_mean(ratios):.2f} SciPy MSTs")


def growth() -> None:
    small, large = (
        geometric_mean(
            best_time(prove, rstp.generate("class1", n, seed), repeats=3) for seed in (1, 2, 3)
        )
        for n in (1000, 3200)
    )
    print(f"class 1, 3,200 nodes: {large:.2f} s, {large / small:.1f} times that at 1,000 nodes")
    print(f"peak memory of this process: {peak_memory_mb():.0f} MB")


@click.command(help=__doc__)
@click.argument("files", nargs=-1)
@click.option("--seeds", default=1, help="Seeds against the MIP and CSR: three minutes each.")
def main(files: tuple[str, ...], seeds: int) -> None:
    middle_sizes()
    dense()
    print(f"roads, 10,000 nodes: {best_time(prove, rstp.generate('roads', 10_000, 1)):.3f} s")
    for file in files:
        instance = rstp.read(file)
        ours = best_time(prove, instance)
        print(f"{file}: {ours:.3f} s, {ours / scipy_mst_time(instance):.2f} SciPy MSTs")
    growth()
    if seeds:
        against_rivals(seeds)


if __name__ == "__main__":
    main()
