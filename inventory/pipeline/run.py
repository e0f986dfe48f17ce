"""One build from start to end: copy, update, stage the exports, rename."""

import datetime as dt
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ingest.errors import InputError
from inventory.config.model import Config, check_config
from inventory.config.paths import ConfigFile, WarehouseFiles
from inventory.pipeline import log, registry
from inventory.pipeline.changes import summary
from inventory.pipeline.draft import damage_in, opened_copy
from inventory.pipeline.exporting import ExportRecord, configured_exports, stage_exports
from inventory.pipeline.final_checks import plan_checks, prepare_checks, run_checks
from inventory.pipeline.history import last_recipe, record_build, record_changes, snapshot
from inventory.pipeline.loading import has_unread_files, load_kind
from inventory.pipeline.manifest import Manifest
from inventory.pipeline.notes import show_new_notes, stored_notes
from inventory.pipeline.outcome import BuildOptions, BuildResult
from inventory.pipeline.planning import PlannedLoad, plan_loads
from inventory.pipeline.plugin import Kind
from inventory.pipeline.staging import (
    Staging,
    clear_drafts,
    machine_faults_explained,
    publish_draft,
    set_aside_damaged,
)
from inventory.pipeline.state import AUDIT_TABLES, BuildState
from inventory.pipeline.stepping import build_order, drop_retired_steps, is_due, run_step
from inventory.version import code_hash
from inventory.warehouse.memory import release_freed_memory
from inventory.warehouse.row import table_name

Loads = dict[str, list[PlannedLoad]]
"""By the name of their kind."""


def _tables_that_may_change(state: BuildState, loads: Loads) -> set[str]:
    tables: set[str] = set()
    for node in build_order():
        is_reached = not tables.isdisjoint(map(table_name, node.reads))
        if isinstance(node, Kind):
            runs = bool(loads[node.name]) and (is_reached or has_unread_files(state, node, loads[node.name]))
        else:
            runs = is_reached or is_due(state, node)
        if runs:
            tables.update(map(table_name, node.writes), AUDIT_TABLES)
    return tables


def _timed(state: BuildState, label: str, work: Callable[..., bool], *arguments: object) -> None:
    started = time.perf_counter()
    ran = work(state, *arguments)
    state.flush()
    if ran:
        release_freed_memory()
        state.timings_s[label] = round(time.perf_counter() - started, 3)


def _update(state: BuildState) -> bool:
    """Bring the draft's rows up to date, and check them. True if it now differs from what was copied."""
    statuses = """select owner, status from store.source_files
        union all select source_file, accepted::text from store.lost_files order by all"""
    before = (dict(state.units), state.connection.execute(statuses).fetchall())
    old_notes = stored_notes(state.connection)
    drop_retired_steps(state)
    planned, checks = plan_loads(state), plan_checks(state)
    loads = {name: [one for one in planned if one.source.kind == name] for name in registry.kinds()}
    prepare_checks(state, checks, _tables_that_may_change(state, loads))
    try:
        for node in build_order():
            if isinstance(node, Kind):
                _timed(state, f"read {node.name}", load_kind, node, loads[node.name])
            else:
                _timed(state, node.name, run_step, node)
        _timed(state, "final checks", run_checks, checks)
    except InputError:
        show_new_notes(state.connection, {*old_notes, *state.remarks})  # they may explain the failure
        raise
    show_new_notes(state.connection, {*old_notes, *state.remarks})
    state.save_units()
    return before != (state.units, state.connection.execute(statuses).fetchall())


def _original(files: WarehouseFiles, config: Config, options: BuildOptions, earlier: Manifest) -> Path | None:
    """The warehouse to start from. `--full` replaces a damaged one, starting from the previous if it can."""
    if not files.published.exists():
        return None
    damage = None if earlier.vouches_for(files) else damage_in(files.published, files, config.build.memory_mb)
    if damage is None:
        return files.published
    if not options.full:
        raise damage
    can_use_previous = files.previous.exists() and not damage_in(
        files.previous, files, config.build.memory_mb
    )
    if any(source.keep for source in config.sources):
        which = f"are not in {files.previous.name}" if can_use_previous else "were in the damaged warehouse"
        log.warn("damaged", f"Kept rows that {which} cannot be recovered without their files.")
    return files.previous if can_use_previous else None


