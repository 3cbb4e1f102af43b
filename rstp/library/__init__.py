"""Named instances of both problems, each with the best solution and the best bound that we know."""

from rstp.library.listing import Record, load, records

__all__ = ["Record", "load", "records"]
