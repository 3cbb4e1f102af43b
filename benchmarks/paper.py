"""The speed of the paper's search and of preprocessing, each beside a plainer way."""

import time
from statistics import geometric_mean

import rstp
from benchmarks.plain_search import PlainSearch
from benchmarks.timing import best_time, prove, scipy_mst_time
from benchmarks.two_kruskals import two_kruskals
from rstp.bench.machine import peak_memory_mb
from rstp.preprocess import reduce

_PLAIN_CONFIGURATIONS = 500


def preprocessing() -> None:
    for family in ("class1", "class4", "euclidean"):
        instance = rstp.generate(family, 1000, seed=1)
        ours, theirs = best_time(reduce, instance), scipy_mst_time(instance)
        print(f"preprocessing {family}/1000: {1000 * ours:.1f} ms, {ours / theirs:.2f} SciPy MSTs")
    print(f"peak memory of this process: {peak_memory_mb():.0f} MB")


def search() -> None:
    two_kruskals(reduce(rstp.generate("class1", 5)))
    rates = []
    for seed in (1, 2, 3):
        instance = rstp.generate("class1", 20, seed)
        result, problem = prove(instance, "csr"), reduce(instance)
        start = time.perf_counter()
        if two_kruskals(problem) != result.search_nodes:
            raise SystemExit("the two searches visit different configurations")
        anew = result.search_nodes / (time.perf_counter() - start)
        plain = best_time(PlainSearch, problem, False, _PLAIN_CONFIGURATIONS, repeats=1)
        rates.append((result.search_nodes / result.seconds, anew, _PLAIN_CONFIGURATIONS / plain))
    ours, anew, plain = map(geometric_mean, zip(*rates, strict=True))
    print(f"CSR on class1/20: {ours:,.0f} configurations a second")
    print(f"  {ours / anew:.1f} times two compiled Kruskal passes ({anew:,.0f})")
    print(f"  {ours / plain:,.0f} times NetworkX ({plain:,.0f})")


if __name__ == "__main__":
    preprocessing()
    search()
