"""``search``: the paper's search, open to a researcher's own rules."""

from collections.abc import Callable, Iterable
from typing import Any

from rstp.api.networks import as_instance
from rstp.api.solve import check_time_limit, run_method
from rstp.csp.paper.plain_configuration import Configuration, new_frame
from rstp.csp.paper.plain_search import Rules, figure_2
from rstp.errors import InputError
from rstp.method.monitor import Monitor, Outcome
from rstp.preprocess import Reduction
from rstp.preprocess.constraints import Constrained
from rstp.result import Progress, Result


def search(
    network: Any,
    *,
    branch: Callable[[Configuration], int] | None = None,
    bound: Callable[[Configuration], float] | None = None,
    prune: Callable[[Configuration], Iterable[int]] | None = None,
    start: Iterable[int] | None = None,
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Run Figure 2 of Aron and Van Hentenryck's paper in plain Python, with rules of your own.

    With no rules it visits the same configurations as the method ``csr``, only far more slowly. So
    compare rules by the result's ``search_nodes``. "Optimal" is only as true as your rules.

    Parameters
    ----------
    network : Instance, or an object that `read` takes
    branch : callable, optional
        From a `Configuration` to the free edge that is rejected and then selected. The default is
        the paper's Definition 7.
    bound : callable, optional
        From a configuration to a number that no regret of its trees is below. The default is the
        paper's Proposition 6.
    prune : callable, optional
        From a configuration to free edges that are rejected at once. Some best tree must survive.
    start : iterable of int, optional
        A first tree, which cuts the search from the outset.
    time_limit : float, optional
        Seconds, after which the best tree so far is returned.
    callback : callable, optional
        Gets a `Progress` up to ten times a second, and once at the end.

    Returns
    -------
    Result
        Its ``search_nodes`` counts the configurations.

    Raises
    ------
    InputError
        If a rule gives an edge that is not free, or a bound passes the regret of a known tree of
        its configuration, or the rules cut off every tree as good as a known one.

    Examples
    --------
    >>> import rstp
    >>> network = rstp.generate("class1", 8, seed=1)
    >>> plain = rstp.search(network)
    >>> plain.search_nodes == rstp.solve(network, "csr").search_nodes
    True
    >>> mine = rstp.search(network, branch=lambda configuration: min(configuration.free))
    >>> mine.regret == plain.regret
    True
    """
    check_time_limit(time_limit)
    rules, instance = Rules(branch, bound, prune), as_instance(network)
    for name, rule in rules._asdict().items():
        if rule is not None and not callable(rule):
            raise InputError(f"{name} must be a function of a configuration, not {rule!r}")

    def run(given: Constrained, problem: Reduction, monitor: Monitor) -> Outcome:
        return figure_2(new_frame(instance, problem, given.places), rules, monitor)

    monitor = Monitor(time_limit, callback=callback)
    with monitor.catching_interrupts():
        result = run_method(instance, "search", run, monitor, start=start)
    monitor.report(result)
    return result
