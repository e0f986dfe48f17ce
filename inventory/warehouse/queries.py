"""Frames out of a warehouse, and into one."""

from collections.abc import Iterator, Sequence
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from inventory.warehouse.connection import identifier


class Reader:
    """The `Queries` that steps and exports are given."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def check(self, sql: str) -> None:
        """A hook for subclasses that limit what may be read."""

    def frame(self, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
        self.check(sql)
        return self.connection.execute(sql, list(parameters)).df()

    def batches(self, sql: str, parameters: Sequence[Any] = (), rows: int = 500_000) -> pa.RecordBatchReader:
        self.check(sql)
        catalog = self.connection.execute("select current_database()").fetchall()[0][0]
        # Any other statement on the same connection would end the stream.
        cursor = self.connection.cursor().execute(f"use {identifier(catalog)}")
        stream: Any = cursor.sql(sql, params=list(parameters) or None).to_arrow_reader(rows)

        def while_open() -> Iterator[pa.RecordBatch]:
            with cursor:
                yield from stream

        return pa.RecordBatchReader.from_batches(stream.schema, while_open())


def insert_query(
    connection: duckdb.DuckDBPyConnection, table: str, owner: str, sql: str, parameters: Sequence[Any] = ()
) -> int:
    """Append a query's rows by column name, and count them."""
    statement = f"insert into store.{table} by name select '{owner}' as owner, * from (\n{sql}\n)"
    return int(connection.execute(statement, list(parameters)).fetchall()[0][0])


def insert_rows(
    connection: duckdb.DuckDBPyConnection, table: str, rows: pd.DataFrame | pa.Table, owner: str | None = None
) -> int:
    """Append rows through Arrow, with NaN as NULL. Without `owner` they carry their own."""
    if not len(rows):
        return 0
    arrow = pa.Table.from_pandas(rows, preserve_index=False) if isinstance(rows, pd.DataFrame) else rows
    # Text in many small chunks makes DuckDB rewrite the whole table at the checkpoint.
    connection.register("incoming_rows", arrow.combine_chunks())
    try:
        if owner is None:
            connection.execute(f"insert into store.{table} by name from incoming_rows")
        else:
            insert_query(connection, table, owner, "from incoming_rows")
    finally:
        connection.unregister("incoming_rows")
    return len(rows)
