"""Weak and strong edges, and the reduction that every method starts from."""

from rstp.preprocess.edges import strong_edges, weak_edges
from rstp.preprocess.reduction import Reduction, reduce

__all__ = ["Reduction", "reduce", "strong_edges", "weak_edges"]
