"""The views and macros in `sql/`: what each reads, the order to create them in, and their comments."""

import json
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path
from typing import Any

import duckdb

from inventory.version import SQL_DIR
from inventory.warehouse.connection import identifier, literal
from inventory.warehouse.inlining import inline_steps
from inventory.warehouse.row import STORE, Row

Tables = Mapping[str, type[Row]]
# DuckDB shows the parse tree of a query only, so a definition's head is cut off first.
_DEFINITION = re.compile(r"(?ims)^create (?P<what>view|macro) .*?\sas\b(?P<table>\s+table\b)?")
_COLUMNS_OF_VIEWS = """select table_name, list(column_name) from duckdb_columns()
    where database_name = current_database() and schema_name = 'main' group by all"""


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


@cache
def _parser() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1})


@cache
def _mentioned(sql: str) -> tuple[list[str], list[str]]:
    """The tables, and the views and macros, that a query or the body of a view or macro names."""
    if head := _DEFINITION.search(sql):
        is_expression = head["what"].lower() == "macro" and not head["table"]
        sql = "select " * is_expression + sql[head.end() :]
    nodes: list[dict[str, Any]] = []
    ((tree,),) = _parser().cursor().execute("select json_serialize_sql(?)", [sql]).fetchall()
    json.loads(tree, object_hook=nodes.append)
    if nodes[-1]["error"]:
        raise ValueError(f"{nodes[-1]['error_message']} in: {sql}")
    own_steps = {node["key"].lower() for node in nodes if node.keys() == {"key", "value"}}
    relations = [node for node in nodes if node.get("type") == "BASE_TABLE"]
    tables = [node["table_name"].lower() for node in relations if node["schema_name"].lower() == STORE]
    views = [node["table_name"].lower() for node in relations if node["schema_name"].lower() != STORE]
    called = [node["function_name"].lower() for node in nodes if "function_name" in node]
    known = sql_objects()
    objects = [name for name in views if name in known and name not in own_steps]
    objects += [name for name in called if name in known and not known[name].is_view]
    return list(dict.fromkeys(tables)), list(dict.fromkeys(objects))


def tables_behind(sql: str) -> set[str]:
    """The tables that a query reads, directly or through views and macros."""
    tables, objects = _mentioned(sql)
    return set(tables).union(*(tables_behind(sql_objects()[name].sql) for name in objects))


def describe_column(view: str, column: str, tables: Tables) -> str | None:
    """A view's own description of a column, else that of the first table or view it reads that has one."""
    source = sql_objects()[view]
    if column in source.column_descriptions:
        return source.column_descriptions[column]
    stored, objects = _mentioned(source.sql)
    for name in stored:
        if name in tables and column in (fields := tables[name].model_fields):
            return fields[column].description
    return next(filter(None, (describe_column(name, column, tables) for name in objects)), None)


def create_objects(
    connection: duckdb.DuckDBPyConnection, tables: Tables, only: Container[str] | None = None
) -> None:
    """Create or replace every view and macro, or `only` some, with comments on them and on the tables."""
    chosen = {name: source for name, source in sql_objects().items() if only is None or name in only}
    needs = {name: set(_mentioned(source.sql)[1]) - {name} for name, source in chosen.items()}
    connection.begin()
    for name in TopologicalSorter(needs).static_order():
        source = sql_objects()[name]
        sql = source.sql if source.is_view else inline_steps(source.sql)
        connection.execute(re.sub(r"(?im)^create (view|macro)", r"create or replace \1", sql))
    comments = []
    columns = dict(connection.execute(_COLUMNS_OF_VIEWS).fetchall())
    for name, source in chosen.items():
        is_table_macro = re.search(r"(?i)\)\s+as\s+table\b", source.sql)
        what = "view" if source.is_view else "macro table" if is_table_macro else "macro"
        comments.append(f"comment on {what} {name} is {literal(source.description)}")
        for column in columns[name] if source.is_view else ():
            if description := describe_column(name, column, tables):
                comments.append(f"comment on column {name}.{identifier(column)} is {literal(description)}")
    for name, table in tables.items():
        comments.append(f"comment on table store.{name} is {literal(' '.join(str(table.__doc__).split()))}")
        for column, field in table.model_fields.items():
            comments.append(
                f"comment on column store.{name}.{identifier(column)} is {literal(field.description)}"
            )
    # Planning takes most of the time of these two thousand statements, and gains them nothing.
    connection.execute(";\n".join(["pragma disable_optimizer", *comments, "pragma enable_optimizer"]))
    connection.commit()