def _build_draft(state: BuildState, started: dt.datetime) -> tuple[bool, bool]:
    """Update the draft and record the build. Gives whether anything changed, and whether any data did."""
    connection, every_table = state.connection, registry.tables().keys()
    recipe, data_before = last_recipe(connection), state.tables_hash(every_table)
    with snapshot(state) as before:
        has_changed = _update(state)
    if not (has_changed or state.options.full or recipe != (code_hash(), state.config.file.text)):
        return False, False
    data_changed = data_before != state.tables_hash(every_table)
    record_changes(state, before, data_changed)
    record_build(state, started)
    if state.number > 1:
        log.summary("changes", summary(connection, state.number), log.INFO)
    return True, data_changed


def run_build(
    file: ConfigFile, files: WarehouseFiles, options: BuildOptions, earlier: Manifest, save_config: bool
) -> BuildResult:
    """The caller holds the lock. Until the renames at the end, nothing that a user reads is touched."""
    started = dt.datetime.now(dt.UTC)
    config = check_config(file)
    with machine_faults_explained(files.published.parent), Staging("building") as staging:
        try:
            clear_drafts(files)
            original = _original(files, config, options, earlier)
            with opened_copy(original, files.draft, config.build.memory_mb, options.full) as connection:
                state = BuildState(config, options, connection, earlier)
                changed, data_changed = _build_draft(state, started)
                protected = [file.path, files.published, files.previous, *map(Path, state.manifest.files)]
                record = ExportRecord(state.sha256, earlier.export_notes, notes=state.manifest.export_notes)
                exports = configured_exports(config, options.report)
                stage_exports(connection, exports, file.root, staging, protected, record)
                connection.execute("checkpoint")
            written = () if options.dry_run else tuple(staging.staged)
            if save_config:
                staging.stage(file.path).write_text(file.text, encoding="utf-8", newline="")
                staging.sync()
            if not options.dry_run:
                # Without a manifest, the next build repairs whatever a kill between the renames leaves.
                files.manifest.unlink(missing_ok=True)
                if original != files.published and files.published.exists():
                    set_aside_damaged(files)
                if changed:
                    publish_draft(files, data_changed)
                staging.commit()
        finally:
            clear_drafts(files)
    if not options.dry_run:
        _save_manifest(state, files, written)
    result = BuildResult(
        files.published, changed and not options.dry_run, written, tuple(state.skipped), state.n_rejected
    )
    _summarise(result, options, (dt.datetime.now(dt.UTC) - started).total_seconds())
    return result


def _save_manifest(state: BuildState, files: WarehouseFiles, exports: Sequence[Path]) -> None:
    try:
        for path in exports:
            state.manifest.sha256(path)
        state.manifest.complete = not state.skipped
        state.manifest.save(state.config.file, files)
    except OSError as error:
        log.warn("manifest", f"The next build will have to check every file again: {error}")


def _summarise(result: BuildResult, options: BuildOptions, seconds: float) -> None:
    name = result.warehouse.name
    what = "Dry run: nothing was changed" if options.dry_run else f"Published {name}"
    parts = [what if result.published or options.dry_run else f"{name} is up to date"]
    parts += [f"{len(result.exports)} files exported"] * bool(result.exports)
    parts += [f"{result.n_rejected} values or rows rejected (see rejected_rows)"] * bool(result.n_rejected)
    parts += [f"{len(result.skipped)} skipped"] * bool(result.skipped)
    log.info("done", f"{'; '.join(parts)} ({seconds:.1f} s)", seconds=seconds, **vars(result))
