"""Make one run in a separate process, under hard limits, and turn whatever happens into a row."""

import json
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import psutil

import rstp
from rstp.bench import machine
from rstp.bench.checks import SLACK
from rstp.bench.design.plan import Run
from rstp.bench.store import Row

# On our own module path, the worker measures this very copy of rstp and no other.
_START = "import sys; sys.path[:] = sys.argv[1:]; import rstp.bench.running.worker as w; w.main()"
_POLL_SECONDS = 0.05
_IMPORT_SECONDS = 600  # importing a method can mean compiling it
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")


class Worker:
    """A ``rstp.bench.worker`` process, started when first needed and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def measure(self, run: Run, instance: rstp.Instance) -> Row:
        """The measured columns of a run's row."""
        reply = self._watch(run, instance)
        row = _judge(reply, run, instance) if "answer" in reply else reply
        finished = datetime.now(UTC).isoformat(timespec="seconds")
        return {**row, **machine.describe(), "finished": finished}

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            _kill(process.pid)
            with suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]
            process.wait()

    def _start(self) -> None:
        self.close()
        self._process = process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **{f"{name}_NUM_THREADS": "1" for name in _THREAD_VARIABLES}},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )
        self._replies = queue.SimpleQueue()
        replies = self._replies

        def listen(stream: Any) -> None:
            with stream, suppress(ValueError):  # a kill can cut a reply short
                for line in stream:
                    replies.put(json.loads(line))
            replies.put({"event": "exit", "code": process.wait()})

        threading.Thread(target=listen, args=[process.stdout], daemon=True).start()

    def _send(self, message: object) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # EPIPE, or EINVAL on Windows: the listener reports the death
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()

    def _watch(self, run: Run, instance: rstp.Instance) -> Row:
        if not self._process or self._process.poll() is not None:
            self._start()
        assert self._process
        limits, replies, pid = run.limits, self._replies, self._process.pid
        self._send((run.method, limits.time_limit, instance))
        allowed = {"warming": limits.warm_up_limit, "started": limits.kill_after}
        phase, since, peak = "importing", time.monotonic(), 0.0
        while True:
            try:
                reply = replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                reply = {"event": "poll"}
            event, seconds = reply.pop("event"), time.monotonic() - since
            if event in allowed:
                phase, since, pid = event, time.monotonic(), reply.get("pid", pid)
                continue
            if event in ("finished", "failed"):
                replies.get()  # its exit
                return reply
            if event == "exit":
                fault = "crash", f"the process ended with code {reply['code']}"
                break
            if phase != "importing":
                peak = max(peak, _memory_mb(pid))
            if peak > limits.memory_limit:
                fault = "memory_limit", f"killed at {peak:.0f} MB"
                break
            if seconds > allowed.get(phase, _IMPORT_SECONDS):
                fault = "time_limit" if phase == "started" else "error", "killed for time"
                break
        self.close()
        timed = phase == "started"
        return {
            "status": fault[0],
            "error": fault[1] + ("" if timed else f" while {phase}"),
            "seconds": round(seconds, 3) if timed else None,
            "peak_memory_mb": round(peak, 1) or None,
        }


def _family(pid: int) -> list[psutil.Process]:
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _memory_mb(pid: int) -> float:
    total = 0
    for process in _family(pid):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 1e6


def _kill(pid: int) -> None:
    for process in _family(pid):
        with suppress(psutil.Error):
            process.kill()


def _judge(reply: dict[str, Any], run: Run, instance: rstp.Instance) -> Row:
    """Recompute the tree's regret here, out of the method's reach, and check its claims."""
    answer = reply["answer"]
    row: Row = {
        "seconds": round(reply["seconds"], 7),
        "cpu_seconds": round(reply["cpu_seconds"], 7),
        "peak_memory_mb": round(reply["peak_memory_mb"], 1),
    }
    if reply["peak_memory_mb"] > run.limits.memory_limit:
        return {**row, "status": "memory_limit", "error": "finished above the memory limit"}
    try:
        if reply["content_hash"] != instance.content_hash():
            raise ValueError("it changed the instance")
        row["regret"] = regret = rstp.regret(instance, answer["edges"])
        row["status"] = status = rstp.Status(answer.get("status", "heuristic")).value
        bound = float(answer.get("lower_bound") or 0)
        if not abs(float(answer.get("regret", regret)) - regret) <= SLACK * regret:
            raise ValueError(f"it claims the regret {answer['regret']}, but its tree has {regret}")
        if not bound <= regret * (1 + SLACK):
            raise ValueError(f"its lower bound {bound} is above its own regret {regret}")
        row["lower_bound"] = regret if status == "optimal" else bound
        if answer.get("search_nodes") is not None:
            row["search_nodes"] = int(answer["search_nodes"])
        for phase, seconds in dict(answer.get("timings", {})).items():
            if phase in ("preprocess", "build"):
                row[f"{phase}_seconds"] = round(seconds, 7)
    except (ValueError, TypeError) as error:
        return {**row, "status": "wrong", "error": str(error)}
    return row
