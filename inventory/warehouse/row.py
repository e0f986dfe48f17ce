"""The base of every table, and the ways to declare a column."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any, ClassVar

import sqlalchemy as sa
from sqlmodel import Field, SQLModel
from sqlmodel.main import SQLModelConfig

STORE = "store"
"""The private schema that holds the tables. Users query the views in `main`."""


def column(description: str) -> Any:
    """A column. Its description becomes its comment and its entry in the data dictionary.

    A `float` is stored as DOUBLE, an `int` as BIGINT and a `datetime` as a TIMESTAMP in UTC.
    """
    return Field(description=description)


def array_column(description: str) -> Any:
    """A `list[float]` column."""
    return Field(description=description, sa_type=sa.ARRAY(sa.Double))


def enum_column(description: str, values: Sequence[str]) -> Any:
    """Text from a fixed list, for large tables: DuckDB stores it five times faster. Views cast it to text."""
    return Field(description=description, sa_type=sa.Enum(*values))


class Row(SQLModel):
    """Subclass with `table=True`, a `__tablename__` and a docstring. `X | None` makes a column nullable."""

    # No row is ever validated as an object, so pydantic need not build a validator for each table.
    model_config = SQLModelConfig(defer_build=True)
    __table_args__ = {"schema": STORE}
    # Rows move in bulk through Arrow, so the ORM's key is nominal and DuckDB keeps no index.
    __mapper_args__ = {"primary_key": ["owner"]}

    describes_load: ClassVar[bool] = False
    """True if the rows hold what all of a load's data share. `source_files.n_rows` leaves them out."""
    is_map: ClassVar[bool] = False
    """True if steps only look places up in it, so that it alone gives them nothing to do."""

    owner: str = column("The load or build step that wrote the row; joins to source_files.owner")


def table_name(table: type[Row]) -> str:
    """A table's name, without its schema."""
    return str(table.__tablename__)


def tables_in(module: ModuleType) -> list[type[Row]]:
    """The tables that a module defines."""
    classes = [value for value in vars(module).values() if isinstance(value, type) and issubclass(value, Row)]
    return [cls for cls in classes if cls.__module__ == module.__name__ and hasattr(cls, "__table__")]
