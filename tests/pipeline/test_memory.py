"""DuckDB's share of the memory."""

import duckdb
import pytest

from inventory.warehouse.memory import limit_memory, small_cache


def settings(connection):
    return connection.execute("select current_setting('memory_limit'), current_setting('threads')").fetchone()


def test_a_small_cache_frees_the_cached_blocks_and_loses_no_row(tmp_path):
    held = "select sum(memory_usage_bytes) / 2 ** 20 from duckdb_memory()"
    with duckdb.connect(tmp_path / "draft.duckdb") as connection:
        limit_memory(connection, 512)
        before = settings(connection)
        connection.execute("create temp table numbers as select hash(range) as n from range(20_000_000)")
        assert connection.execute(held).fetchone()[0] > 150
        with small_cache(connection, 512):
            assert connection.execute(held).fetchone()[0] < 129  # its own bookkeeping adds a few kB
        assert settings(connection) == before
        assert connection.execute("select count(n) from numbers where n > 0").fetchone()[0] >= 19_999_999
        assert connection.execute("select count(*) from numbers").fetchone()[0] == 20_000_000


@pytest.mark.parametrize(("memory_mb", "most_threads"), [(128, 1), (768, 8)])
def test_little_memory_gets_few_threads(memory_mb, most_threads):
    with duckdb.connect(config={"threads": 64}) as connection:
        limit_memory(connection, memory_mb)
        assert 1 <= settings(connection)[1] <= most_threads
