"""Runs a kind's reader over its loads: in this process, in local workers, or on a dask cluster.

Few results wait at a time, so memory does not grow with the number of files.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from ingest.errors import InputError
from ingest.reading import Reading
from inventory.config.model import BuildSettings
from inventory.pipeline import log
from inventory.plugin import Kind, Load, LoadContext, Source
from inventory.version import code_hash

Job = tuple[Load, Source]
Result = Reading | InputError
Read = Callable[[Load, Any, LoadContext], Reading]

# Starting a worker costs about a second of imports.
_BYTES_WORTH_WORKERS = 200_000_000
# Each holds a granule, and one process stores what they all read.
_MOST_DEFAULT_WORKERS = 4
# The workers of a build that was killed leave by themselves after this.
_IDLE_WORKER_S = 300
CONNECT_S = 10
WAIT_FOR_WORKERS_S = 120


def _read(read: Read, job: Job, context: LoadContext) -> Result:
    try:
        return read(*job, context)
    except InputError as error:
        return error


def _killed_its_readers(job: Job) -> InputError:
    cause = "each worker that read it died, so it is corrupt or too large for their memory"
    return InputError(job[0].paths[0], cause, "Download it again, or give the workers more memory.")


def _in_local_workers(
    read: Read, jobs: Sequence[Job], context: LoadContext, n_workers: int
) -> Iterator[Result]:
    """When a worker dies, the next job is tried alone, which tells a deadly file from an accident."""
    # Unlike multiprocessing's, these workers do not run the calling script again.
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    done, alone = 0, False
    while done < len(jobs):
        pool = ProcessPoolExecutor(1 if alone else n_workers, timeout=_IDLE_WORKER_S)
        waiting: deque[Any] = deque()
        end = done + 1 if alone else len(jobs)
        try:
            while done < end:
                for job in jobs[done + len(waiting) : min(done + n_workers + 1, end)]:
                    waiting.append(pool.submit(_read, read, job, context))
                yield waiting.popleft().result()
                done += 1
            alone = False
        except BrokenProcessPool:
            if alone:
                yield _killed_its_readers(jobs[done])
                done += 1
            else:
                log.warn("worker_died", "A worker died, so its files are read again.")
            alone = not alone
        finally:
            pool.shutdown(kill_workers=done < end)


def _read_remotely(read: Read, job: Job, expected_code: str, context: LoadContext) -> Result:
    """Raises OSError for a fault of the cluster, which --skip-bad must not take for a bad file."""
    if code_hash() != expected_code:
        raise OSError("a worker runs another version of Emberbase")
    for path in job[0].paths:
        if not path.exists():
            raise OSError(f"a worker does not see {path}")
    return _read(read, job, context)


def _on_cluster(read: Read, jobs: Sequence[Job], context: LoadContext, scheduler: str) -> Iterator[Result]:
    """The scheduler gives a dead worker's jobs to the others. Results stay there until their turn."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        fix = "Install the extra with pip install 'emberbase[cluster]', or remove `scheduler` from [build]."
        raise InputError(scheduler, "a cluster needs dask.distributed, which is not installed", fix) from None

    def collect(job: Job, future: Any) -> Result:
        while True:
            try:
                return future.result(timeout=CONNECT_S)
            except KilledWorker:
                return _killed_its_readers(job)
            except TimeoutError:
                client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_S)

    try:
        try:
            client = Client(scheduler, timeout=CONNECT_S, set_as_default=False)
        except ValueError as error:
            raise OSError(f"the address is not like tcp://host:8786: {error}") from None
        with client:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_S)
            # As a task, the context is sent once, and made again if its worker dies.
            shared = client.submit(lambda: context, pure=False)
            width = 2 * sum(client.nthreads().values())
            waiting: deque[tuple[Job, Any]] = deque()
            for job in jobs:
                task = partial(_read_remotely, read, job, code_hash())
                waiting.append((job, client.submit(task, shared, pure=False)))
                if len(waiting) > width:
                    yield collect(*waiting.popleft())
            while waiting:
                yield collect(*waiting.popleft())
    except (OSError, ImportError, CancelledError) as error:
        fix = (
            "Start the scheduler, with workers that have this version of Emberbase and see the files at the "
            "same paths, or remove `scheduler` from [build]."
        )
        raise InputError(scheduler, f"the cluster cannot be used ({error})", fix) from None


def _results(
    kind: Kind, jobs: Sequence[Job], context: LoadContext, settings: BuildSettings
) -> Iterator[Result]:
    if kind.parallel and settings.scheduler:
        return _on_cluster(kind.read, jobs, context, settings.scheduler)
    n_workers = min(settings.workers or min(os.cpu_count() or 1, _MOST_DEFAULT_WORKERS), len(jobs))
    size = sum(path.stat().st_size for load, _ in jobs for path in load.paths)
    if kind.parallel and n_workers > 1 and (settings.workers or size > _BYTES_WORTH_WORKERS):
        return _in_local_workers(kind.read, jobs, context, n_workers)
    return (_read(kind.read, job, context) for job in jobs)


def read_loads(
    kind: Kind, jobs: Sequence[Job], context: LoadContext, settings: BuildSettings
) -> Iterator[Result]:
    """Each load's reading, or the reason that it is bad, in the order of `jobs`."""
    results = _results(kind, jobs, context, settings)
    if len(jobs) > 1 and log.wants_progress_bar():
        from rich.console import Console
        from rich.progress import track

        yield from track(results, kind.name, len(jobs), console=Console(stderr=True), transient=True)
        return
    is_long = len(jobs) >= (3 if kind.parallel else 20)
    for done, result in enumerate(results, start=1):
        if is_long and done * 10 // len(jobs) > (done - 1) * 10 // len(jobs):
            log.info("progress", f"  {kind.name}: {done} of {len(jobs)}", done=done, total=len(jobs))
        yield result
