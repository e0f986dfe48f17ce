"""What the build hands to readers, steps and exports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar

import pandas as pd
import pyarrow as pa

from ingest.errors import InputError
from ingest.reading import Reject
from ingest.vocabulary.species import Vocabulary
from inventory.plugin.options import Settings
from inventory.warehouse.row import Row

S = TypeVar("S", bound=Settings)
Rows: TypeAlias = pd.DataFrame | pa.Table


@dataclass(frozen=True)
class Load:
    """Files that are read, replaced and skipped together. Usually one file."""

    paths: tuple[Path, ...]
    name: str = ""
    """Tells apart the loads of one source that begin with the same file, such as a log's burns."""
    detail: Mapping[str, Any] = field(default_factory=dict)
    """Plain values that the reader needs beside the files. A change in them reloads the files."""


class Finder(Protocol):
    """Expands a source's patterns, and remembers them so that an idle build can tell when they change."""

    @property
    def root(self) -> Path:
        """The config's folder."""

    def find(self, patterns: Sequence[str], base: Path | None = None) -> list[Path]:
        """Sorted absolute paths, relative to `base` or the root. No match is an error, unless `keep`."""


@dataclass(frozen=True)
class LoadContext:
    """What a reader may depend on beside its files. It is pickled to workers."""

    species: Vocabulary
    fuels: Mapping[str, str] = field(default_factory=dict)
    """The config's `[fuels]`, for `ingest.vocabulary.keys.biome_of_fuel`."""
    prepared: Any = None
    """What the kind's `prepare` returned. None under `emberbase check`, which has no warehouse."""


class Queries(Protocol):
    """Reads the warehouse: tables as `store.<name>`, views by name, users' text only as parameters."""

    def frame(self, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
        """The result of a query. Stored order is arbitrary, so sort whatever order could affect."""

    def batches(self, sql: str, parameters: Sequence[Any] = (), rows: int = 500_000) -> pa.RecordBatchReader:
        """A large result in pieces. It is safe to write while reading them."""


class StepContext(Queries, Protocol):
    """A step may query only the tables it declares in `reads` and `writes`, directly or through views."""

    @property
    def species(self) -> Vocabulary:
        """The built-in species and the config's."""

    def settings(self, model: type[S]) -> S:
        """One of the config tables that the step declares."""

    def write(self, table: type[Row], rows: Rows) -> None:
        """Append rows, by column name. `owner` is filled in; an absent nullable column is NULL."""

    def write_query(self, table: type[Row], sql: str, parameters: Sequence[Any] = ()) -> None:
        """Append a query's rows without passing them through Python."""

    def note(self, text: str) -> None:
        """Tell the user something, on screen and in `build_notes`."""

    def reject(self, source_file: str, rejects: Sequence[Reject]) -> None:
        """Record rows that the step had to leave out."""

    def refuse(self, error: InputError) -> None:
        """Stop the build with exit 2. Under `--skip-bad` it returns, and the step goes on with the rest."""


class ExportContext(Queries, Protocol):
    """Files are staged, and renamed into place only when every export has succeeded."""

    def stage(self, suffix: str = "") -> Path:
        """Where to write the export, or with a suffix such as `.origins.csv` a sidecar beside it."""

    def input(self, path: str) -> Path:
        """A file that the export reads, such as `base`. A change in it makes the next build export again."""

    def note(self, text: str) -> None:
        """Tell the user something."""
