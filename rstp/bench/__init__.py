"""Benchmarks: run an experiment into a folder, and load what the folder holds."""

from rstp.bench.checks import DisagreementError
from rstp.bench.loading import load, load_traces, load_trees
from rstp.bench.running.runner import run

__all__ = ["DisagreementError", "load", "load_traces", "load_trees", "run"]
