"""Proofs of least regret: ``goals`` and ``script`` write them, and ``checker`` checks them alone."""
