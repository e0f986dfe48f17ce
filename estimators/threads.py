"""Holds linear algebra to one thread."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

BLAS_THREADS = "OPENBLAS_NUM_THREADS"
"""The environment variable that limits a BLAS which is loaded later."""


@cache
def _libraries() -> Any:
    """Finding them takes 30 ms, and a build has two dozen steps."""
    from threadpoolctl import ThreadpoolController

    if os.environ.get(BLAS_THREADS) != "1":
        import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, and only loaded ones can be limited.
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our matrices are small: threads gain nothing, crawl on a busy machine and change the last digits."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield
