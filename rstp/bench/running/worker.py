"""The process that makes the runs: pickled jobs come in, and lines of JSON go out.

On Linux it imports rstp once and forks for each run, so a run has a process of its own without
paying for the imports. Elsewhere it makes one run and exits.
"""

import ctypes
import json
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import rstp
from rstp.api.compiling import compile_all
from rstp.bench import machine
from rstp.bench.design.plan import Limits, Recipe
from rstp.bench.design.problems import problem_of
from rstp.bench.running import processes
from rstp.bench.running.calling import Caller, ProgramError, phases_of

_FAST = 0.02  # seconds: a call that takes less is repeated
_MOST_REPEATS = 9
_STREAMS = {"line_buffering": True, "encoding": "utf-8", "errors": "backslashreplace"}

_replying = threading.Lock()  # a method may report from several threads


class Job(NamedTuple):
    method: Recipe
    limits: Limits
    instance: rstp.Instance
    log: Path  # in a folder that is this job's alone


def main() -> None:
    jobs, replies = open(os.dup(0), "rb"), open(os.dup(1), "w")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a method prints must not pass for a reply
    processes.adopt_orphans()
    compile_all()  # so that no run, of any method, is interpreted
    while jobs.peek(1):
        job = Job(*pickle.load(jobs))
        if isinstance(job.method.base, str):
            problem_of(job.instance).load_method(job.method.base)
        child = os.fork() if sys.platform == "linux" else 0
        if not child:
            threading.Thread(target=_die_with_parent, args=[jobs.fileno()], daemon=True).start()
            processes.adopt_orphans()
            _run(job, partial(_reply, replies))
            processes.end_own_children()
            os._exit(0)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        processes.end_own_children()  # those that a crash has left
        print(file=replies)  # a crash can cut a reply short
        with suppress(BrokenPipeError):
            _reply(replies, "exit", code=code)
    os._exit(0)


def _reply(replies: TextIO, event: str, **facts: Any) -> None:
    text = json.dumps({"event": event, **facts}, default=_plain)
    with _replying:
        print(text, file=replies, flush=True)


def _plain(value: Any) -> Any:
    """NumPy's numbers as Python's. Anything else goes as text, for the referee to judge."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _die_with_parent(jobs: int) -> None:
    """No job arrives during a run, so this read returns only when the benchmark has died."""
    os.read(jobs, 1)
    processes.kill_descendants(os.getpid())
    os._exit(1)


def _run(job: Job, reply: Callable[..., None]) -> None:
    time_limit = job.limits.time_limit
    _print_to(job.log)
    try:
        reply("warming", pid=os.getpid())
        caller = Caller(job.method, job.log.parent)
        with suppress(Exception):  # a method need not suit the warm-up instance
            caller.call(
                rstp.generate(*problem_of(job.instance).warm_up), job.limits.for_warming_up, _ignore
            )
        _print_to(job.log)
        reply("started")
        watch = caller.call(
            job.instance, time_limit, lambda at, answer: reply("answer", at=at, answer=answer)
        )
        peak = machine.peak_memory_mb()
        _print_to(os.devnull)
        reply("timed", seconds=watch.wall, cpu_seconds=watch.cpu, peak_memory_mb=peak)
    except ProgramError as error:
        reply("failed", status="crash", error=str(error))
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        _print_to(os.devnull)
        too_large = isinstance(error, MemoryError | rstp.TooLargeError)
        status = "memory_limit" if too_large else "error"
        reply("failed", status=status, error=f"{type(error).__name__}: {error}")
    else:
        # A fresh process spends a millisecond on page faults, which would swamp a fast run.
        with suppress(Exception):
            if watch.wall < min(_FAST, time_limit):
                repeats = min(_MOST_REPEATS, 1 + 2 * int(_FAST / watch.wall / 2))
                again = [_times(caller, job) for _ in range(repeats)]
                reply("timed", **sorted(again, key=lambda times: times["seconds"])[repeats // 2])


def _times(caller: Caller, job: Job) -> dict[str, Any]:
    answers: list[dict[str, Any]] = []
    watch = caller.call(
        job.instance, job.limits.time_limit, lambda _, answer: answers.append(answer)
    )
    phases = {name: spent for one in reversed(answers) for name, spent in phases_of(one).items()}
    return {"seconds": watch.wall, "cpu_seconds": watch.cpu, **phases}


def _ignore(seconds: float, answer: dict[str, Any]) -> None:
    pass


def _print_to(path: Path | str) -> None:
    """Empty the file, and send there all that this process and its children print."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):  # a full disk, or the method has closed it
            stream.reconfigure(**_STREAMS)  # type: ignore[union-attr]
    if sys.platform != "win32":
        ctypes.CDLL(None).fflush(None)  # what a solver in C has printed
    file = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_TRUNC | os.O_CREAT)  # NUL needs O_CREAT
    os.dup2(file, 1)
    os.dup2(file, 2)
    os.close(file)
