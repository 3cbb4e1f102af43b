"""Slow, plain versions of the definitions, which share no code with the package."""

import itertools
from fractions import Fraction
from pathlib import Path

import networkx as nx
from hypothesis import strategies as st

import rstp

ROOT = Path(__file__).parents[1]

CLASSES = [f"class{number}" for number in range(1, 9)]


def network(*rows):
    return rstp.Instance.from_arrays(*zip(*rows, strict=True))


def rows_of(instance):
    """(source, target, lower, upper) with exact costs."""
    columns = instance.source, instance.target, instance.lower, instance.upper
    return [
        (a, b, _exact(low), _exact(high))
        for a, b, low, high in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _exact(cost):
    return int(cost) if cost == int(cost) else Fraction(cost)


def forest(rows, order):
    group, kept = {}, []
    for edge in order:
        a, b = (group.setdefault(node, {node}) for node in rows[edge][:2])
        if a is not b:
            kept.append(edge)
            a |= b
            group.update(dict.fromkeys(b, a))
    return kept


def mst_cost(rows, costs):
    return sum(costs[e] for e in forest(rows, sorted(range(len(rows)), key=costs.__getitem__)))


def set_regret(rows, edges):
    """The regret formula, for any set of edges."""
    costs = [row[3] if edge in edges else row[2] for edge, row in enumerate(rows)]
    return sum(costs[edge] for edge in edges) - mst_cost(rows, costs)


def spanning_trees(rows):
    size = len(forest(rows, range(len(rows))))
    subsets = itertools.combinations(range(len(rows)), size)
    return [tree for tree in subsets if len(forest(rows, tree)) == size]


def least_regret(instance):
    rows = rows_of(instance)
    return min(set_regret(rows, tree) for tree in spanning_trees(rows))


def networkx_regret(instance, edges):
    graph, edges = nx.MultiGraph(), set(edges)
    for edge, (a, b, low, high) in enumerate(rows_of(instance)):
        graph.add_edge(a, b, key=edge, weight=float(high if edge in edges else low))
    tree = graph.edge_subgraph([e for e in graph.edges(keys=True) if e[2] in edges])
    assert len(tree) == instance.num_nodes and nx.is_tree(tree)
    return tree.size("weight") - nx.minimum_spanning_tree(graph).size("weight")


def random_multigraph(rng, most_nodes=6, most_extra=6):
    """Connected, with ties, zero widths, negative costs, parallel edges and self-loops."""
    nodes = rng.randint(1, most_nodes) if rng.random() < 0.2 else rng.randint(4, most_nodes)
    links = [(rng.randrange(node), node) for node in range(1, nodes)]
    for _ in range(rng.choice([rng.randint(1, most_extra), most_extra])):
        links.append((rng.randrange(nodes), rng.randrange(nodes)))
    rng.shuffle(links)
    spread, width = rng.choice([0, 1, 2, 4, 30]), rng.choice([1, 2, 5, 60])
    narrowest = rng.choice([0, 0, width // 2, width])
    lows = [rng.randint(-spread, spread) for _ in links]
    return network(
        *(
            (a, b, low, low + rng.randint(narrowest, width))
            for (a, b), low in zip(links, lows, strict=True)
        )
    )


def multigraphs(**sizes):
    return st.randoms(use_true_random=True).map(lambda rng: random_multigraph(rng, **sizes))


def with_costs(instance, change):
    return rstp.Instance.from_arrays(
        instance.source, instance.target, change(instance.lower), change(instance.upper)
    )
