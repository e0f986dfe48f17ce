"""Writes the `create table` statements of a package's SQLModel tables into the newest migration.

`python -m inventory.warehouse.ddl PACKAGE`. Only for new tables in a format that is not yet released.
"""

import importlib
import sys
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa
from sqlalchemy.schema import CreateTable

from inventory.warehouse.migrations import MIGRATIONS_DIR, format_version
from inventory.warehouse.row import STORE, Row, table_name, tables_in


def _stored_type(declared: Any) -> Any:
    # SQLModel's defaults are a 32-bit float, a 32-bit integer and a timestamp that clients shift by zone.
    widened = {sa.Float: sa.DOUBLE(), sa.Integer: sa.BigInteger(), sa.DateTime: sa.DateTime()}
    plain = getattr(declared, "impl_instance", declared)
    return next((wide for narrow, wide in widened.items() if isinstance(plain, narrow)), declared)


def create_statements(tables: Iterable[type[Row]]) -> str:
    """DuckDB's DDL for the tables."""
    from duckdb_engine import Dialect

    statements = []
    for table in tables:
        declared = table.__table__.columns  # type: ignore[attr-defined]
        columns = [sa.Column(c.name, _stored_type(c.type), nullable=c.nullable, quote=True) for c in declared]
        stored = sa.Table(table_name(table), sa.MetaData(), *columns, schema=STORE)
        text = str(CreateTable(stored).compile(dialect=Dialect())).strip().lower()
        statements.append(text.replace(", \n", ",\n").replace("\t", "    ") + ";\n")
    return "\n".join(statements)


if __name__ == "__main__":
    for package in sys.argv[1:]:
        module = importlib.import_module(f"inventory.{package}.tables")
        script = MIGRATIONS_DIR / f"{format_version():04d}" / f"{package}.sql"
        script.write_text(create_statements(tables_in(module)), encoding="utf-8")
