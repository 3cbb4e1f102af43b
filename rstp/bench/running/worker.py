"""The process that makes the runs: pickled jobs come in, and lines of JSON go out.

On Linux it imports a method once and forks for each run, so a run has a process of its own without
paying for the imports. Elsewhere it makes one run and exits.
"""

import json
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, TextIO

import rstp
from rstp.api.compiling import compile_all
from rstp.api.solve import load_method, solve
from rstp.bench import machine
from rstp.bench.design.plan import Recipe

_FAST = 0.02  # seconds: a built-in method that takes less is repeated
_ANSWER = ("edges", "status", "regret", "lower_bound", "search_nodes", "timings")


def main() -> None:
    jobs, replies = open(os.dup(0), "rb"), open(os.dup(1), "w")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a method prints must not pass for a reply
    compile_all()  # so that no run, of any method, is interpreted
    while jobs.peek(1):
        method, time_limit, instance = pickle.load(jobs)
        if isinstance(method.base, str):
            load_method(method.base)
        child = os.fork() if sys.platform == "linux" else 0
        if not child:
            threading.Thread(target=_die_with_parent, args=[jobs.fileno()], daemon=True).start()
            _run(method, time_limit, instance, partial(_reply, replies))
            os._exit(0)
        _reply(replies, "exit", code=os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def _reply(replies: TextIO, event: str, **facts: Any) -> None:
    text = json.dumps({"event": event, **facts}, default=lambda value: value.tolist())
    print(text, file=replies, flush=True)


def _die_with_parent(jobs: int) -> None:
    """No job arrives during a run, so this read returns only when the benchmark has died."""
    os.read(jobs, 1)
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)  # the worker leads a process group of its own
    os._exit(1)


def _run(method: Recipe, limit: float, instance: rstp.Instance, reply: Callable[..., None]) -> None:
    try:
        reply("warming", pid=os.getpid())
        base = method.base
        function = partial(solve, method=base) if isinstance(base, str) else base.load()
        call: Callable[..., Any] = partial(function, **method.options)
        with suppress(Exception):  # a method need not suit the warm-up instance
            call(rstp.generate("class1", 7, seed=1), time_limit=limit)
        reply("started")
        answer, wall, cpu = _timed(partial(call, instance, time_limit=limit))
        # A fresh process spends a millisecond on page faults, which would swamp a fast run.
        if isinstance(base, str) and wall < _FAST and answer.status != "time_limit":
            repeats = 1 + 2 * min(4, int(_FAST / wall / 2))
            again = [_timed(partial(call, instance, time_limit=limit)) for _ in range(repeats)]
            answer, wall, cpu = sorted(again, key=lambda run: run[1])[repeats // 2]
        reply(
            "finished",
            answer=_as_dict(answer),
            seconds=wall,
            cpu_seconds=cpu,
            peak_memory_mb=machine.peak_memory_mb(),
            content_hash=instance.content_hash(),
        )
    except Exception as error:
        too_large = isinstance(error, MemoryError | rstp.TooLargeError)
        status = "memory_limit" if too_large else "error"
        reply("failed", status=status, error=f"{type(error).__name__}: {error}")


def _timed(work: Callable[[], Any]) -> tuple[Any, float, float]:
    cpu, wall = _cpu_seconds(), time.perf_counter()
    answer = work()
    return answer, time.perf_counter() - wall, _cpu_seconds() - cpu


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _as_dict(answer: Any) -> dict[str, Any]:
    if isinstance(answer, Mapping):
        facts = {name: answer[name] for name in _ANSWER if name in answer}
    elif hasattr(answer, "edges"):
        facts = {name: getattr(answer, name) for name in _ANSWER if hasattr(answer, name)}
    else:
        facts = {"edges": answer}
    return {**facts, "edges": list(facts["edges"])}
