"""Validates what readers return, and writes it to the draft with its audit rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, groupby
from pathlib import Path

import pandas as pd

from ingest.errors import InputError
from ingest.reading import Reading, Reject
from ingest.validation import Outcome, validate
from inventory.pipeline import progress
from inventory.pipeline.content import MOST_ROWS_HASHED
from inventory.pipeline.defaults import repeated, with_defaults
from inventory.pipeline.planning import PlannedLoad
from inventory.pipeline.plugin import Kind
from inventory.pipeline.state import BuildState, Unit
from inventory.warehouse.queries import insert_rows
from inventory.warehouse.row import table_name

# Small loads are inserted together, since an insert costs the same for ten rows as for ten thousand.
_BATCH_BYTES = 32_000_000
_BATCH_LOADS = 100


def change_since_hashing(state: BuildState, one: PlannedLoad) -> InputError | None:
    """The error for a load whose rows may not be those of the bytes that were hashed."""
    for path in filter(state.manifest.has_changed, one.load.paths):
        if path.exists():
            fix = "Wait until it is completely written, and build again."
            return InputError(path, "the file changed while the build was reading it", fix)
        return InputError(path, "the file was deleted during the build", "Restore it, and build again.")
    return None


@dataclass
class _Tally:
    """What the pieces of one load add up to."""

    n_rows: Counter[str] = field(default_factory=Counter)
    outcomes: dict[tuple[str, int], Outcome] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def count(self, outcomes: Sequence[Outcome]) -> None:
        for new in outcomes:
            key = (new.frame, id(new.rule))
            old = self.outcomes.get(key, replace(new, n_checked=0, n_failed=0))
            self.outcomes[key] = replace(
                new, n_checked=old.n_checked + new.n_checked, n_failed=old.n_failed + new.n_failed
            )


class LoadWriter:
    """Writes the loads of one kind. Call `flush` after the last."""

    def __init__(self, state: BuildState, kind: Kind) -> None:
        self._state, self._kind = state, kind
        self._tables = {table_name(table): table for table in kind.writes}
        self._waiting: dict[str, list[tuple[str, pd.DataFrame]]] = {}
        self._waiting_bytes = 0
        self._to_hash: dict[str, list[str]] = {}

    def add(self, one: PlannedLoad, fingerprint: str, reading: Reading) -> None:
        """Store a reading piece by piece. After an InputError, none of it remains."""
        state, tally = self._state, _Tally()
        try:
            with progress.bar(f"Reading {one.names[0]}", 1, shown=bool(reading.more)) as set_done:
                for piece in chain([reading], reading.more):
                    self._add_piece(one, piece, tally)
                    set_done(piece.share_read)
            if change := change_since_hashing(state, one):
                raise change
        except InputError:
            self._insert_waiting()
            state.take_back(one.owner, tally.n_rows)
            raise
        for outcome in tally.outcomes.values():
            state.record_outcome(one.owner, one.names[0], f"{self._kind.name}.{outcome.frame}", outcome)
        for text in tally.notes:
            state.note(one.owner, one.names[0], text)
        n_rows = sum(count for name, count in tally.n_rows.items() if not self._tables[name].describes_load)
        self._record_files(one, "loaded", n_rows)
        state.units[one.owner] = Unit(fingerprint, " ".join(sorted(tally.n_rows)), True, one.options_hash)
        if tally.n_rows.total() <= MOST_ROWS_HASHED:
            self._to_hash[one.owner] = sorted(tally.n_rows)

    def add_skipped(self, one: PlannedLoad, fingerprint: str) -> None:
        """Record a load that `--skip-bad` left out."""
        self._record_files(one, "skipped", 0)
        self._state.units[one.owner] = Unit(fingerprint, complete=False)

    def flush(self) -> None:
        """Insert what is waiting, and record the hashes of the new rows."""
        self._insert_waiting()
        self._state.record_hashes(self._to_hash)

    def _add_piece(self, one: PlannedLoad, piece: Reading, tally: _Tally) -> None:
        tally.count(validate([piece], self._kind.suite)[0])
        tally.notes += piece.notes
        self._reject(one, piece.rejects)
        for name, frame in piece.frames.items():
            if not len(frame):
                continue
            if "line" not in self._tables[name].model_fields:
                frame = frame.drop(columns="line", errors="ignore")
            frame = with_defaults(frame, self._tables[name], one.source, one.names[0])
            self._waiting.setdefault(name, []).append((one.owner, frame))
            self._waiting_bytes += 8 * frame.size
            tally.n_rows[name] += len(frame)
        # Cells may hold whole arrays, which only the size of the files shows.
        self._waiting_bytes += sum(self._state.manifest.size_bytes(path) or 0 for path in one.load.paths)
        if (
            self._waiting_bytes > _BATCH_BYTES
            or max(map(len, self._waiting.values()), default=0) >= _BATCH_LOADS
        ):
            self._insert_waiting()

    def _insert_waiting(self) -> None:
        for name, waiting in self._waiting.items():
            frames = [frame.assign(owner=repeated(owner, len(frame))) for owner, frame in waiting]
            rows = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
            insert_rows(self._state.connection, name, rows)
        self._waiting, self._waiting_bytes = {}, 0

    def _reject(self, one: PlannedLoad, rejects: Sequence[Reject]) -> None:
        by_file = sorted(rejects, key=lambda reject: (reject.file or "", reject.line or 0))
        for file, own in groupby(by_file, key=lambda reject: reject.file):
            named = (name for name in one.names if file and Path(name).name == Path(file).name)
            self._state.reject(one.owner, next(named, file or one.names[0]), list(own))

    def _record_files(self, one: PlannedLoad, status: str, n_rows: int) -> None:
        for path, name, sha256 in zip(one.load.paths, one.names, one.hashes, strict=True):
            self._state.record(
                "source_files",
                one.owner,
                source_file=name,
                kind=one.source.kind,
                study=one.source.study,
                sha256=sha256,
                size_bytes=self._state.manifest.size_bytes(path),
                status=status,
                n_rows=n_rows,
                simulated=one.source.simulated,
            )
