"""Run independent jobs through joblib or Dask, with a progress bar, a cache and interrupts."""

import os
import signal
import sys
from collections.abc import Callable, Generator
from concurrent import futures
from contextlib import closing, nullcontext
from functools import partial
from itertools import islice
from typing import Any

import joblib
from joblib.parallel import get_active_backend

from nothot import _checks
from nothot._output import files
from nothot._output.cache import Cache, StillHolds
from nothot._running.control import HAS_THREADS, Watch, checkpoint
from nothot._running.options import checked_workers
from nothot._running.progress import progress_bar

Row = dict[str, Any]
#: A job gives its place in the list of runs, and its row.
_Job = Callable[[], tuple[int, Row]]
_Finished = Generator[tuple[int, Row], None, None]


def _job(task: Callable[[Row], Row], index: int, run: Row, watch: Watch) -> tuple[int, Row]:
    with watch.active():
        checkpoint()
        return index, task(run)


def _on_dask(client: Any, workers: int, jobs: list[_Job]) -> _Finished:
    """Not through joblib, which ignores `workers` there and gives up on a cluster that is late."""
    from distributed import as_completed

    if jobs and not client.nthreads():
        print("nothot: waiting for a Dask worker to join...", file=sys.stderr, flush=True)
        client.wait_for_workers(1)
    waiting, running = iter(jobs), as_completed(loop=client.loop)
    try:
        running.update(
            client.submit(job, pure=False)
            for job in islice(waiting, workers if workers > 0 else None)
        )
        for future in running:
            yield future.result()
            running.update([client.submit(job, pure=False) for job in islice(waiting, 1)])
    finally:
        client.cancel(list(running.futures))


def _in_processes(workers: int, jobs: list[_Job]) -> _Finished:
    """In new processes, so none holds an old version of the user's code, or outlives the call."""
    from joblib.externals.loky import ProcessPoolExecutor

    count = min(joblib.cpu_count() if workers < 0 else workers, len(jobs))
    single = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    quiet = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    pool = ProcessPoolExecutor(max(count, 1), env=single | {"NOTHOT_QUIET": "1"}, **quiet)
    waiting = iter(jobs)
    try:
        running = {pool.submit(job) for job in islice(waiting, 2 * count)}
        while running:
            done, running = futures.wait(running, 0.1, futures.FIRST_COMPLETED)
            checkpoint()
            running |= {pool.submit(job) for job in islice(waiting, len(done))}
            yield from (future.result() for future in done)
    finally:
        pool.shutdown(kill_workers=True)


def _runner(backend: str | None, workers: int | None) -> Callable[[list[_Job]], _Finished]:
    """Choose by the arguments first, and then by `joblib.parallel_config`."""
    if backend is not None:
        _checks.choice("backend", backend, ("threads", "processes", "dask"))
    configured, configured_workers = get_active_backend()
    workers = (configured_workers or -1) if workers is None else checked_workers(workers)
    if backend == "dask" or (backend is None and hasattr(configured, "client")):
        try:
            from distributed import get_client

            return partial(_on_dask, getattr(configured, "client", None) or get_client(), workers)
        except (ImportError, ValueError) as error:
            raise ValueError(
                "backend='dask' needs the `cluster` extra and a running client, as in "
                "`client = dask.distributed.Client()`; or use backend='threads'"
            ) from error
    if backend is None and type(configured).__name__ == "MultiprocessingBackend":
        raise ValueError(
            "joblib's multiprocessing backend cannot hand back runs as they end; pass "
            "backend='threads', or use joblib.parallel_config('loky')"
        )
    if not HAS_THREADS:
        return lambda jobs: (job() for job in jobs)
    if backend == "processes":
        return partial(_in_processes, workers)
    with joblib.parallel_config("threading") if backend else nullcontext():
        parallel = joblib.Parallel(
            workers, prefer="threads", batch_size=1, return_as="generator_unordered"
        )
    return lambda jobs: parallel(joblib.delayed(job)() for job in jobs)


def is_configured() -> bool:
    """Whether `joblib.parallel_config` has chosen a backend."""
    return type(get_active_backend(prefer="threads")[0]).__name__ != "ThreadingBackend"


def run_all(
    task: Callable[[Row], Row],
    runs: list[Row],
    *,
    workers: int | None = None,
    backend: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    still_holds: StillHolds | None = None,
    unit: str = "run",
) -> list[Row]:
    """Return `task(run)` for each run, in order. `sweep` describes the other arguments.

    The cache knows a run by itself, or by its `key` if it has one. A key of None is not cached.
    """
    run_jobs, store = _runner(backend, workers), None
    if cache is not None:
        store = Cache(files.checked_path("cache", cache, example="runs"), still_holds)
    keys = [run.get("key", run) for run in runs]
    found = [(index, store.get(key)) for index, key in enumerate(keys) if store and key]
    rows = {index: row for index, row in found if row is not None}
    watch = Watch()
    jobs: list[_Job] = [
        partial(_job, task, index, run, watch)
        for index, run in enumerate(runs)
        if index not in rows
    ]
    with (
        progress_bar(progress, total=len(runs), initial=len(rows), unit=unit) as bar,
        closing(run_jobs(jobs)) as finished,
    ):
        try:
            for index, row in finished:
                rows[index] = row
                if store and keys[index]:  # Here, because a cluster may not see the folder.
                    store.put(keys[index], row)
                bar.update()
                checkpoint(len(rows) / len(runs))
        finally:
            watch.cancel()  # Stops the threads that an interrupt leaves behind.
    return [rows[index] for index in range(len(runs))]
