"""The least regret with one edge decided against a given tree. ``docs/flips.md`` has the proofs.

``ledger`` keeps two bounds an edge. ``nearby`` settles one edge, within the ``dense`` core if there
is one, and ``forests`` shares its answer with others.
"""
