"""Benchmarks: run an experiment into a folder, and load the folder's rows."""

from rstp.bench.checks import DisagreementError
from rstp.bench.running.runner import run
from rstp.bench.store import load

__all__ = ["DisagreementError", "load", "run"]
