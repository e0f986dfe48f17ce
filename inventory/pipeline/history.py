"""Records each build, and the factors that it changed."""

import datetime as dt
import json
import platform
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import duckdb
import pandas as pd
import pyarrow as pa

from ingest.errors import InputError
from inventory.pipeline import log
from inventory.pipeline.changes import PLACE, move_in_words
from inventory.pipeline.state import BuildState
from inventory.version import code_hash, package_version
from inventory.warehouse.migrations import format_version
from inventory.warehouse.objects import tables_behind
from inventory.warehouse.queries import insert_rows

_SNAPSHOT = {
    "factors": """
        select biome, ecoregion, season, mce_class, species, ef_g_per_kg from emission_factors
        where mce_class = 'all' or (ecoregion = 'all' and season = 'all')""",
    "evidence": """
        select source_file, biome, species, sum(hash(
            study, platform, fire, ecoregion, season, mce, ef_g_per_kg, sd_g_per_kg, n, scale_se_fraction
        ))::text as content
        from measured_factors where not simulated group by all
        union all
        select source_file, biome, 'NOx', sum(hash(ecoregion, season, ratio, ratio_se))::text
        from store.nox_shapes where not simulated group by all""",
}
# A factor is moved by its own species in its own biome first; failing that, by what it borrows from.
_COMPARE = """
insert into store.factor_changes by name
with differing as (
    (from evidence_before except from evidence_after) union (from evidence_after except from evidence_before)
),
culprits as (
    select biome, species, list_sort(list(distinct source_file)) as files
    from differing
    group by grouping sets ((biome, species), (biome), (species), ())
),
moved as (
    select biome, ecoregion, season, mce_class, species,
        old.ef_g_per_kg as before_g_per_kg, new.ef_g_per_kg as after_g_per_kg,
        coalesce(new.ef_g_per_kg, 0) / nullif(old.ef_g_per_kg, 0) - 1 as relative_change
    from factors_before as old
    full join factors_after as new using (biome, ecoregion, season, mce_class, species)
    where coalesce(abs(new.ef_g_per_kg - old.ef_g_per_kg) > 1e-9 * old.ef_g_per_kg, true)
)
select 'build' as owner, $build as build, moved.*, own.files is not null as own_evidence_changed,
    coalesce(
        array_to_string(coalesce(own.files, biomes.files, kin.files, anything.files), ', '),
        'the settings, or the version of Emberbase'
    ) as moved_by
from moved
left join culprits as own on own.biome = moved.biome and own.species = moved.species
left join culprits as biomes on biomes.biome = moved.biome and biomes.species is null
left join culprits as kin on kin.biome is null and kin.species = moved.species
left join (select files from culprits where biome is null and species is null) as anything on true
"""
_SHOWN = 5
_LEAST_KEPT = 0.001
"""Smaller relative moves of earlier builds are deleted: each change of evidence makes thousands."""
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


@dataclass(frozen=True)
class Snapshot:
    """The factors and their evidence before the update."""

    version: str
    rows: "Future[dict[str, pa.Table]]"


def _version(state: BuildState) -> str:
    return state.tables_hash(tables_behind(_SNAPSHOT["factors"]))


def _read(connection: duckdb.DuckDBPyConnection) -> dict[str, pa.Table]:
    return {name: connection.sql(query).to_arrow_table() for name, query in _SNAPSHOT.items()}


@contextmanager
def snapshot(state: BuildState) -> Iterator[Snapshot]:
    """Read the factors as they are now, in a transaction of their own, while the update goes ahead."""

    def read_and_close() -> dict[str, pa.Table]:
        with cursor:
            return _read(cursor) if state.number > 1 else {}

    cursor = state.connection.cursor()
    cursor.execute("begin; from store.builds limit 0")  # a transaction takes its view at its first query
    with ThreadPoolExecutor(1) as thread:
        state.background_queries.append(rows := thread.submit(read_and_close))
        yield Snapshot(_version(state), rows)


def _compare(state: BuildState, before: Snapshot) -> int:
    connection = state.connection
    for when, tables in (("after", _read(connection)), ("before", before.rows.result())):
        for name, rows in tables.items():
            connection.register(f"{name}_{when}", rows)
    return connection.execute(_COMPARE, {"build": state.number}).fetchall()[0][0]


def record_changes(state: BuildState, before: Snapshot, data_changed: bool) -> None:
    """Add this build's rows to `factor_changes`, and stop the build if a factor passes `max_change`."""
    watched = _watched_species(state)
    if state.number == 1:
        return
    if data_changed:
        small = "delete from store.factor_changes where abs(relative_change) < ?"
        state.connection.execute(small, [_LEAST_KEPT])
    count = _compare(state, before) if before.version != _version(state) else 0
    largest = f"\n{_largest(state, 0, [])}".rstrip() if state.options.dry_run else ""
    log.detail("changes", f"{count} factors moved, came or went.{largest}", log.INFO, count=count)
    limit = state.config.build.max_change
    if limit and not state.options.accept_changes and (beyond := _largest(state, limit, watched)):
        cause = (
            f"factors would move by more than max_change ({limit:.0%}), so nothing was published:\n{beyond}"
        )
        fix = "Check those sources. If the change is right, build with --accept-changes."
        raise InputError(state.config.file.path, cause, fix)


def _watched_species(state: BuildState) -> list[str]:
    watched = []
    for name in state.config.build.gate_species:
        if (species := state.connection.execute("select species_named(?)", [name]).fetchall()[0][0]) is None:
            cause = f"gate_species holds the unknown species {name!r}"
            raise InputError(state.config.file.path, cause, state.config.species.advice(name))
        watched.append(species)
    return watched


def _largest(state: BuildState, limit: float, species: list[str]) -> str:
    query = f"""
        select species, {PLACE}, before_g_per_kg, after_g_per_kg, moved_by
        from store.factor_changes
        where build = $3 and abs(relative_change) > $1
            and (len($2::text[]) = 0 or list_contains($2::text[], species))
        order by abs(relative_change) desc, species, biome, ecoregion, season, mce_class
        limit {_SHOWN}"""
    rows = state.connection.execute(query, [limit, species, state.number]).fetchall()
    return "\n".join(f"  {move_in_words(*move)} ({cause})" for *move, cause in rows)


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
        "build": state.number,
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
