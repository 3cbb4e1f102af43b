"""Small subproblems, and their values by enumeration."""

from types import SimpleNamespace

import numpy as np
from hypothesis import strategies as st

from rstp.csp.csm.rules.node import Node
from rstp.csp.csm.rules.subproblem import (
    REJECT,
    SELECT,
    free_edges,
    new_subproblem,
    restrict,
    undecided,
    view,
)
from rstp.csp.csm.search.branch_and_bound import Search
from rstp.csp.csm.search.context import Context
from rstp.graph.arithmetic import UNBOUNDED
from rstp.preprocess.unpacking import unpack
from tests.oracles import forest, random_multigraph, set_regret, spanning_trees

randoms = st.randoms(use_true_random=True)


def sides(packed):
    """The designer's and the adversary's edges, as plain rows."""
    problem = view(packed)
    return [
        list(
            zip(
                *(c.tolist() for c in (g.source, g.target, problem.lower, problem.upper)),
                strict=False,
            )
        )
        for g in (problem.designer, problem.adversary)
    ]


def values(packed):
    """Every tree's value, by the tree's edges in the original numbering."""
    designer, adversary = sides(packed)
    names = free_edges(packed).tolist()
    return {
        frozenset(names[edge] for edge in tree): set_regret(adversary, tree)
        for tree in spanning_trees(designer)
    }


def whole(instance):
    graph, lower, upper = unpack(instance)
    return new_subproblem(
        graph, *((costs - lower.min()).astype(np.int64) for costs in (lower, upper))
    )


def some_fate(rng, packed):
    """A few decisions that leave a tree."""
    fate, designer = undecided(packed), sides(packed)[0]
    tree = forest(designer, rng.sample(range(len(designer)), len(designer)))
    for edge in range(len(designer)):
        if rng.random() < 0.2:
            fate[edge] = SELECT if edge in tree else REJECT
    return fate


def subproblem(rng):
    packed = whole(random_multigraph(rng, most_nodes=7, most_extra=6))
    return restrict(packed, some_fate(rng, packed))[0]


subproblems = randoms.map(subproblem)


def new_search(packed, cutoff=UNBOUNDED, **switches):
    problem = view(packed)
    sizes = SimpleNamespace(graph=problem.adversary, lower=np.zeros(999, int), upper=problem.upper)
    return Search(Context(sizes, bool, **switches), Node(packed), cutoff)
