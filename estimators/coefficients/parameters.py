"""The constants of the coefficients, with the thesis's values as defaults."""

from pydantic import BaseModel, ConfigDict, Field


class CoefficientParameters(BaseModel):
    """How fires are grouped and fitted."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    min_fires: int = Field(default=100, ge=10, description="A group with fewer fires gets no coefficient")
    resamples: int = Field(default=5000, ge=200, le=50_000, description="Bootstrap resamples")
    seed: int = Field(default=2013, ge=0, description="Seed of the bootstrap")
    max_influence: float = Field(
        default=1.0, gt=0, description="A fire that alone changes the slope by this fraction is dropped"
    )
    min_influence_se: float = Field(
        default=3.0, ge=0, description="A fire is dropped only if that change is this many standard errors"
    )
    max_relative_se: float = Field(
        default=0.75, gt=0, description="Months and seasons with a larger relative error get no coefficient"
    )
    fuel_kg_per_mj: float = Field(default=0.41, gt=0, description="Dry matter burned per radiated energy")
    wind_class_m_per_s: float = Field(default=2.0, ge=0.1, description="Width of the wind classes")
    cluster_km: float = Field(default=250, ge=1, le=2000, description="Fires this close share a cluster")
    savanna_cluster_km: float = Field(default=100, ge=1, le=2000, description="The same, for savanna")
    cluster_name_deg: int = Field(
        default=5, ge=1, le=45, description="The place in a cluster's name is rounded to this"
    )
    large_fire_mw: float = Field(default=5000, gt=0, description="Stronger fires are summarised one by one")
    min_large_fires: int = Field(default=10, ge=2, description="Fewer large fires get no summary")
