"""Orders kinds and steps by their tables, and runs a step whose inputs have changed."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import AbstractContextManager
from graphlib import TopologicalSorter
from typing import Any

from estimators.threads import one_blas_thread
from ingest.errors import InputError
from ingest.reading import Reject
from ingest.vocabulary.species import Vocabulary
from inventory.pipeline import log, progress, registry
from inventory.pipeline.content import MOST_ROWS_HASHED, hash_values
from inventory.pipeline.manifest import digest
from inventory.pipeline.plugin import Kind, Rows, S, Step, T
from inventory.pipeline.state import BuildState, Unit
from inventory.warehouse.memory import small_cache
from inventory.warehouse.objects import tables_behind
from inventory.warehouse.queries import Reader, insert_query, insert_rows
from inventory.warehouse.row import Row, table_name

_PART_MARK = "/"


def step_owner(step: Step) -> str:
    """The `owner` of a step's rows."""
    return f"step {step.name}"


def build_order() -> list[Kind | Step]:
    """Every kind and step, each after all that write what it reads."""
    nodes: list[Kind | Step] = [*registry.kinds().values(), *registry.steps()]
    after = {
        i: [j for j, other in enumerate(nodes) if j != i and set(node.reads) & set(other.writes)]
        for i, node in enumerate(nodes)
    }
    return [nodes[i] for i in TopologicalSorter(after).static_order()]


class _Writer:
    """The `PartContext`: writes the rows and notes of one owner."""

    def __init__(self, state: BuildState, node: Kind | Step, owner: str) -> None:
        self._state, self._node, self._owner = state, node, owner
        self._n_written: Counter[str] = Counter()
        self.refused: list[str] = []

    @property
    def species(self) -> Vocabulary:
        return self._state.config.species

    def settings(self, model: type[S]) -> S:
        found = self._state.config.settings[model.section]
        if model not in self._node.settings or not isinstance(found, model):
            raise RuntimeError(f"{self._node.name} uses [{model.section}] without declaring it")
        return found

    def _writable(self, table: type[Row]) -> str:
        if table not in self._node.writes:
            raise RuntimeError(f"{self._node.name} writes {table_name(table)} without declaring it")
        return table_name(table)

    def write(self, table: type[Row], rows: Rows) -> None:
        name = self._writable(table)
        self._n_written[name] += insert_rows(self._state.connection, name, rows, self._owner)

    def progress(self, items: Iterable[T], total: int, label: str) -> Iterator[T]:
        return progress.track(items, total, label)

    def note(self, text: str) -> None:
        self._state.note(self._owner, self._node.name, text)

    def remark(self, text: str) -> None:
        self.note(text)
        self._state.remarks.add(f"{self._node.name}: {text}")

    def reject(self, source_file: str, rejects: Sequence[Reject]) -> None:
        self._state.reject(self._owner, source_file, rejects)

    def refuse(self, error: InputError) -> None:
        self._state.refuse(self._owner, error.place, error)
        self.refused.append(error.place)

    def record(self, fingerprint: str) -> dict[str, list[str]]:
        """Record the unit, and give the tables whose rows of it are worth hashing, by owner."""
        written = sorted(+self._n_written)
        self._state.units[self._owner] = Unit(
            digest(fingerprint, self.refused) if self.refused else fingerprint,
            " ".join(written),
            complete=not self.refused,
        )
        return {self._owner: [name for name in written if self._n_written[name] <= MOST_ROWS_HASHED]}


class DraftContext(_Writer, Reader):
    """The `StepContext` of one step, or of a kind's `prepare`."""

    def __init__(self, state: BuildState, node: Kind | Step, owner: str) -> None:
        _Writer.__init__(self, state, node, owner)
        Reader.__init__(self, state.connection)
        self._parts_named: set[str] = set()
        self._to_hash: dict[str, list[str]] = {}

    def check(self, sql: str) -> None:
        # An undeclared input would leave the step stale when that input changes.
        declared = {table_name(table) for table in (*self._node.reads, *self._node.writes)}
        queried = tables_behind(sql)
        if undeclared := queried - declared:
            raise RuntimeError(f"{self._node.name} reads {sorted(undeclared)} without declaring them")
        # A step must not see rows of the last build, since a full build would not have them.
        units = self._state.units
        self._state.drop(part for part in self.old_parts() if queried & set(units[part].tables.split()))

    def write_query(self, table: type[Row], sql: str, parameters: Sequence[Any] = ()) -> None:
        self.check(sql)
        name = self._writable(table)
        self._n_written[name] += insert_query(self.connection, name, self._owner, sql, parameters)

    def small_cache(self) -> AbstractContextManager[None]:
        wait(self._state.background_queries)  # they may need all of the memory
        return small_cache(self.connection, self._state.config.build.memory_mb)

    def part(self, key: str, run: Callable[..., None], *inputs: object) -> None:
        owner = f"{self._owner}{_PART_MARK}{digest(key)[:12]}"
        if owner in self._parts_named:
            raise RuntimeError(f"{self._node.name} has two parts named {key!r}")
        self._parts_named.add(owner)
        fingerprint = hash_values(self._state.settings_hash(self._node), *inputs)
        if not self._state.is_current(owner, fingerprint):
            self._state.drop([owner])
            writer = _Writer(self._state, self._node, owner)
            run(writer, *inputs)
            self._to_hash |= writer.record(fingerprint)
            self.refused += writer.refused

    def finish(self, fingerprint: str) -> None:
        """Record the step. Where its rows come out as before, the steps that read them need not run."""
        self._state.record_hashes(self._to_hash | self.record(fingerprint))

    def old_parts(self) -> list[str]:
        """The parts of the last build that this run has not named so far."""
        own = (owner for owner in self._state.units if owner.startswith(self._owner + _PART_MARK))
        return [owner for owner in own if owner not in self._parts_named]


def drop_retired_steps(state: BuildState) -> None:
    """Delete the rows of steps that an earlier release had."""
    current = {step_owner(step) for step in registry.steps()}
    steps = (owner for owner in state.units if owner.startswith("step "))
    state.drop(owner for owner in steps if owner.partition(_PART_MARK)[0] not in current)


def _work_of(step: Step) -> set[str]:
    return {table_name(table) for table in step.reads if not table.is_map}


def is_due(state: BuildState, step: Step) -> bool:
    """True if the step would now run, or lose its rows."""
    owner = step_owner(step)
    if owner in state.units:
        return not state.is_current(owner, state.fingerprint_of(step))
    return step.always or state.has_rows(_work_of(step))


def run_step(state: BuildState, step: Step) -> bool:
    """Bring a step's rows up to date. True if it ran."""
    owner, fingerprint = step_owner(step), state.fingerprint_of(step)
    if state.is_current(owner, fingerprint):
        return False
    state.drop([owner])
    context = DraftContext(state, step, owner)
    if runs := step.always or state.has_rows(_work_of(step), apart_from=context.old_parts()):
        log.detail("step", f"Running {step.name}", log.INFO, step=step.name)
        with one_blas_thread(), progress.bar(f"Computing {step.name.replace('_', ' ')}"):
            step.run(context)
        context.finish(fingerprint)
    state.drop(context.old_parts())
    return runs
