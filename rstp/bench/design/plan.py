"""The pieces of an experiment: which method runs on which instance, under which limits."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rstp import library
from rstp.api.families import generate
from rstp.bench.design.fingerprints import digest
from rstp.bench.design.plugins import Function, Plugin
from rstp.bench.design.problems import PROBLEMS
from rstp.errors import InputError
from rstp.instance import Instance


@dataclass(frozen=True)
class Recipe:
    """A method or a family under the experiment's own ``name``, with its options."""

    name: str
    base: str | Plugin
    options: Mapping[str, Any] = field(default_factory=dict)
    is_given_reduction: bool = False  # an outside method that asked for our preprocessing
    is_seeded: bool = False  # one that takes a seed, which the experiment leaves to the harness
    needs_seed: bool = False  # the same, and it has no default

    def facts(self) -> dict[str, Any]:
        """All that decides what it does, as plain data."""
        options = {**self.options, **({"preprocess": True} if self.is_given_reduction else {})}
        options = json.loads(json.dumps(options, default=str))
        if isinstance(self.base, str):
            return {"base": self.base, "options": options, "files": {}}
        return {"base": self.base.reference, "options": options, "files": self.base.fingerprint()}


@dataclass(frozen=True)
class Case:
    """One instance: a family at a size and seed, or a file."""

    name: str
    family: str
    origin: Recipe | Path | str  # a family, a file, or a name in the library
    size: int = 0
    seed: int | None = None
    problem: str = "tree"
    reading: Mapping[str, Any] = field(default_factory=dict)  # the options for a file

    def build(self) -> Instance:
        problem = PROBLEMS[self.problem]
        if isinstance(self.origin, str):
            return library.load(self.origin)
        if isinstance(self.origin, Path):
            return problem.read(self.origin, **self.reading)
        base, options = self.origin.base, self.origin.options
        if isinstance(base, str):
            return generate(base, self.size, self.seed or 0, **options)
        assert isinstance(base, Function)
        function = base.load()
        try:
            return problem.instance_of(function(self.size, self.seed, **options))
        except Exception as error:
            raise InputError(f"{base.reference} could not make {self.name}: {error!r}") from error


@dataclass(frozen=True)
class Limits:
    """In seconds and megabytes."""

    time_limit: float = 60.0
    memory_limit: float = 4096.0
    warm_up_limit: float = 60.0

    @property
    def counts_until(self) -> float:
        """What a method has by then is its result. The allowance is for noticing and stopping."""
        return self.time_limit + max(0.25, 0.02 * self.time_limit)

    @property
    def for_warming_up(self) -> float:
        """The time limit of the warm-up call, since a method may use all that it is given."""
        return min(self.time_limit, self.warm_up_limit / 4, 1.0)

    @property
    def kill_after(self) -> float:
        """Methods are asked to stop at the time limit, and made to a little later."""
        return self.time_limit + max(2.0, 0.25 * self.time_limit)


@dataclass(frozen=True)
class Run:
    case: Case
    method: Recipe
    limits: Limits
    seed: int | None = None  # that the harness gives the method: the number of the repeat

    @property
    def key(self) -> tuple[str, str, int]:
        return self.case.name, self.method.name, self.seed or 1

    @property
    def seeded_method(self) -> Recipe:
        seed = {} if self.seed is None else {"seed": self.seed}
        return replace(self.method, options={**self.method.options, **seed})

    def settings(self, content_hash: str) -> str:
        """A digest of all that decides this run's row. Stored rows depend on it: keep it stable."""
        method = self.seeded_method.facts()
        code = method["base"] + "".join(sorted(method["files"].values()))
        facts = [
            content_hash,
            method["base"] if isinstance(self.method.base, str) else digest(code.encode()),
            method["options"],
            self.limits.time_limit,
            self.limits.memory_limit,
        ]
        text = json.dumps(facts, sort_keys=True, default=str)
        return digest(text.encode())


@dataclass(frozen=True)
class Experiment:
    """``definition`` is the experiment as its author wrote it; ``runs`` spell it out."""

    name: str
    definition: Mapping[str, Any]
    runs: list[Run]
    problem: str = "tree"
