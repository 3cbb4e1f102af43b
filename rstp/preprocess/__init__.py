"""From an instance to what a method solves: given links, weak and strong edges, whole costs."""

from rstp.preprocess.reduction import Reduction, reduce

__all__ = ["Reduction", "reduce"]
