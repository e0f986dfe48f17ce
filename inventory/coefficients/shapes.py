"""The ratios by which satellites shape the NOx factor across ecoregions and seasons."""

import pandas as pd

from estimators.coefficients.groups import ALL, MIXED, coefficients_by_group
from estimators.coefficients.repeats import seen_in
from inventory.coefficients.settings import CoefficientSettings
from inventory.plugin import StepContext
from inventory.synthesis.tables import NoxShape

SET = ["study", "method", "simulated"]
"""What the rates of one set of coefficients share."""

_SPLITS = (("ecoregion",), ("season",), ("ecoregion", "season"))


def write_shapes(
    context: StepContext, results: list[tuple[pd.DataFrame, pd.DataFrame]], settings: CoefficientSettings
) -> None:
    """`results` holds each set's fires and coefficients.

    A fire counts once. Sets take their turns by method and then by size, and one that shares fires with an
    earlier set is fitted again without them.
    """

    def turn(result: tuple[pd.DataFrame, pd.DataFrame]) -> tuple[int, int]:
        method = result[0]["method"].iloc[0]
        return [*settings.method_order, method].index(method), -len(result[0])

    used = results[0][0].iloc[:0]
    for fires, rows in sorted(results, key=turn):
        keys = fires[SET].iloc[0].to_dict()
        fires = fires[~fires["biome"].isin([ALL, MIXED])]
        earlier = used[used["simulated"] == keys["simulated"]]
        repeated = seen_in(fires, earlier, settings.same_fire_km, settings.same_fire_h)
        if repeated.any():
            context.note(
                f"{repeated.sum()} fires of {keys['study']} ({keys['method']}) already shape NOx through "
                "another method or study, and do not shape it again."
            )
            fires = fires[~repeated]
            if fires.empty:
                continue
            rows = coefficients_by_group(fires, settings, _SPLITS).assign(**keys)
        by_place = rows["split"].isin([", ".join(split) for split in _SPLITS]) & (rows["biome"] != ALL)
        shapes = rows[by_place & rows["ratio_to_biome"].notna()].rename(columns={"ratio_to_biome": "ratio"})
        context.write(NoxShape, shapes[[name for name in NoxShape.model_fields if name in shapes]])
        used = pd.concat([used, fires[fires["biome"].isin(shapes["biome"])]])
