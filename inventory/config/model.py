"""The config, checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from pydantic import Field

from ingest.errors import InputError, named
from ingest.vocabulary.species import Vocabulary, built_in_vocabulary, define_species
from inventory.config.paths import WAREHOUSE_NAME, ConfigFile
from inventory.config.problems import Locator, checked
from inventory.pipeline import registry
from inventory.pipeline.plugin import Biome, ExportOptions, LoadContext, Options, Settings, Source


class BuildSettings(Settings):
    """How the build runs. None of this changes a result."""

    section: ClassVar[str] = "build"

    max_change: float | None = Field(
        default=None,
        gt=0,
        description="Refuse to publish if a factor moves by more than this share (0.2: 20 %)",
    )
    gate_species: list[str] = Field(
        default=[], description="The species that max_change watches; default: all"
    )
    missing_files: Literal["drop", "stop"] = Field(
        default="drop",
        description="When a file that was loaded leaves a glob: `drop` its rows, or `stop` the build",
    )
    report: str | None = Field(default=None, description="Write the HTML report here with every build")
    workers: int | None = Field(
        default=None, ge=1, description="Processes that read granules; default: cores"
    )
    scheduler: str | None = Field(default=None, description="Address of a dask.distributed scheduler")
    memory_mb: int = Field(
        default=768,
        ge=128,
        description="DuckDB's memory; beyond it, it spills to disk. It uses at most one thread per 96 MB",
    )


class SpeciesEntry(Options):
    """A `[species.NAME]` table: a new species, or more aliases for a known one."""

    name: str | None = Field(default=None, description="Name in words")
    formula: str | None = Field(default=None, description="Gives the molar mass and carbon atoms")
    molar_mass_g_per_mol: float | None = Field(default=None, gt=0, description="Where there is no formula")
    carbon_atoms: float | None = Field(default=None, ge=0, description="Where there is no formula")
    category: Literal["inorganic_gas", "organic_gas", "particle", "total"] | None = Field(
        default=None, description="Default: from the formula"
    )
    aliases: list[str] = Field(default=[], description="Other names that files use")


class SuiteEntry(Options):
    """A `[[suite]]` table: a Great Expectations suite to run on the finished tables."""

    file: str = Field(min_length=1, description="The suite as JSON, relative to the config")
    view: str = Field(default="emission_factors", description="The view to check")
    where: str = Field(default="true", description="An SQL condition that selects the view's rows to check")


class TopLevel(Options):
    """The keys outside any estimator's table."""

    warehouse: str = Field(default=WAREHOUSE_NAME, description="The DuckDB file to publish")
    published: bool = Field(default=True, description="Include the built-in tables")
    source: list[dict[str, Any]] = Field(default=[], description="`[[source]]` tables: what to load")
    export: list[dict[str, Any]] = Field(default=[], description="`[[export]]` tables: what to write")
    suite: list[SuiteEntry] = Field(default=[], description="`[[suite]]` tables: what to check")
    fuels: dict[str, Biome] = Field(default={}, description="Biome of each fuel; names may hold `*`")
    species: dict[str, SpeciesEntry] = Field(default={}, description="`[species.NAME]` tables")


@dataclass(frozen=True)
class Config:
    """Everything that inventory.toml says."""

    file: ConfigFile
    top: TopLevel
    sources: Sequence[Source]
    exports: Sequence[ExportOptions]
    settings: Mapping[str, Settings]
    build: BuildSettings
    species: Vocabulary


def check_source(table: Mapping[str, Any], where: Locator) -> Source:
    """One `[[source]]` table."""
    try:
        kind = registry.kind(str(table["kind"]))
    except KeyError:
        kind = named(registry.kinds(), table.get("kind"), "kind of source", where.place("kind"))
    return checked(kind.options, table, where)


def check_export(table: Mapping[str, Any], where: Locator) -> ExportOptions:
    """One `[[export]]` table."""
    export = named(registry.exports(), table.get("format"), "format", where.place("format"))
    return checked(export.options, table, where)


def _vocabulary(entries: Mapping[str, SpeciesEntry], file: ConfigFile) -> Vocabulary:
    vocabulary = built_in_vocabulary()
    for key, entry in entries.items():
        try:
            vocabulary = vocabulary.extended([define_species(key, **entry.model_dump())])
        except ValueError as error:
            place = Locator.of(file, f"species.{key}").place()
            raise InputError(place, str(error), "Correct this species' table.") from None
    return vocabulary


def check_vocabularies(file: ConfigFile) -> LoadContext:
    """The config's species and fuels. The rest of it is not looked at."""
    tables = {key: value for key, value in file.document.items() if key in ("species", "fuels")}
    top = checked(TopLevel, tables, Locator.of(file))
    return LoadContext(_vocabulary(top.species, file), top.fuels)


def check_config(file: ConfigFile) -> Config:
    """Check every key, before any source is opened."""
    models = registry.settings_models() | {BuildSettings.section: BuildSettings}
    outside = {key: value for key, value in file.document.items() if key not in models}
    top = checked(TopLevel, outside, Locator.of(file), also_known=models)
    settings = {
        section: checked(model, file.document.get(section, {}), Locator.of(file, section))
        for section, model in models.items()
    }
    tables = [*top.source, *([{"kind": "published", "study": "built-in"}] if top.published else [])]
    build = settings.pop(BuildSettings.section)
    assert isinstance(build, BuildSettings)
    return Config(
        file=file,
        top=top,
        sources=[check_source(table, Locator.of(file, "source", i)) for i, table in enumerate(tables)],
        exports=[check_export(table, Locator.of(file, "export", i)) for i, table in enumerate(top.export)],
        settings=settings,
        build=build,
        species=_vocabulary(top.species, file),
    )
