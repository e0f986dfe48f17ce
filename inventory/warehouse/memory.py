"""Keeps DuckDB's memory and Python's from adding up."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

_MB_PER_THREAD = 96  # with less, a sort or a join can fail where it should spill
_LEAST_MB = 128


def limit_memory(connection: duckdb.DuckDBPyConnection, memory_mb: int) -> None:
    """Set DuckDB's memory, and no more threads than can work in it."""
    connection.execute(f"set memory_limit = '{memory_mb}MiB'; reset threads")
    ((n_cores,),) = connection.execute("select current_setting('threads')").fetchall()
    connection.execute(f"set threads = {min(n_cores, memory_mb // _MB_PER_THREAD)}")


def release_freed_memory() -> None:
    """Return freed memory to the system. Arrow, NumPy and DuckDB cannot reuse each other's."""
    import pyarrow as pa

    pa.default_memory_pool().release_unused()
    pa.system_memory_pool().release_unused()


@contextmanager
def small_cache(connection: duckdb.DuckDBPyConnection, memory_mb: int) -> Iterator[None]:
    """Leave DuckDB a quarter of `memory_mb`. Otherwise it fills all of it with cached blocks."""
    limit_memory(connection, max(memory_mb // 4, _LEAST_MB))
    release_freed_memory()
    yield
    limit_memory(connection, memory_mb)
