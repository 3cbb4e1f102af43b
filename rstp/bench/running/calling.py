"""One way to call and time every method: built in, a function or a program."""

import copy
import inspect
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from rstp.api.reduced import Reduced
from rstp.bench.design.plan import Recipe
from rstp.bench.design.plugins import Function, Program
from rstp.bench.design.problems import problem_of
from rstp.bench.running import processes
from rstp.edgelist import EdgeList
from rstp.instance import Disconnected, Instance
from rstp.io import write
from rstp.preprocess.unpacking import unpack

_KEYS = ("edges", "status", "regret", "lower_bound", "search_nodes", "timings", "extra")
_PHASES = ("preprocess", "build")
_TICKS = 0.02  # seconds, below which a program may truly be charged no CPU time

Listener = Callable[[float, dict[str, Any]], None]  # takes the seconds so far, and an answer
Report = Callable[[Any], None]


class ProgramError(Exception):
    """A program ended with a code other than 0."""


class Stopwatch:
    """Wall and CPU time, children's included, over the stretches in which it runs."""

    def __init__(self) -> None:
        self.wall, self._cpu, self.is_blind = 0.0, 0.0, False
        self._since: float | None = None

    @property
    def cpu(self) -> float | None:
        return None if self.is_blind else self._cpu

    @contextmanager
    def running(self) -> Iterator[None]:
        cpu, self._since = _cpu_seconds(), time.perf_counter()
        try:
            yield
        finally:
            self.wall, self._since = self.seconds(), None
            self._cpu += _cpu_seconds() - cpu

    def seconds(self) -> float:
        since = self._since
        return self.wall if since is None else self.wall + time.perf_counter() - since


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Caller:
    """A loaded method. ``scratch`` is a folder for the file that a program reads."""

    def __init__(self, method: Recipe, scratch: Path) -> None:
        self._method, self._scratch = method, scratch
        self._function: Callable[..., Any] = self._built_in
        if isinstance(method.base, Function):
            self._function = method.base.load()
        self._takes_report = "report" not in method.options and _takes_report(self._function)

    def call(self, instance: Instance, time_limit: float, listener: Listener) -> Stopwatch:
        """Every answer goes to ``listener``, the last one too."""
        watch = Stopwatch()

        def report(answer: Any = None, **facts: Any) -> None:
            listener(watch.seconds(), _as_dict(answer) | _as_dict(facts))

        given = copy.deepcopy(instance)  # so that nothing is remembered under its identity
        if self._method.is_given_reduction:
            with watch.running():
                given = Reduced(given).instance
            sizes = {"reduced_nodes": given.num_nodes, "reduced_edges": given.num_edges}
            report(timings={"preprocess": watch.wall}, extra=sizes)
            if not given.num_edges:  # preprocessing has left no choice
                report(edges=[], status="optimal")
                return watch
        time_limit = max(time_limit - watch.wall, 0.0)
        if isinstance(self._method.base, Program):
            self._run_program(self._method.base, given, time_limit, watch, report)
            return watch
        before = given.content_hash()
        keywords = {**self._method.options, **({"report": report} if self._takes_report else {})}
        with watch.running():
            answer = self._function(given, time_limit=time_limit, **keywords)
        if answer is not None:
            report(answer)
        if given.content_hash() != before:
            listener(watch.wall, {"wrong": "it changed the instance"})
        return watch

    def _built_in(self, instance: Instance, report: Report, **options: Any) -> Any:
        def on_the_way(progress: Any) -> None:
            if not hasattr(progress, "edges"):  # the result is reported once it is returned
                report(progress)

        solve = problem_of(instance).solve
        return solve(instance, method=self._method.base, callback=on_the_way, **options)

    def _run_program(
        self, program: Program, given: Instance, time_limit: float, watch: Stopwatch, report: Report
    ) -> None:
        graph, lower, upper = unpack(given)
        numbered = EdgeList(range(graph.nodes), graph.source, graph.target, lower, upper)
        write(Disconnected(numbered), path := self._scratch / "instance.csv")
        values = {**self._method.options, "instance": path, "time_limit": float(time_limit)}
        values |= problem_of(given).program_values(given)
        command, *words = program.arguments(values)
        if os.path.dirname(command):  # Windows does not look for it in the new working folder
            command = os.path.join(program.folder, command)
        with watch.running():
            process = subprocess.Popen(
                [command, *words], stdout=subprocess.PIPE, cwd=program.folder
            )
            reader = threading.Thread(target=_read, args=[process.stdout, report], daemon=True)
            reader.start()
            process.wait()
        watch.is_blind = not any(os.times()[2:4]) and watch.wall > _TICKS  # as on Windows
        processes.end_own_children()  # they may hold its output open
        reader.join()
        if process.returncode:
            raise ProgramError(f"the program ended with code {process.returncode}")


def _takes_report(function: Callable[..., Any]) -> bool:
    """A keyword with a default such as False is an option of the function's own."""
    try:
        default = inspect.signature(function).parameters["report"].default
    except (KeyError, TypeError, ValueError):
        return False
    return default is None or callable(default)  # "no default" is a class, and so callable


def _read(output: IO[bytes], report: Report) -> None:
    """A line that is a JSON object with any of our keys is an answer. The rest is the log."""
    with output:
        for line in output:
            try:
                answer = json.loads(line)
            except ValueError:
                answer = None
            if isinstance(answer, dict) and answer.keys() & _KEYS:
                report(answer)
            else:
                sys.stderr.buffer.write(line)
                sys.stderr.flush()


def phases_of(answer: Mapping[str, Any]) -> dict[str, float]:
    """The columns of a row that an answer's ``timings`` fill."""
    timings = dict(answer.get("timings", {}))
    return {f"{name}_seconds": round(timings[name], 7) for name in _PHASES if name in timings}


def _as_dict(answer: Any) -> dict[str, Any]:
    if isinstance(answer, Mapping):
        facts = {key: answer.get(key) for key in _KEYS}
    elif answer is None or hasattr(answer, "edges") or hasattr(answer, "lower_bound"):
        facts = {key: getattr(answer, key, None) for key in _KEYS}
        facts["extra"] = facts["extra"] or getattr(answer, "_extra", None) or None  # rstp's own
    else:
        facts = {"edges": answer}
    if facts["edges"] is not None and hasattr(facts["edges"], "__iter__"):
        facts["edges"] = list(facts["edges"])
    return {key: value for key, value in facts.items() if value is not None}
