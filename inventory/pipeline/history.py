"""The `builds` table."""

import datetime as dt
import json
import platform

import duckdb
import pandas as pd

from inventory.pipeline.state import BuildState
from inventory.version import code_hash, package_version
from inventory.warehouse.migrations import format_version
from inventory.warehouse.queries import insert_rows

_LIBRARIES = (
    "duckdb",
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "scikit-learn",
    "great-expectations",
    "sasktran2",
)


def last_recipe(connection: duckdb.DuckDBPyConnection) -> tuple[str, str] | None:
    """The code hash and the config of the last build."""
    rows = connection.execute(
        "select code_sha256, config from store.builds order by build desc limit 1"
    ).fetchall()
    return (rows[0][0], rows[0][1]) if rows else None


def record_build(state: BuildState, started: dt.datetime) -> None:
    """Add this build."""
    connection = state.connection
    hashes = connection.execute("select source_file, sha256 from store.source_files order by all").fetchall()
    versions = {"python": platform.python_version(), **{name: package_version(name) for name in _LIBRARIES}}
    row = {
        "build": connection.execute("select coalesce(max(build), 0) + 1 from store.builds").fetchall()[0][0],
        "started": started.replace(tzinfo=None),
        "duration_s": (dt.datetime.now(dt.UTC) - started).total_seconds(),
        "status": "partial" if state.skipped else "complete",
        "emberbase_version": package_version(),
        "format_version": format_version(),
        "code_sha256": code_hash(),
        "config": state.config.file.text,
        "input_hashes": json.dumps(dict(hashes)),
        "versions": json.dumps(versions),
        "timings_s": json.dumps(state.timings_s),
    }
    insert_rows(connection, "builds", pd.DataFrame([row]), "build")
