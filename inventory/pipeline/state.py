"""What the parts of one build share, and the record of which unit wrote which rows."""

import json
from collections.abc import Iterable, Mapping, Sequence, Set
from concurrent.futures import Future
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from ingest.errors import InputError
from ingest.reading import Reject
from ingest.validation import Outcome
from inventory.config.model import Config
from inventory.pipeline import log
from inventory.pipeline.content import hash_rows
from inventory.pipeline.manifest import Manifest, digest
from inventory.pipeline.notes import rejects_message
from inventory.pipeline.outcome import BuildOptions
from inventory.pipeline.plugin import Kind, Step
from inventory.version import code_hash
from inventory.warehouse.queries import insert_rows
from inventory.warehouse.row import table_name

CONFIG_OWNER = "config"
AUDIT_TABLES = ("rejected_rows", "validation_results", "build_notes", "source_files")
_MESSAGES_SHOWN = 12
_MOST_PENDING_REJECTS = 20_000


@dataclass(frozen=True)
class Unit:
    """A load or a step, as `store.build_units` records it."""

    fingerprint: str
    tables: str = ""
    complete: bool = True
    options_hash: str = ""
    content_hashes: str | None = None

    def version_of(self, table: str) -> str:
        """Changes whenever the unit's rows in the table do."""
        return self.options_hash + json.loads(self.content_hashes or "{}").get(table, self.fingerprint)


