"""Base models of the tables in inventory.toml. Give each field a `description`: the manual lists them."""

import datetime as dt
from typing import Annotated, ClassVar, Self

import pandas as pd
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ingest.vocabulary.keys import biome_advice, find_biome


def _known_biome(text: str) -> str:
    biome = find_biome(text)
    if biome is None:
        raise ValueError(f"{text!r} is not a biome. {biome_advice(text)}")
    return biome


Biome = Annotated[str, AfterValidator(_known_biome)]
Patterns = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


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
