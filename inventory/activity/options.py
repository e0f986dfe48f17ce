"""The keys of an `activity` source, and of the exports made from it."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from estimators.activity.diurnal import DiurnalCycle
from ingest.activity.fire_types import FINN_BIOMES
from ingest.activity.table import Period
from ingest.tables import TableOptions
from inventory.plugin import Biome, ExportOptions, Filters, Source

Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Hour = Annotated[float, Field(ge=0, le=24)]
Step = Annotated[float, Field(ge=0.001, le=90)]


class ActivitySource(Source, Filters, TableOptions):
    """A source of kind `activity`."""

    factors: str | None = Field(
        default=None, description="A GFED or FINN table of factors to use in place of the recommended ones"
    )
    year: int | None = Field(
        default=None, ge=1901, le=2200, description="Year of a FINN or GFED file; default: from its name"
    )
    plumes: bool = Field(default=True, description="FINN: derive a plume from each fire, for size ageing")
    daily: bool = Field(default=False, description="GFED: split the months by the file's daily fractions")
    period: Period = Field(
        default="day", description="Tables: a row covers the day, month or year of its date"
    )
    cell_deg: float = Field(
        default=0,
        ge=0,
        le=10,
        description="Tables: side of the grid cell centred on each place; 0 for points",
    )
    overpass_hours: list[Hour] | None = Field(
        default=None,
        min_length=1,
        description="FRP: local solar hours of a day's observations; default: a FIRMS file's satellites'",
    )
    peak_hour: Hour = Field(default=DiurnalCycle.peak_hour, description="FRP: local solar hour of most power")
    peak_width_h: float = Field(
        default=DiurnalCycle.width_h, ge=0.5, description="FRP: standard deviation of the daily peak"
    )
    night_floor: float = Field(
        default=DiurnalCycle.floor, ge=0.001, description="FRP: power at all hours, as a share of the peak's"
    )
    dry_matter_kg_per_mj: float = Field(default=0.41, gt=0, description="FRP: dry matter per energy radiated")

    @model_validator(mode="after")
    def _no_balance(self) -> Self:
        if self.carbon_fraction is not None:
            raise ValueError("carbon_fraction has no part in activity, which is dry matter. Remove it.")
        return self


class EmissionsExport(ExportOptions, Filters):
    """What the exports of emissions share."""

    study: Names = Field(default=[], description="Studies whose activity to use; default: all that are real")
    missing_factors: Literal["stop", "zero"] = Field(
        default="stop", description="What to do about activity that has no factor for a species"
    )


class FluxesExport(EmissionsExport):
    """An export of format `fluxes`."""

    species: Names = Field(
        default=["CO2", "CO", "CH4", "NOx", "NH3", "SO2", "OC", "BC"],
        min_length=1,
        description="What to grid",
    )
    period: Literal["monthly", "daily"] = Field(default="monthly", description="Length of a time step")
    resolution_deg: Annotated[
        tuple[Step, Step],
        BeforeValidator(lambda step: step if isinstance(step, list | tuple) else (step, step)),
    ] = Field(default=(0.25, 0.25), description="Size of a cell: one number, or [latitude, longitude]")

    @field_validator("resolution_deg")
    @classmethod
    def _tiles_the_globe(cls, steps: tuple[float, float]) -> tuple[float, float]:
        counts = 180 / steps[0], 360 / steps[1]
        if any(abs(count / round(count) - 1) > 1e-6 for count in counts):
            raise ValueError(
                "the cells do not fit the globe. Use steps that divide 180 and 360, such as 0.25."
            )
        return 180 / round(counts[0]), 360 / round(counts[1])


class FinnFiresExport(EmissionsExport):
    """An export of format `finn_fires`."""

    species: Names = Field(
        default=[
            *("CO2", "CO", "CH4", "NMOC", "H2", "NOx", "SO2", "PM2.5", "TPM"),
            *("TPC", "OC", "BC", "NH3", "NO", "NO2", "NMHC", "PM10"),
        ],
        min_length=1,
        description="The columns; by default FINN v2.5's, in its order",
    )
    speciation: str | None = Field(
        default=None, description="A FINN table of moles per kg of NMOC, whose species are appended"
    )
    burned_kg_per_m2: float | None = Field(
        default=None, gt=0, description="Fuel burned per area, to give an AREA to activity that has none"
    )
    genveg: dict[Biome, int] = Field(
        default={},
        description="FINN's code for a biome, such as { peat = 5 }. It does not change the factors",
    )

    @field_validator("genveg")
    @classmethod
    def _finn_codes(cls, codes: dict[str, int]) -> dict[str, int]:
        if unknown := [code for code in codes.values() if str(code) not in FINN_BIOMES]:
            raise ValueError(f"{unknown[0]} is not a FINN code. Use one of {', '.join(FINN_BIOMES)}.")
        return codes
