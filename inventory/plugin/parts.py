"""The parts that a subject registers. The build orders them by the tables they read and write."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ingest.reading import Reading
from ingest.rules import Suite
from inventory.plugin.contexts import ExportContext, Finder, Load, LoadContext, StepContext
from inventory.plugin.options import ExportOptions, Settings, Source
from inventory.warehouse.row import Row

Tables = Sequence[type[Row]]


def one_load_per_file(source: Source, finder: Finder) -> list[Load]:
    """The usual plan."""
    return [Load((path,)) for path in finder.find(source.files)]


@dataclass(frozen=True)
class Kind:
    """A kind of `[[source]]`.

    Where a table has them and the frame lacks them, the build fills `study`, `source_file` and `simulated`.
    It fills blank `biome` and `ecoregion` from the source, else, like `season`, with 'all'.
    A frame's `line` column is dropped where the table has none; any other unknown column is a bug.
    """

    name: str
    summary: str
    options: type[Source]
    read: Callable[[Load, Any, LoadContext], Reading]
    """Takes the load, the source's `options` and the context. A module-level function, so it pickles."""
    writes: Tables
    suite: Suite = field(default_factory=dict)
    plan: Callable[[Any, Finder], list[Load]] = one_load_per_file
    prepare: Callable[[StepContext], Any] | None = None
    """Queries `reads` once for the readers. The files are read again when those or `settings` change."""
    reads: Tables = ()
    settings: Sequence[type[Settings]] = ()
    parallel: bool = False
    """Read the loads in worker processes, or on the config's cluster."""


@dataclass(frozen=True)
class Step:
    """An estimator's place in the build. It reruns when a table it reads or a setting changes.

    It is skipped, and its rows dropped, while all the tables it reads are empty, unless `always`.
    """

    name: str
    run: Callable[[StepContext], None]
    reads: Tables
    writes: Tables
    settings: Sequence[type[Settings]] = ()
    always: bool = False


@dataclass(frozen=True)
class Export:
    """A format of `[[export]]`."""

    name: str
    summary: str
    options: type[ExportOptions]
    write: Callable[[Any, ExportContext], None]


@dataclass(frozen=True)
class Subject:
    """What `inventory/<subject>/subject.py` exposes as `SUBJECT`."""

    kinds: Sequence[Kind] = ()
    steps: Sequence[Step] = ()
    exports: Sequence[Export] = ()
    demo: Callable[[Path], str] | None = None
    """Writes simulated files into the demo's folder, and returns their `[[source]]` tables as TOML."""
