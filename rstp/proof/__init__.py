"""Proofs of least regret: ``prover`` derives them, and ``checker`` checks them on its own."""
