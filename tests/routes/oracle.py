"""Routes by enumeration and by NetworkX, with no code of the package."""

import random
from fractions import Fraction

import networkx as nx

import rstp


def graph_of(rows):
    graph = nx.MultiDiGraph()
    for arc, (tail, head, lower, upper) in enumerate(rows):
        graph.add_edge(tail, head, arc, arc=arc, lower=Fraction(lower), upper=Fraction(upper))
    return graph


def regret_of(graph, arcs, origin, destination):
    def worst(_, __, parallel):
        return min(own["upper" if arc in arcs else "lower"] for arc, own in parallel.items())

    paid = sum(own["upper"] for *_, own in graph.edges(data=True) if own["arc"] in arcs)
    return paid - nx.shortest_path_length(graph, origin, destination, worst)


def least_regret(rows, origin, destination):
    graph = graph_of(rows)
    routes = nx.all_simple_edge_paths(graph, origin, destination)
    return min(regret_of(graph, {arc for *_, arc in own}, origin, destination) for own in routes)


def checked_regret(rows, found):
    """That of a result on these arcs, once its arcs are seen to lead from end to end."""
    assert [rows[arc][:2] for arc in found.edges] == [
        *zip(found.nodes, found.nodes[1:], strict=False)
    ]
    assert len(set(found.nodes)) == len(found.nodes)
    return regret_of(graph_of(rows), set(found.edges), found.nodes[0], found.nodes[-1])


def rows_of(network):
    return [tuple(row.values())[1:] for row in network.rows()]


def random_trip(seed, most_nodes=9):
    """Arcs and two ends. It has ties, zeros, loops, parallel arcs, and ways that turn back."""
    rng = random.Random(seed)
    nodes, top, reach = rng.randint(4, most_nodes), rng.choice([3, 10, 100]), rng.choice([2, 3, 9])
    pairs = [(node, node + 1) for node in range(nodes - 1)]
    for _ in range(rng.randint(nodes, 2 * nodes + 2)):
        tail = rng.randrange(nodes)
        pairs.append((tail, min(max(tail + rng.randint(-reach, reach), 0), nodes - 1)))
    rng.shuffle(pairs)
    rows = []
    for tail, head in pairs:
        length = max(1, head - tail) if rng.random() < 0.8 else 1
        lower = rng.randint(0, top * length // 2) * (rng.random() < 0.9)
        rows.append((tail, head, lower, lower + rng.randint(0, top * length)))
    return rows, 0, nodes - 1


def route(rows, *arguments, **options):
    return rstp.route(rstp.Arcs.from_arrays(*zip(*rows, strict=True)), *arguments, **options)
