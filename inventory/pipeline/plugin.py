"""The contract between the build and its subjects: config models, contexts, and what a subject registers.

Give each config field a `description`, since the manual lists them. See docs/extending.md.
"""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Protocol, Self, TypeAlias, TypeVar

import pandas as pd
import pyarrow as pa
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ingest.errors import InputError
from ingest.reading import Reading, Reject
from ingest.rules import Rule, Suite
from ingest.vocabulary.keys import biome_advice, find_biome
from ingest.vocabulary.species import Vocabulary
from inventory.warehouse.row import Row

Patterns = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Rows: TypeAlias = pd.DataFrame | pa.Table
Tables = Sequence[type[Row]]


def _known_biome(text: str) -> str:
    biome = find_biome(text)
    if biome is None:
        raise ValueError(f"{text!r} is not a biome. {biome_advice(text)}")
    return biome


Biome = Annotated[str, AfterValidator(_known_biome)]


class Options(BaseModel):
    """A table of the config. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Settings(Options):
    """An estimator's table, such as `[emg]`. Every field has a default."""

    section: ClassVar[str]


class Source(Options):
    """The keys that every `[[source]]` takes."""

    kind: str = Field(description="What the files are")
    files: Patterns = Field(default=[], description="Paths or globs, relative to the config")
    study: str = Field(default="", description="Name of the study; default: the first file's name")
    citation: str | None = Field(default=None, description="How to cite the study")
    doi: str | None = Field(default=None, description="The study's DOI")
    biome: Biome | None = Field(default=None, description="Biome of the rows that name none")
    ecoregion: str | None = Field(default=None, description="Ecoregion of the rows that name none")
    carbon_fraction: float | None = Field(
        default=None, gt=0, le=1, description="Carbon per dry matter, where factors come from a balance"
    )
    simulated: bool = Field(default=False, description="Keep it out of recommended factors and exports")
    keep: bool = Field(default=False, description="Keep the rows of files that have since been removed")


class Filters(Options):
    """Keys that narrow a source in time and place. Mix into a kind's `Source`, and call `select`."""

    start: dt.date | None = Field(default=None, description="First day to keep (UTC)")
    end: dt.date | None = Field(default=None, description="Last day to keep (UTC), inclusive")
    bbox: tuple[float, float, float, float] | None = Field(
        default=None, description="West, south, east, north; west above east crosses the antimeridian"
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError("start lies after end. Swap them.")
        if self.bbox:
            west, south, east, north = self.bbox
            if not (-90 <= south < north <= 90 and abs(west) <= 180 and abs(east) <= 180):
                raise ValueError("bbox is not [west, south, east, north]. Use degrees within ±180 and ±90.")
        return self

    def select(self, frame: pd.DataFrame, time: str = "time") -> pd.DataFrame:
        """The rows inside the filters. A row with no time or place stays, for validation to judge."""
        outside = pd.Series(False, index=frame.index)
        if self.start:
            outside |= pd.to_datetime(frame[time]) < pd.Timestamp(self.start)
        if self.end:
            outside |= pd.to_datetime(frame[time]) >= pd.Timestamp(self.end) + pd.Timedelta(days=1)
        if self.bbox:
            west, south, east, north = self.bbox
            too_west, too_east = frame["longitude"] < west, frame["longitude"] > east
            outside |= (too_west | too_east) if west <= east else (too_west & too_east)
            outside |= (frame["latitude"] < south) | (frame["latitude"] > north)
        return frame[~outside]


class ExportOptions(Options):
    """The keys that every `[[export]]` takes."""

    format: str = Field(description="What to write")
    path: str = Field(min_length=1, description="Where to write it, relative to the config")


S = TypeVar("S", bound=Settings)
T = TypeVar("T")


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

    def display(self, path: Path) -> str:
        """A file as `source_file` names it."""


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


class PartContext(Protocol):
    """What one part of a step may do. It cannot query: all that it depends on is passed to it."""

    @property
    def species(self) -> Vocabulary:
        """The built-in species and the config's."""

    def settings(self, model: type[S]) -> S:
        """One of the config tables that the step declares."""

    def write(self, table: type[Row], rows: Rows) -> None:
        """Append rows, by column name. `owner` is filled in; an absent nullable column is NULL."""

    def progress(self, items: Iterable[T], total: int, label: str) -> Iterator[T]:
        """The items, with a progress bar if a person is watching."""

    def note(self, text: str) -> None:
        """Tell the user something, on screen and in `build_notes`."""

    def remark(self, text: str) -> None:
        """Put a note in `build_notes` that asks nothing of the user, and so is not shown on screen."""

    def reject(self, source_file: str, rejects: Sequence[Reject]) -> None:
        """Record rows that the step had to leave out."""

    def refuse(self, error: InputError) -> None:
        """Stop the build with exit 2. Under `--skip-bad` it returns, and the step goes on with the rest."""


class StepContext(Queries, PartContext, Protocol):
    """A step may query only the tables it declares in `reads` and `writes`, directly or through views."""

    def write_query(self, table: type[Row], sql: str, parameters: Sequence[Any] = ()) -> None:
        """Append a query's rows without passing them through Python."""

    def small_cache(self) -> AbstractContextManager[None]:
        """Around work on large frames, that runs no large query: DuckDB gives up most of its memory."""

    def part(self, key: str, run: Callable[..., None], *inputs: object) -> None:
        """Call `run(part_context, *inputs)`, unless the last build did so under this key with equal inputs.

        Then that part's rows and notes stay. Parts that a run of the step does not name lose their rows.
        Inputs are frames, arrays, dataclasses, settings, plain values, and containers of these.
        """


class ExportContext(Queries, Protocol):
    """Files are staged, and renamed into place only when every export has succeeded."""

    def stage(self, suffix: str = "") -> Path:
        """Where to write the export, or with a suffix such as `.origins.csv` a sidecar beside it."""

    def input(self, path: str) -> Path:
        """A file that the export reads, such as `base`. A change in it makes the next build export again."""

    def note(self, text: str) -> None:
        """Tell the user something."""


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
    preview: Callable[[list[Reading], Any], None] | None = None
    """For `emberbase check`: changes the validated readings of all the source's files, as its steps would."""


@dataclass(frozen=True)
class Step:
    """An estimator's place in the build. It reruns when a table it reads or a setting changes.

    It is skipped, and its rows dropped, while all the tables it reads but maps are empty, unless `always`.
    """

    name: str
    run: Callable[[StepContext], None]
    reads: Tables
    writes: Tables
    settings: Sequence[type[Settings]] = ()
    always: bool = False


@dataclass(frozen=True)
class Check:
    """Rules on the finished tables, which Great Expectations runs before they are published.

    It runs whenever a table behind the query has changed. A subject lists them as `CHECKS` in `checks.py`.
    """

    name: str
    query: str
    """Gives the columns that the rules name, and others that identify a failing row."""
    rules: Sequence[Rule] = ()
    """Without rules, the query must give no rows."""
    blocking: bool = True
    """Whether a failure stops the build. Otherwise it is recorded in `validation_results` and noted."""


@dataclass(frozen=True)
class Export:
    """A format of `[[export]]`."""

    name: str
    summary: str
    options: type[ExportOptions]
    write: Callable[[Any, ExportContext], None]
