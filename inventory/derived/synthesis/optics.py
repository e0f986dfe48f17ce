"""The step that derives the optical properties from the recommended BC, OC and PM2.5."""

import numpy as np
import pandas as pd

from estimators.strings import python_strings
from estimators.synthesis.assumptions import LOWEST_MCE
from estimators.synthesis.efficiencies import CARRIERS
from estimators.synthesis.optical_evidence import optical_rows
from estimators.synthesis.optics import recommend_optics
from inventory.derived.synthesis.inputs import excluded_studies, poolable, pools, read_optics
from inventory.derived.synthesis.settings import SynthesisSettings
from inventory.derived.synthesis.tables import OpticalProperty
from inventory.pipeline.plugin import StepContext
from inventory.warehouse.connection import literal

_IS_CARRIER = f"species in ({', '.join(map(literal, CARRIERS.values()))})"
_CURVES = f"""
select species, biome, mce_from as mce, curve_value(curve, stretch, mce_from) as value,
    case when stretch_holds(stretch, curve.mce) then curve_value(curve, stretch, curve.mce) end as own
from factor_parameters as curve join store.mce_segments as stretch using (biome, ecoregion, season)
where {_IS_CARRIER} and ecoregion = 'all' and season = 'all' order by species, biome, position
"""


@python_strings()
def derive_optics(context: StepContext) -> None:
    """Write the properties of each pool of biomes that has optical measurements."""
    settings = context.settings(SynthesisSettings)
    measured = poolable(read_optics(context), excluded_studies(context, settings.exclude))
    if measured.empty:
        return
    factors, curves = context.frame(f"from emission_factors where {_IS_CARRIER}"), context.frame(_CURVES)
    for biomes in pools():
        own = [
            rows[rows["biome"].isin(biomes)].reset_index(drop=True) for rows in (measured, factors, curves)
        ]
        if len(own[0]):
            context.part(biomes[0], _derive_pool, *own, biomes, settings)


def _derive_pool(
    context: StepContext,
    measured: pd.DataFrame,
    factors: pd.DataFrame,
    knots: pd.DataFrame,
    biomes: list[str],
    settings: SynthesisSettings,
) -> None:
    curves = {
        key: (rows["mce"].to_numpy(), rows["value"].to_numpy(), rows["own"].min())
        for key, rows in knots.groupby(["species", "biome"])
    }

    def factor_at(species: str, biome: str, mce: float) -> float:
        if (species, biome) not in curves:
            return np.nan
        mces, values, at_own_mce = curves[species, biome]
        return float(np.interp(mce, mces, values) if mce >= LOWEST_MCE else at_own_mce)

    if len(rows := optical_rows(measured)):
        context.write(OpticalProperty, recommend_optics(rows, factors, factor_at, biomes, settings))
