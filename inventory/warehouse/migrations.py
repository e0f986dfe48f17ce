"""Brings a warehouse to this release's format. Each folder of `sql/migrations` is one format version."""

from pathlib import Path

import duckdb

from ingest.errors import InputError
from inventory.version import SQL_DIR

MIGRATIONS_DIR = SQL_DIR / "migrations"


def _folders() -> dict[int, Path]:
    return {int(folder.name): folder for folder in sorted(MIGRATIONS_DIR.glob("[0-9]*"))}


def format_version() -> int:
    """The format that this release writes."""
    return max(_folders())


def stored_version(connection: duckdb.DuckDBPyConnection) -> int:
    """The format of an open warehouse; 0 for a database that is not one."""
    try:
        return int(connection.execute("select max(version) from store.migrations").fetchall()[0][0])
    except (duckdb.CatalogException, duckdb.BinderException):
        return 0


def refuse_newer(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """A later release may have changed what the tables mean."""
    if (version := stored_version(connection)) > format_version():
        cause = f"a newer Emberbase wrote this warehouse (format {version}; we know up to {format_version()})"
        raise InputError(path, cause, "Upgrade Emberbase, or name another `warehouse` in the config.")


def migrate(connection: duckdb.DuckDBPyConnection) -> None:
    """Apply and log the missing versions. It runs on the draft, so a failure harms nothing."""
    current = stored_version(connection)
    if not current:
        connection.execute("create schema store")
        connection.execute(
            "create table store.migrations (version integer not null, applied timestamp not null)"
        )
    for version, folder in _folders().items():
        if version > current:
            for script in sorted(folder.glob("*.sql")):
                connection.execute(script.read_text(encoding="utf-8"))
            connection.execute(f"insert into store.migrations values ({version}, timezone('UTC', now()))")
