"""The views and macros in `sql/`: what each reads, the order to create them in, and their comments."""

import re
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path

import duckdb

from inventory import registry
from inventory.version import SQL_DIR
from inventory.warehouse.connection import identifier, literal


@dataclass(frozen=True)
class SqlObject:
    """One file. Its leading comments describe it, and then its own columns as `-- name: description`."""

    name: str
    is_view: bool
    subject: str
    sql: str
    description: str
    column_descriptions: dict[str, str]


def _parse(path: Path) -> SqlObject:
    sql = path.read_text(encoding="utf-8")
    described: dict[str, str] = {"": ""}
    current = ""
    for line in takewhile(lambda line: line.startswith("--"), sql.splitlines()):
        text = line.removeprefix("--").strip()
        if described[""] and (match := re.match(r"([a-z0-9_]+|[A-Z][\w.]*): (.*)", text)):
            current, text = match.groups()
        described[current] = f"{described.get(current, '')} {text}".strip()
    is_view = path.parent.parent.name == "views"
    return SqlObject(path.stem, is_view, path.parent.name, sql, described.pop(""), described)


@cache
def sql_objects() -> dict[str, SqlObject]:
    """Views and macros by name."""
    paths = sorted([*SQL_DIR.glob("views/*/*.sql"), *SQL_DIR.glob("macros/*/*.sql")])
    return {path.stem: _parse(path) for path in paths}


def _mentioned(sql: str) -> tuple[list[str], list[str]]:
    """The tables, and the views and macros, that a statement names."""
    code = re.sub(r"--[^\n]*", "", sql.lower())
    own_steps = set(re.findall(r"(\w+)\s+as\s+(?:materialized\s+)?\(", code))
    relations = re.findall(r"\b(?:from|join)\s+(?:main\.)?(\w+)\b(?!\.)", code)
    views = [name for name in relations if name in sql_objects() and name not in own_steps]
    macros = [n for n in re.findall(r"(\w+)\(", code) if n in sql_objects() and not sql_objects()[n].is_view]
    return list(dict.fromkeys(re.findall(r"\bstore\.(\w+)", code))), list(dict.fromkeys(views + macros))


def tables_behind(sql: str, _seen: frozenset[str] = frozenset()) -> set[str]:
    """The tables that a statement reads, directly or through views and macros."""
    tables, objects = _mentioned(sql)
    deeper = (tables_behind(sql_objects()[name].sql, _seen | {name}) for name in objects if name not in _seen)
    return set(tables).union(*deeper)


def describe_column(view: str, column: str) -> str | None:
    """A view's own description of a column, else that of the first table or view it reads that has one."""
    source = sql_objects()[view]
    if column in source.column_descriptions:
        return source.column_descriptions[column]
    tables, objects = _mentioned(source.sql)
    for table in tables:
        if table in registry.tables() and column in (fields := registry.tables()[table].model_fields):
            return fields[column].description
    inherited = (describe_column(name, column) for name in objects if name != view)
    return next((description for description in inherited if description), None)


def create_objects(connection: duckdb.DuckDBPyConnection) -> None:
    """Create or replace every view and macro, with comments on them and on the tables."""
    needs = {name: set(_mentioned(source.sql)[1]) - {name} for name, source in sql_objects().items()}
    connection.begin()
    for name in TopologicalSorter(needs).static_order():
        source = sql_objects()[name]
        connection.execute(re.sub(r"(?im)^create (view|macro)", r"create or replace \1", source.sql))
    comments = []
    for name, source in sql_objects().items():
        is_table_macro = re.search(r"(?i)\)\s+as\s+table\b", source.sql)
        what = "view" if source.is_view else "macro table" if is_table_macro else "macro"
        comments.append(f"comment on {what} {name} is {literal(source.description)}")
        for column in connection.sql(f"from {name}").columns if source.is_view else ():
            if description := describe_column(name, column):
                comments.append(f"comment on column {name}.{identifier(column)} is {literal(description)}")
    for name, table in registry.tables().items():
        comments.append(f"comment on table store.{name} is {literal(' '.join(str(table.__doc__).split()))}")
        for column, field in table.model_fields.items():
            comments.append(
                f"comment on column store.{name}.{identifier(column)} is {literal(field.description)}"
            )
    connection.execute(";\n".join(comments))
    connection.commit()
