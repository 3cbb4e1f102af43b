"""What the benchmark commands share."""

import time
from collections.abc import Callable

from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

import rstp
from rstp.api.compiling import compile_all

compile_all()  # no benchmark may time a kernel that is interpreted


def best_time(work: Callable[..., object], *arguments: object, repeats: int = 5) -> float:
    """The least of several wall times, which leaves out the warm-up."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)


def scipy_mst_time(instance: rstp.Instance) -> float:
    """One SciPy MST of the upper costs, from a matrix that is already built."""
    shape = (instance.num_nodes,) * 2
    matrix = csr_matrix((instance.upper, (instance.source, instance.target)), shape)
    return best_time(minimum_spanning_tree, matrix)


def prove(instance: rstp.Instance, method: str = "csm", **options: object) -> rstp.Result:
    result = rstp.solve(instance, method, **options)
    if result.status != "optimal":
        raise SystemExit(f"{method} ended with {result.status}")
    return result
