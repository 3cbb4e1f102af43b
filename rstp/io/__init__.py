"""Files in and out. ``docs/input.md`` describes the formats."""

from rstp.io.reading import read, read_components
from rstp.io.writing import write

__all__ = ["read", "read_components", "write"]
