"""Where runs are made: on this machine, or on the workers of a Dask scheduler."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from rstp.bench.design.plan import Run
from rstp.bench.running.supervisor import Worker
from rstp.bench.store import Row
from rstp.errors import InputError, RstpError
from rstp.instance import Instance


class Pool(NamedTuple):
    submit: Callable[[Run, Instance], "Future[Row]"]
    result: Callable[["Future[Row]"], Row]
    room: Callable[[], int]  # how many runs to keep submitted


class _Workers:
    """Lends each run an idle worker process, or a new one."""

    def __init__(self) -> None:
        self.all: list[Worker] = []
        self.idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    def measure(self, run: Run, instance: Instance) -> Row:
        try:
            worker = self.idle.get_nowait()
        except queue.Empty:
            self.all.append(worker := Worker())
        row = worker.measure(run, instance)
        self.idle.put(worker)
        return row


@contextmanager
def local_pool(jobs: int) -> Iterator[Pool]:
    workers = _Workers()
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield Pool(
                lambda run, instance: threads.submit(workers.measure, run, instance),
                Future.result,
                lambda: jobs,
            )
        finally:
            for worker in workers.all:
                worker.close()


_on_dask_worker = _Workers()  # its processes end with the Dask worker, when their pipes close


def _measure_on_dask(run: Run, instance: Instance) -> Row:
    return _on_dask_worker.measure(run, instance)


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """Each worker thread supervises one run at a time. Dask moves the runs of a lost worker."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: install rstp with its [dask] extra") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None

    def lost(error: BaseException) -> RstpError:
        return RstpError(f"the cluster failed ({error!r}); the same command resumes")

    def result(future: "Future[Row]") -> Row:
        try:
            return future.result()
        except distributed.KilledWorker:
            return {"status": "crash", "error": "several Dask workers died under this run"}
        except Exception as error:
            raise lost(error) from error

    def room() -> int:
        try:  # some wait even with no worker, so that an adaptive cluster starts one
            return 2 + 2 * sum(client.nthreads().values())
        except Exception as error:
            raise lost(error) from error

    with client:
        executor = client.get_executor(pure=False)
        yield Pool(
            lambda run, instance: executor.submit(_measure_on_dask, run, instance), result, room
        )
