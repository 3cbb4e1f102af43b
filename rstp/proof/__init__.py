"""Proofs: ``goals`` and ``script`` write them, and ``checker`` checks them alone."""
