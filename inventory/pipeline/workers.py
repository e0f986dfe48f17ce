"""Runs a kind's reader over its loads: in this process, in local workers, or on a dask cluster."""

import multiprocessing
import os
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager

from ingest.errors import InputError
from ingest.reading import Reading
from inventory.config.model import BuildSettings
from inventory.pipeline import log
from inventory.plugin import Kind, Load, LoadContext, Source

Job = tuple[Load, Source]
# Starting a worker costs about a second of imports.
_BYTES_WORTH_WORKERS = 200_000_000


def _read(kind: Kind, job: Job, context: LoadContext) -> Reading | InputError:
    try:
        return kind.read(*job, context)
    except InputError as error:
        return error


@contextmanager
def _executor(settings: BuildSettings, n_workers: int) -> Iterator[tuple[Executor, int]]:
    if not settings.scheduler:
        with ProcessPoolExecutor(n_workers, mp_context=multiprocessing.get_context("spawn")) as pool:
            yield pool, n_workers
        return
    try:
        from distributed import Client

        client = Client(settings.scheduler, timeout=10, set_as_default=False)
    except (ImportError, OSError) as error:
        fix = "Install the extra `cluster` and start the scheduler, or remove `scheduler` from [build]."
        raise InputError(settings.scheduler, f"the cluster cannot be used ({error})", fix) from None
    with client:
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)


def _results(
    kind: Kind, jobs: Sequence[Job], context: LoadContext, settings: BuildSettings
) -> Iterator[Reading | InputError]:
    n_workers = min(settings.workers or os.cpu_count() or 1, len(jobs))
    size = sum(path.stat().st_size for load, _ in jobs for path in load.paths)
    worth_it = n_workers > 1 and (settings.workers or size > _BYTES_WORTH_WORKERS)
    if not (kind.parallel and (settings.scheduler or worth_it)):
        yield from (_read(kind, job, context) for job in jobs)
        return
    with _executor(settings, n_workers) as (executor, width):
        # Few results wait at a time, so memory does not grow with the number of files.
        waiting: deque[Future[Reading | InputError]] = deque()
        for job in jobs:
            waiting.append(executor.submit(_read, kind, job, context))
            if len(waiting) > 2 * width:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def read_loads(
    kind: Kind, jobs: Sequence[Job], context: LoadContext, settings: BuildSettings
) -> Iterator[Reading | InputError]:
    """Each load's reading, or the reason that it is bad, in the order of `jobs`."""
    results = _results(kind, jobs, context, settings)
    if len(jobs) > 1 and log.wants_progress_bar():
        from rich.console import Console
        from rich.progress import track

        yield from track(results, kind.name, len(jobs), console=Console(stderr=True), transient=True)
        return
    for done, result in enumerate(results, start=1):
        if len(jobs) >= 20 and done * 10 // len(jobs) > (done - 1) * 10 // len(jobs):
            log.info("progress", f"  {kind.name}: {done} of {len(jobs)}", done=done, total=len(jobs))
        yield result
