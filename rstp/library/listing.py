"""The library's records, which ``records.jsonl`` lists, and the instances that their recipes
make."""

import functools
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rstp.api.families import generate
from rstp.errors import InputError, RstpError
from rstp.instance import Instance

PATH = Path(__file__).with_name("records.jsonl")
SEED = 1


@dataclass(frozen=True, kw_only=True)
class Record:
    """An instance of the library, and what is known about it.

    Attributes
    ----------
    name, set : str
        Its own name, and that of its set.
    problem : {"tree", "route"}
        What is to be found.
    family, nodes, options
        Its recipe for `rstp.generate`, with the seed 1.
    regret : float
        That of the best known solution.
    lower_bound : float
        No solution has a smaller regret. If it is below ``regret``, the instance is *open*.
    checked : bool
        Whether a proof that the solution is optimal has been checked.
    edges : list of int
        The solution, as positions in the instance's edge order. A route's are in its own order.
    content_hash, file_hash : str
        The instance's content hash as `load` gives it, and as it is read from its CSV file, which
        numbers the nodes differently.

    Examples
    --------
    >>> from rstp import library
    >>> [record] = library.records("class1-20")
    >>> record.set, record.regret == record.lower_bound
    ('paper', True)
    """

    name: str
    set: str
    problem: str
    family: str = field(repr=False)
    nodes: int = field(repr=False)
    options: dict[str, Any] = field(repr=False)
    content_hash: str = field(repr=False)
    file_hash: str = field(repr=False)
    regret: float
    lower_bound: float
    checked: bool = field(repr=False)
    edges: list[int] = field(repr=False)


@functools.cache
def all_records() -> tuple[Record, ...]:
    return tuple(Record(**json.loads(line)) for line in PATH.read_text("utf-8").splitlines())


def records(name: str | None = None) -> list[Record]:
    """List the library's records.

    Parameters
    ----------
    name : str, optional
        Of a set, or of one instance. By default all are listed.

    Returns
    -------
    list of Record

    Raises
    ------
    InputError
        If there is no such set or instance.

    Examples
    --------
    >>> from rstp import library
    >>> len(library.records("paper"))
    24
    """
    if found := [one for one in all_records() if name in (None, one.name, one.set)]:
        return found
    sets = ", ".join(dict.fromkeys(one.set for one in all_records()))
    raise InputError(
        f"the library has no {name!r}: name an instance such as streets-400, or a set: {sets}"
    )


def record_of(name: str) -> Record:
    if (first := records(name)[0]).name != name:
        raise InputError(f"name one instance, such as {first.name}, and not the set {name!r}")
    return first


def load(name: str) -> Instance:
    """Make an instance of the library.

    Parameters
    ----------
    name : str
        The instance's name.

    Returns
    -------
    Instance
        For a route it is `rstp.Arcs`, with a trip of its own.

    Raises
    ------
    InputError
        If there is no such instance.
    RstpError
        If this NumPy draws other random numbers, so that the instance would not be the library's.

    Examples
    --------
    >>> from rstp import library
    >>> library.load("streets-400")
    <Instance: 400 nodes, 760 edges>
    """
    record = record_of(name)
    instance = generate(record.family, record.nodes, SEED, **record.options)
    if instance.content_hash() != record.content_hash:
        raise RstpError(
            f"{name} does not come out as the library has it, so this NumPy must draw other random "
            "numbers. Install an earlier one, and please report it"
        )
    return instance
