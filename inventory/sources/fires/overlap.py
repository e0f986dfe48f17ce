"""Lets a step compute on one batch while it reads and writes others. NumPy and DuckDB release the GIL."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def overlapped(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """`map`, with `work` running in a second thread, in order, and one item ahead of the caller.

    The items are made in the caller's thread. Only that one may use the step's context or an `Atlas`.
    """
    with ThreadPoolExecutor(1) as worker:
        started: list[Future[R]] = []
        for item in items:
            started.append(worker.submit(work, item))
            if len(started) > 1:
                yield started.pop(0).result()
        if started:
            yield started.pop().result()
