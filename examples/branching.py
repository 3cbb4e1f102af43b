"""A branching rule of one's own, on the paper's search. Run this file to count configurations."""

import rstp


def disputed(configuration: rstp.Configuration) -> int:
    """The widest free edge that the MST of lower costs has, and the cheapest tree lacks."""
    lower, upper = configuration.instance.lower, configuration.instance.upper
    hopeful = configuration.free & configuration.lower_mst
    edges = hopeful - configuration.cheapest_tree or hopeful or configuration.free
    return max(sorted(edges), key=lambda edge: upper[edge] - lower[edge])


def solve(instance: rstp.Instance, time_limit: float) -> rstp.Result:
    """As a method for the harness."""
    return rstp.search(instance, branch=disputed, time_limit=time_limit)


if __name__ == "__main__":
    for seed in (1, 2, 3):
        network = rstp.generate("class1", 10, seed)
        theirs, mine = rstp.search(network), rstp.search(network, branch=disputed)
        print(f"seed {seed}: {mine.search_nodes} configurations, against {theirs.search_nodes}")
