"""Run an experiment into a folder, making only the runs that the folder lacks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import TYPE_CHECKING

from rstp.bench.checks import check, disagreements
from rstp.bench.design.experiment import Source, load_experiment
from rstp.bench.design.plan import Run
from rstp.bench.design.plugins import Plugin
from rstp.bench.found import key_of
from rstp.bench.loading import load
from rstp.bench.running.pools import Pool, dask_pool, local_pool
from rstp.bench.store import Row, Store, locked
from rstp.errors import InputError
from rstp.instance import Instance
from rstp.progress import progress_bar

if TYPE_CHECKING:
    import pandas as pd


def run(
    experiment: Source,
    out: str | os.PathLike[str],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Run an experiment into a result folder. The same call again resumes it.

    Parameters
    ----------
    experiment : str, path or dict
        A preset such as ``"quick"``, a TOML file, or a dictionary of the same shape.
    out : path
        The result folder. Runs that it already holds are kept.
    jobs : int, default 1
        How many runs go at once on this machine.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then make the runs.
    progress : bool, default False
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        All rows of the folder, as `load` gives them.

    Raises
    ------
    InputError
        If the experiment is not valid, or the folder has runs of other settings or other code.
    DisagreementError
        If the methods contradict each other, once all runs are done.

    Examples
    --------
    >>> from rstp import bench
    >>> experiment = {"families": ["class1"], "sizes": [6], "methods": ["csm", "midpoint"]}
    >>> sorted(bench.run(experiment, "results").status)
    ['heuristic', 'optimal']
    """
    if not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs!r}")
    plan, folder = load_experiment(experiment), Path(out)
    hashes = {run.case.name: instance.content_hash() for run, instance in _instances(plan.runs)}
    with locked(folder):
        store = Store(folder, plan, hashes)
        done = {key_of(row) for row in store.rows}
        missing = [run for run in plan.runs if run.key not in done]
        with (
            dask_pool(scheduler) if scheduler else local_pool(jobs) as pool,
            progress_bar(len(plan.runs), "run", progress, len(done)) as bar,
        ):
            for row in _measure(missing, hashes, pool):
                store.append(row)
                bar.set_postfix_str(f"{row['method']} on {row['instance']}", refresh=False)
                bar.update()
                same = [other for other in store.rows if other["instance"] == row["instance"]]
                for problem in disagreements(same) if not bar.disable else ():
                    bar.write(f"DISAGREEMENT: {problem}", file=bar.fp)
    check(store.rows)
    return load(folder)


def _instances(runs: Iterable[Run]) -> Iterator[tuple[Run, Instance]]:
    """Each run with its instance. Only one instance is kept, as they can be large."""
    name, instance = None, None
    for run in runs:
        if instance is None or run.case.name != name:
            name, instance = run.case.name, run.case.build()
        yield run, instance


def _measure(runs: list[Run], hashes: Mapping[str, str], pool: Pool) -> Iterator[Row]:
    pending: dict[Future[Row], Row] = {}
    waiting, left = _instances(runs), len(runs)
    while left or pending:
        for _ in range(min(left, pool.room() - len(pending))):
            run, instance = next(waiting)
            if instance.content_hash() != hashes[run.case.name]:
                raise InputError(f"{run.case.name} changed: a family must depend on its seed alone")
            if isinstance(run.method.base, Plugin):
                run.method.base.check_unchanged()
            pending[pool.submit(run, instance)] = _planned(run, instance, hashes[run.case.name])
            left -= 1
        for future in wait(pending, timeout=5, return_when=FIRST_COMPLETED).done:
            row = {**pending.pop(future), **pool.result(future)}
            yield {**row, "error": " ".join(row.get("error", "").split())[:500]}


def _planned(run: Run, instance: Instance, content_hash: str) -> Row:
    return {
        "instance": run.case.name,
        "method": run.method.name,
        "repeat": run.seed or 1,
        "family": run.case.family,
        "nodes": instance.num_nodes,
        "edges": instance.num_edges,
        "seed": run.case.seed,
        "content_hash": content_hash,
        "time_limit": run.limits.time_limit,
        "memory_limit": run.limits.memory_limit,
        "settings": run.settings(content_hash),
    }
