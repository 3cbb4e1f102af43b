"""Compiled kernels on arrays. Costs are 64-bit whole numbers, so every kernel is exact."""
