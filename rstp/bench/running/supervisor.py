"""Make one run in a separate process, under hard limits, and turn whatever happens into a row."""

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import cloudpickle

import rstp
from rstp.bench import machine
from rstp.bench.design.plan import Limits, Run
from rstp.bench.design.plugins import callers_path
from rstp.bench.running import processes
from rstp.bench.running.log import Log
from rstp.bench.running.referee import Referee
from rstp.bench.store import Row

# On our own module path, the worker measures this very copy of rstp and no other.
_START = "import sys; sys.path[:] = sys.argv[1:]; import rstp.bench.running.worker as w; w.main()"
_POLL_SECONDS = 0.05
_IMPORT_SECONDS = 600  # importing a method can mean compiling it
_TIMES = ("seconds", "cpu_seconds")
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")


class Worker:
    """A process of ``worker.py``, started when first needed and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def measure(self, run: Run, instance: rstp.Instance) -> Row:
        """The measured columns of a run's row, and what it found."""
        if not self._process or self._process.poll() is not None:
            self._start()
        referee = Referee(instance, run.method.is_given_reduction, run.limits.counts_until)
        with tempfile.TemporaryDirectory(prefix="rstp-", ignore_cleanup_errors=True) as scratch:
            log = Log(Path(scratch, "log"))
            self._send((run.seeded_method, run.limits, instance, log.path))
            row = referee.verdict(self._watch(run.limits, referee, log))
            row["output"] = log.text() + "".join(sorted(referee.remarks))
        finished = datetime.now(UTC).isoformat(timespec="seconds")
        return {**row, **machine.describe(), "finished": finished}

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            processes.kill_descendants(process.pid)
            process.kill()
            with suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]
            process.wait()

    def _start(self) -> None:
        self.close()
        self._process = process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, callers_path())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **{f"{name}_NUM_THREADS": "1" for name in _THREAD_VARIABLES}},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )
        self._replies = queue.SimpleQueue()
        replies = self._replies

        def listen(stream: Any) -> None:
            with stream:
                for line in stream:
                    with suppress(ValueError):  # a kill can cut a reply short
                        replies.put(json.loads(line))
            replies.put({"event": "exit", "code": process.wait()})

        threading.Thread(target=listen, args=[process.stdout], daemon=True).start()

    def _send(self, message: object) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # EPIPE, or EINVAL on Windows: the listener reports the death
            self._process.stdin.write(cloudpickle.dumps(message))
            self._process.stdin.flush()

    def _watch(self, limits: Limits, referee: Referee, log: Log) -> Row:
        """Follow a run to its end. Returns its times and memory, and a status if it failed."""
        assert self._process
        allowed = {"warming": limits.warm_up_limit, "started": limits.kill_after}
        phase, since, pid = "importing", time.monotonic(), self._process.pid
        measured: Row = {}
        peak, weighed, fault = 0.0, since, None
        while not fault:
            reply = self._next_reply()
            event, now = reply.pop("event"), time.monotonic()
            if event in allowed:
                phase, since, pid = event, now, reply.get("pid", pid)
                log.clear()
            elif event == "answer":
                referee.take(reply["at"], reply["answer"])
            elif event in ("timed", "failed"):
                measured = (
                    {"seconds": now - since if phase == "started" else None} | measured | reply
                )
            elif event == "exit":
                fault = "crash", f"the process ended with code {reply['code']}"
            if not fault and now - weighed >= _POLL_SECONDS:
                peak = max(peak, processes.memory_mb(pid) if phase in allowed else 0)
                weighed = now
                log.trim()
                if peak > limits.memory_limit:
                    fault = "memory_limit", f"killed at {peak:.0f} MB"
                elif now - since > allowed.get(phase, _IMPORT_SECONDS):
                    fault = "time_limit" if phase == "started" else "error", "killed for time"
        if fault[0] != "crash" or sys.platform != "linux":  # else the worker waits for a new job
            self.close()
        while fault[0] != "crash" and (reply := self._next_reply())["event"] == "answer":
            referee.take(reply["at"], reply["answer"])  # those that were on their way
        if not measured:  # else it has answered, and only its repeats or its exit were left
            is_timed = phase == "started"
            measured = {"status": fault[0], "seconds": now - since if is_timed else None}
            measured["error"] = fault[1] + ("" if is_timed else f" while {phase}")
        peak = max(peak, measured.pop("peak_memory_mb", 0))
        if peak > limits.memory_limit and "status" not in measured:
            measured |= {"status": "memory_limit", "error": "finished above the memory limit"}
        times = {key: round(measured[key], 7) for key in _TIMES if measured.get(key) is not None}
        return {**measured, **times, "peak_memory_mb": round(peak, 1) or None}

    def _next_reply(self) -> dict[str, Any]:
        try:
            return self._replies.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return {"event": "none"}