@dataclass
class BuildState:
    """One build in progress, on the draft."""

    config: Config
    options: BuildOptions
    connection: duckdb.DuckDBPyConnection
    earlier: Manifest
    manifest: Manifest = field(default_factory=Manifest)
    number: int = 1
    """This build's number, if it publishes."""
    units: dict[str, Unit] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    timings_s: dict[str, float] = field(default_factory=dict)
    background_queries: list[Future[Any]] = field(default_factory=list)
    n_rejected: int = 0
    remarks: set[str] = field(default_factory=set)
    """This build's notes that a person is not shown."""
    _pending: dict[str, list[dict[str, object]]] = field(default_factory=dict)
    _pending_rejects: list[tuple[object, ...]] = field(default_factory=list)
    _rejected: dict[tuple[str, str], tuple[int, Reject]] = field(default_factory=dict)
    """The count and the first of the rejects of each owner and file."""
    _messages: int = 0

    def __post_init__(self) -> None:
        query = f"select owner, {', '.join(column.name for column in fields(Unit))} from store.build_units"
        self.units = {owner: Unit(*rest) for owner, *rest in self.connection.execute(query).fetchall()}
        self.number = self.connection.execute(
            "select coalesce(max(build), 0) + 1 from store.builds"
        ).fetchall()[0][0]

    def sha256(self, path: Path) -> str | None:
        """The hash of a file as this build first saw it; None if it is absent."""
        if seen := self.manifest.files.get(str(path)):
            return seen[1]
        try:
            return self.manifest.sha256(path, self.earlier)
        except OSError as error:
            cause = f"the file cannot be read ({error.strerror})"
            raise InputError(path, cause, "Restore it, or check its permissions.") from None

    def settings_hash(self, node: Kind | Step) -> str:
        """A hash of the code, and of what the config says to a kind or step."""
        return digest(
            code_hash(),
            self.config.top.model_dump(include={"species"}),
            list(self.config.top.fuels.items()),
            [self.config.settings[model.section].model_dump_json() for model in node.settings],
        )

    def tables_hash(self, names: Set[str]) -> str:
        """A hash that changes whenever the rows of any of the tables do."""
        return digest(
            {
                f"{name} {owner}": unit.version_of(name)
                for owner, unit in self.units.items()
                for name in names & set(unit.tables.split())
            }
        )

    def fingerprint_of(self, node: Kind | Step) -> str:
        """A hash of all that a kind or step depends on, beside a load's own files and options."""
        names = {table_name(table) for table in node.reads} - {table_name(table) for table in node.writes}
        return digest(self.settings_hash(node), self.tables_hash(names))

    def has_rows(self, names: Set[str], apart_from: Sequence[str] = ()) -> bool:
        """True if any of the tables has rows of an owner that is not listed."""
        units = (unit for owner, unit in self.units.items() if owner not in apart_from)
        return any(names & set(unit.tables.split()) for unit in units)

    def is_current(self, owner: str, fingerprint: str) -> bool:
        """True if the unit's rows in the draft are what it would write now."""
        unit = self.units.get(owner)
        return (
            not self.options.full and unit is not None and unit.complete and unit.fingerprint == fingerprint
        )

    def record_hashes(self, tables_by_owner: Mapping[str, Sequence[str]]) -> None:
        """Give the units the hashes of their rows in these tables, with one query a table."""
        names = {name for names in tables_by_owner.values() for name in names}
        owners = {name: [one for one, own in tables_by_owner.items() if name in own] for name in names}
        by_table = {name: hash_rows(self.connection, name, owners[name]) for name in names}
        for owner, own in tables_by_owner.items():
            hashes = json.dumps({name: by_table[name][owner] for name in own})
            self.units[owner] = replace(self.units[owner], content_hashes=hashes)

    def drop(self, owners: Iterable[str]) -> None:
        """Delete the units' rows."""
        dropped = {owner: self.units.pop(owner) for owner in list(owners) if owner in self.units}
        tables = {name for unit in dropped.values() for name in unit.tables.split()}
        for name in sorted(tables.union(AUDIT_TABLES)) if dropped else ():
            self.connection.execute(
                f"delete from store.{name} where owner in (select unnest(?))", [[*dropped]]
            )

    def record(self, table: str, owner: str, **row: object) -> None:
        """Queue an audit row until `flush`."""
        self._pending.setdefault(table, []).append({"owner": owner, **row})

    def note(self, owner: str, origin: str, text: str) -> None:
        self.record("build_notes", owner, origin=origin, note=text)
        self._show("note", f"{origin}: {text}", origin=origin)

    def record_outcome(self, owner: str, source_file: str, suite: str, outcome: Outcome) -> None:
        """Queue a row of `validation_results`."""
        self.record(
            "validation_results",
            owner,
            source_file=source_file,
            suite=suite,
            expectation=outcome.rule.expectation,
            column_name=outcome.rule.column,
            rule=outcome.rule.reason,
            success=not outcome.n_failed,
            n_checked=outcome.n_checked,
            n_failed=outcome.n_failed,
        )

    def reject(self, owner: str, source_file: str, rejects: Sequence[Reject]) -> None:
        if not rejects:
            return
        self._pending_rejects += [(owner, source_file, r.line, r.column, r.value, r.reason) for r in rejects]
        count, first = self._rejected.get((owner, source_file), (0, rejects[0]))
        self._rejected[owner, source_file] = (count + len(rejects), first)
        if len(self._pending_rejects) > _MOST_PENDING_REJECTS:
            self._insert_rejects()

    def _insert_rejects(self) -> None:
        columns = ["owner", "source_file", "line", "column_name", "value", "reason"]
        insert_rows(self.connection, "rejected_rows", pd.DataFrame(self._pending_rejects, columns=columns))
        self._pending_rejects = []

    def take_back(self, owner: str, tables: Iterable[str]) -> None:
        """Delete what a load wrote before it turned out to be bad."""
        self._insert_rejects()
        self._rejected = {key: value for key, value in self._rejected.items() if key[0] != owner}
        self.units[owner] = Unit("", " ".join(tables))
        self.drop([owner])

    def refuse(self, owner: str, source_file: str, error: InputError) -> None:
        """Stop the build, or under `--skip-bad` record what was skipped."""
        if not self.options.skip_bad:
            raise error
        self.skipped.append(source_file)
        self.record("rejected_rows", owner, source_file=source_file, reason=f"skipped: {error}")
        log.warn("skipped", f"Skipped {error}", file=source_file, cause=error.cause, fix=error.fix)

    def _show(self, event: str, message: str, **details: object) -> None:
        self._messages += 1
        if self._messages <= _MESSAGES_SHOWN:
            log.detail(event, message, log.WARNING, **details)

    def flush(self) -> None:
        """End one kind or step: write its audit rows, and count the messages that were held back."""
        for (_, source_file), (count, first) in self._rejected.items():
            self.n_rejected += count
            self._show("rejected", rejects_message(source_file, count, first), file=source_file, count=count)
        self._rejected.clear()
        self._insert_rejects()
        if (hidden := self._messages - _MESSAGES_SHOWN) > 0:
            log.detail(
                "more", f"{hidden} more like these are in build_notes and rejected_rows.", count=hidden
            )
        self._messages = 0
        for table, rows in self._pending.items():
            insert_rows(self.connection, table, pd.DataFrame(rows))
        self._pending.clear()

    def save_units(self) -> None:
        self.connection.execute("delete from store.build_units")
        rows = pd.DataFrame([{"owner": owner, **vars(unit)} for owner, unit in self.units.items()])
        insert_rows(self.connection, "build_units", rows)
