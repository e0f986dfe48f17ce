"""The config's `[coefficients]` table, and the keys of a `fire_rates` source."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, StringConstraints, model_validator

from estimators.coefficients.parameters import CoefficientParameters
from ingest.tables import TableOptions
from inventory.plugin import Filters, Settings, Source

Method = Annotated[str, StringConstraints(strip_whitespace=True, to_lower=True, min_length=1)]


class CoefficientSettings(CoefficientParameters, Settings):
    """How per-fire rates become emission coefficients."""

    section: ClassVar[str] = "coefficients"

    method_order: list[Method] = Field(
        default=["emg", "clear_time", "flux"],
        description="A fire with several rates shapes the NOx factor by the first of these; others come last",
    )
    same_fire_km: float = Field(default=20, gt=0, description="Two methods' fires this close are the same")
    same_fire_h: float = Field(default=3, gt=0, description="The same, in time")


class RateSource(Filters, TableOptions, Source):
    """Tables of per-fire rates."""

    method: Method = Field(default="reported", description="Method of the rows that name none")

    @model_validator(mode="after")
    def _no_carbon_balance(self) -> Self:
        if self.carbon_fraction is not None:
            raise ValueError("carbon_fraction means nothing for fire_rates. Remove it.")
        return self
