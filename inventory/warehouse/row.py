"""The base of every table, and the ways to declare a column."""

from typing import Any

import sqlalchemy as sa
from sqlmodel import Field, SQLModel

STORE = "store"
"""The private schema that holds the tables. Users query the views in `main`."""


def column(description: str) -> Any:
    """A column. Its description becomes its comment and its entry in the data dictionary.

    A `float` is stored as DOUBLE, an `int` as BIGINT and a `datetime` as a TIMESTAMP in UTC.
    """
    return Field(description=description)


def array_column(description: str) -> Any:
    """A `list[float]` column."""
    return Field(description=description, sa_type=sa.ARRAY(sa.Double))  # type: ignore[call-overload]


class Row(SQLModel):
    """Subclass with `table=True`, a `__tablename__` and a docstring. `X | None` makes a column nullable."""

    __table_args__ = {"schema": STORE}  # noqa: RUF012
    # Rows move in bulk through Arrow, so the ORM's key is nominal and DuckDB keeps no index.
    __mapper_args__ = {"primary_key": ["owner"]}  # noqa: RUF012

    owner: str = column("The load or build step that wrote the row; joins to source_files.owner")


def table_name(table: type[Row]) -> str:
    """A table's name, without its schema."""
    return str(table.__tablename__)
