"""Recommended emission factors: from the evidence of one pool of biomes to its cells."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.synthesis import curves as curving
from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.cells import Cell
from estimators.synthesis.chemistry import INCOMPLETENESS, OXIDE_CARBON
from estimators.synthesis.consistency import Columns
from estimators.synthesis.evidence import (
    STUDY_KEYS,
    references,
    study_values,
    take_logs,
    within_slopes,
)
from estimators.synthesis.pooling import Pooled, pool

_NOT_FITTED = ("CO2", "CO", INCOMPLETENESS)
_TRAITS = [
    "carbon_fraction",
    "formula",
    "nmoc",
    "other_gas",
    "beside_oxides",
    "named",
    "total",
    "in_fine_particles",
]
_CURVE_COLUMNS = {
    float: "ef slope mean_factor error_variance slope_variance covariance study_variance rank "
    "measured_share mce_min mce_max carbon_fraction",
    int: "n_studies",
    bool: "in_nmoc summed other_gas beside_oxides in_fine_particles",
    object: "basis note follows mce_role compilation source_file",
}


@dataclass(frozen=True)
class Evidence:
    """What each study says, worked out from that study alone."""

    values: pd.DataFrame
    slopes: pd.DataFrame

    @classmethod
    def of(cls, rows: pd.DataFrame, assumptions: Assumptions) -> "Evidence":
        """From the rows that `evidence.factor_rows` gives."""
        detected = rows["value"].where((rows["value"] > 0) & (rows["undetected"] == 0))
        return cls(
            study_values(rows, STUDY_KEYS, assumptions), within_slopes(rows, np.log(detected), assumptions)
        )

    @property
    def n_undetected(self) -> int:
        """How many study means hold values below detection, or are not above zero."""
        values = self.values[~self.values["quantity"].isin([INCOMPLETENESS, OXIDE_CARBON])]
        return int(((values["undetected"] > 0) | (values["value"] <= 0)).sum())

    def without(self, study: str) -> "Evidence":
        """As if the study had never been, for any species."""
        return Evidence(
            self.values[self.values["study"] != study], self.slopes[self.slopes["study"] != study]
        )


@dataclass(frozen=True)
class Synthesis:
    """The biomes of one pool, and the fit behind them, which is None where no study found anything."""

    cells: dict[str, Cell]
    pooled: Pooled | None


def synthesise(
    evidence: Evidence,
    compiled: pd.DataFrame,
    traits: pd.DataFrame,
    biomes: list[str],
    assumptions: Assumptions,
    wanted: Collection[str] | None = None,
) -> Synthesis:
    """Fit biomes that may borrow from each other, and give the cells of all of them or of those `wanted`.

    `compiled` is from `curves.compiled_values`.
    """
    reference = references(evidence.values, biomes, curving.compiled_mces(compiled), assumptions)
    values = take_logs(evidence.values[~evidence.values["quantity"].isin(_NOT_FITTED)], assumptions)
    pooled, fitted = None, pd.DataFrame()
    if values["y"].notna().any():
        pooled = pool(values, evidence.slopes, traits, reference["mce"], assumptions)
        fitted = curving.fitted_curves(pooled)
    fallback = curving.fallback_curves(compiled, values[values["y"].isna()], assumptions)
    reported = values[["quantity", "study"]].drop_duplicates()

    cells = {}
    for biome in biomes if wanted is None else wanted:
        known = reference.loc[biome]
        curves = curving.choose_curves(fitted, fallback, biome)
        if curves.empty:
            continue
        curves = curving.with_carbon_oxides(curves, known["mce"], assumptions)
        curves = curving.with_nitrogen_oxides(curves, assumptions)
        curves = curves.join(traits[_TRAITS])
        curves["in_nmoc"] = curving.nmoc_members(curves, reported, assumptions)
        cells[biome] = Cell(biome, _columns(curving.with_nmoc(curves, assumptions).sort_index()), **known)
    return Synthesis(cells, pooled)


def _columns(curves: pd.DataFrame) -> Columns:
    columns = {"species": curves.index.to_numpy(object)}
    for dtype, names in _CURVE_COLUMNS.items():
        columns |= {name: curves[name].to_numpy(dtype) for name in names.split()}
    return columns | {"biome_studies": columns["n_studies"]}
