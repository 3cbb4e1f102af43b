"""Subproblems, and what can be proved about one: prune, split, bound."""
