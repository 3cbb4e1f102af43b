"""Check a solution or a proof for an instance of the library, and hold it to the record."""

from collections.abc import Iterable
from typing import NamedTuple

from rstp.api.evaluate import regret
from rstp.api.proofs import verify
from rstp.api.routing import evaluate_route
from rstp.arcs import Arcs
from rstp.arrays import number
from rstp.errors import InputError, check_bound
from rstp.instance import Instance
from rstp.io.source import read_bytes
from rstp.io.trees import read_tree
from rstp.library.listing import Record, load, record_of


class Claim(NamedTuple):
    record: Record
    edges: list[int]
    regret: float
    lower_bound: float | None  # if it is a proof

    @property
    def is_new(self) -> bool:
        return self.regret < self.record.regret or (self.lower_bound or 0) > self.record.lower_bound

    def summary(self) -> str:
        lines = [f"Regret       {_beside(self.regret, self.record.regret, -1)}"]
        if self.lower_bound is not None:
            lines.append(f"Lower bound  {_beside(self.lower_bound, self.record.lower_bound, 1)}")
        return "\n".join(lines)


def _beside(value: float, record: float, better: int) -> str:
    if value == record:
        return f"{number(value)}: it equals the record"
    if (value - record) * better > 0:
        return f"{number(value)}: A NEW RECORD, in place of {number(record)}"
    return f"{number(value)}: valid, but the record is {number(record)}"


def regret_of(instance: Instance, edges: Iterable[int]) -> float:
    if isinstance(instance, Arcs):
        return evaluate_route(instance, edges=edges).regret
    return regret(instance, edges)


def check_claim(name: str, file: str) -> Claim:
    """A solution lists its links by ``source`` and ``target``, or has only their ``index``."""
    record, instance, data = record_of(name), load(name), read_bytes(file)
    if data.startswith(b"rstp-proof"):
        if record.problem != "tree":
            raise InputError(f"{name} asks for a route, and proofs are for trees")
        proof = verify(instance, file, required=[], forbidden=[])
        claim = Claim(record, proof.edges, proof.regret, proof.lower_bound)
    else:
        first, *cells = data.decode("utf-8-sig", "replace").split() or [""]
        is_plain = first.strip('"').lower() == "index" and all(map(str.isdecimal, cells))
        edges = [*map(int, cells)] if is_plain else read_tree(file, instance)
        claim = Claim(record, edges, regret_of(instance, edges), None)
    check_bound(max(record.lower_bound, claim.lower_bound or 0), min(claim.regret, record.regret))
    return claim
