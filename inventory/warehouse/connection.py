"""Opens warehouses: published ones to read, a draft to write."""

from contextlib import suppress
from pathlib import Path

import duckdb

from ingest.errors import InputError
from inventory.warehouse.damage import DamagedWarehouseError, is_damage
from inventory.warehouse.memory import limit_memory
from inventory.warehouse.migrations import refuse_newer, stored_version

# Nothing is downloaded at run time.
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {"autoinstall_known_extensions": False}


def literal(text: object) -> str:
    """Text as an SQL string, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """A name, quoted for SQL."""
    return '"' + name.replace('"', '""') + '"'


def _unreadable(path: Path, error: object) -> InputError:
    if isinstance(error, duckdb.Error) and is_damage(error):
        return DamagedWarehouseError.of(path, error)
    if "lock" in str(error).lower().replace("block", ""):
        fix = "Close it there, and open it read-only (`duckdb -readonly`), so that others can read it too."
        return InputError(path, "another program has the warehouse open for writing", fix)
    cause = f"this is not a readable Emberbase warehouse ({str(error).splitlines()[0]})"
    return InputError(path, cause, "Move it away and run `emberbase build`, or name another warehouse.")


def open_published(path: Path) -> duckdb.DuckDBPyConnection:
    """Read the file that stands at `path` now.

    It is attached, since `duckdb.connect` returns any older file of that name still open in this process.
    """
    if not path.is_file():
        raise InputError(path, "there is no warehouse", "Run `emberbase build` first, or name its config.")
    connection = duckdb.connect(config=_OFFLINE)
    try:
        connection.execute(f"attach {literal(path)} as warehouse (read_only, type duckdb); use warehouse")
    except duckdb.Error as error:
        raise _unreadable(path, error) from None
    _check_format(connection, path)
    return connection


def open_for_analyst(path: Path) -> duckdb.DuckDBPyConnection:
    """A plain read-only connection, whose cursors work too, unless it would show a replaced file."""
    last_build = "select max(started)::text from builds"
    current = open_published(path)
    try:
        plain = duckdb.connect(path, read_only=True)
    except duckdb.Error:
        return current
    fresh = plain.execute(last_build).fetchall() == current.execute(last_build).fetchall()
    (current if fresh else plain).close()
    return plain if fresh else current


def open_draft(draft: Path, copied_from: Path, memory_mb: int) -> duckdb.DuckDBPyConnection:
    """Open the working copy, or create it in a storage format that DuckDB 1.x clients can read."""
    copied = draft.exists()
    config = {**_OFFLINE, "storage_compatibility_version": "v1.0.0"}
    try:
        connection = duckdb.connect(draft, config=config)
    except duckdb.Error as error:
        if not copied:
            raise
        renamed = type(error)(str(error).replace(str(draft), copied_from.name))
        raise _unreadable(copied_from, renamed) from None
    limit_memory(connection, memory_mb)
    # Nobody reads a draft before its last checkpoint, and earlier ones would write the same tables again.
    connection.execute("set enable_progress_bar = false; set checkpoint_threshold = '128MiB'")
    with suppress(duckdb.CatalogException):  # before DuckDB 2
        connection.execute("set fsync_mode = 'none'")  # publishing syncs the file, once
    if copied:
        _check_format(connection, copied_from)
    return connection


def read_every_row(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Raise DamagedWarehouseError unless all data can be read. DuckDB checks each block as it reads it."""
    tables = "select schema_name, table_name from duckdb_tables() where database_name = current_database()"
    try:
        for schema, table in connection.execute(tables).fetchall():
            name = f"{identifier(schema)}.{identifier(table)}"
            connection.execute(f"select max(hash(stored)) from {name} as stored").fetchall()
    except duckdb.Error as error:
        if is_damage(error):
            raise DamagedWarehouseError.of(path, error) from None
        raise


def _check_format(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    try:
        if not stored_version(connection):
            raise _unreadable(path, "it has none of our tables")
        refuse_newer(connection, path)
    except (InputError, duckdb.Error) as error:
        connection.close()
        if isinstance(error, duckdb.Error):
            raise _unreadable(path, error) from None
        raise
