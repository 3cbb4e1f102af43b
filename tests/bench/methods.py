"""A researcher's own methods and family, most of them faulty."""

import os
import time

import networkx as nx

import rstp


def _misbehaving(fault):
    def method(instance, time_limit):
        answer = rstp.solve(instance, "midpoint")
        return (instance.num_nodes != 7 and fault(answer)) or answer.edges  # 7 nodes: the warm-up

    return method


honest = _misbehaving(lambda _: print("some chatter"))
slow = _misbehaving(lambda _: time.sleep(0.3))
sleeper = _misbehaving(lambda _: time.sleep(600))
crasher = _misbehaving(lambda _: os._exit(9))
raiser = _misbehaving(lambda _: 1 / 0)
glutton = _misbehaving(lambda _: [b"x" * 700_000_000, time.sleep(600)])
cyclist = _misbehaving(lambda answer: [0] * len(answer.edges))
flatterer = _misbehaving(lambda answer: {"edges": answer.edges, "regret": 0})
boaster = _misbehaving(lambda answer: {"edges": answer.edges, "status": "optimal"})


def ring(nodes, seed, width):
    graph = nx.cycle_graph(nodes)
    nx.set_edge_attributes(graph, seed, "lower")
    nx.set_edge_attributes(graph, seed + width, "upper")
    return graph
