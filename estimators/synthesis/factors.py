"""Recommended emission factors: from the evidence of one pool of biomes to its cells."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimators.synthesis import curves as curving
from estimators.synthesis.assumptions import LOWEST_MCE, Assumptions
from estimators.synthesis.cells import Cell
from estimators.synthesis.chemistry import INCOMPLETENESS
from estimators.synthesis.evidence import (
    CELL_KEYS,
    STUDY_KEYS,
    references,
    smoldering,
    study_values,
    take_logs,
    within_slopes,
)
from estimators.synthesis.pooling import Pooled, pool
from estimators.synthesis.shapes import PLACE, cells_of, place_mces, place_values, shape

_NOT_FITTED = ("CO2", "CO", INCOMPLETENESS)
_TRAITS = ["family", "kin", "spread", "carbon_fraction", "formula", "nmoc", "other_gas", "named", "total"]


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
) -> Synthesis:
    """Fit biomes that may borrow from each other. `compiled` is from `curves.compiled_values`."""
    reference = references(evidence.values, biomes, curving.compiled_mces(compiled), assumptions)
    values = take_logs(evidence.values[~evidence.values["quantity"].isin(_NOT_FITTED)], assumptions)
    pooled, fitted = None, pd.DataFrame()
    if values["y"].notna().any():
        pooled = pool(values, evidence.slopes, traits, reference["mce"], assumptions)
        fitted = curving.fitted_curves(pooled, assumptions)
    fallback = curving.fallback_curves(compiled, values[values["y"].isna()], assumptions)
    reported = values[["quantity", "study"]].drop_duplicates()

    cells = {}
    for biome, known in reference.iterrows():
        curves = curving.choose_curves(fitted, fallback, biome, assumptions)
        if curves.empty:
            continue
        curves = curving.with_carbon_oxides(curves, known["mce"], assumptions)
        curves = curving.with_nitrogen_oxides(curves, assumptions)
        curves = curves.join(traits[_TRAITS])
        curves["in_nmoc"] = curving.nmoc_members(curves, reported, assumptions)
        cells[biome] = Cell(biome, curving.with_nmoc(curves, assumptions).sort_index(), **known)
    return Synthesis(cells, pooled)


def place_cells(
    synthesis: Synthesis,
    rows: pd.DataFrame,
    satellite: pd.DataFrame,
    traits: pd.DataFrame,
    assumptions: Assumptions,
) -> Iterator[Cell]:
    """The ecoregions and seasons of each biome. `satellite` is from `shapes.satellite_shifts`.

    A place with measurements has every species, at its own MCE. One seen only from orbit has NOx, NO and NO2.
    """
    placed = rows.loc[(rows[PLACE] != "all").any(axis=1), "biome"].unique()
    by_place = take_logs(study_values(rows[rows["biome"].isin(placed)], CELL_KEYS, assumptions), assumptions)
    by_place = by_place.assign(x=smoldering(by_place["mce"], assumptions)).join(
        traits["spread"], on="quantity"
    )
    values = place_values(by_place, synthesis.pooled, assumptions)
    for biome, whole in synthesis.cells.items():
        own, ratios = values[values["biome"] == biome], satellite[satellite["biome"] == biome]
        measured = cells_of(by_place[by_place["biome"] == biome])
        places = pd.concat([measured, ratios[PLACE]]).drop_duplicates(ignore_index=True)
        if places.empty:
            continue
        mces = place_mces(by_place[by_place["biome"] == biome], places, whole.mce_basis, assumptions)
        shifts = _shifts(whole.curves, places, own, ratios, assumptions)
        for position, place in enumerate(places.itertuples(index=False)):
            curves = whole.curves
            if position >= len(measured):
                curves = curves[curves.index.isin(curving.NITROGEN_OXIDES)]
            if len(curves):
                moved = _moved(
                    replace(whole, curves=curves), mces.loc[position], shifts.get(position), assumptions
                )
                yield replace(moved, ecoregion=place.ecoregion, season=place.season)


def _shifts(
    curves: pd.DataFrame,
    places: pd.DataFrame,
    values: pd.DataFrame,
    ratios: pd.DataFrame,
    assumptions: Assumptions,
) -> dict[int, pd.DataFrame]:
    """By position of the place, the shift of each species that anything is known of."""
    by_quantity = dict(list(values.groupby("quantity")))
    shaped = []
    for species, follows, spread in zip(curves.index, curves["follows"], curves["spread"], strict=True):
        seen = ratios if species in curving.NITROGEN_OXIDES else ratios[:0]
        if follows in by_quantity or len(seen):
            own = by_quantity.get(follows, values[:0])
            spread = own["spread"].iloc[0] if len(own) else spread
            shaped.append(shape(places, own, seen, spread, assumptions).assign(species=species))
    if not shaped:
        return {}
    return {position: rows.set_index("species") for position, rows in pd.concat(shaped).groupby(level=0)}


def _moved(whole: Cell, mce_shift: pd.Series, shifts: pd.DataFrame | None, assumptions: Assumptions) -> Cell:
    """The biome's curves, taken to a place's MCE and shifted by what is known of the place."""
    mce = whole.mce
    if mce_shift["shift"]:
        mce = max(1 - (1 - whole.mce) * np.exp(mce_shift["shift"]), LOWEST_MCE)
    curves = whole.curves.copy()
    columns = ["shift", "shift_variance", "n_studies", "measured_share", "by_satellite"]
    known = (
        (pd.DataFrame(columns=columns) if shifts is None else shifts[columns])
        .reindex(curves.index)
        .astype(float)
    )
    spread = np.where(curves["mce_role"] == "", 1.0, assumptions.carbon_spread)
    unknown = spread**2 * mce_shift["prior_variance"]
    curves["ef"] = whole.factors([mce], assumptions)[0][:, 0] * np.exp(known["shift"].fillna(0.0))
    curves["error_variance"] += known["shift_variance"].fillna(pd.Series(unknown, curves.index))
    curves["n_studies"] = known["n_studies"].fillna(0).astype(int)
    curves["measured_share"] = known["measured_share"].fillna(0.0)
    curves.loc[(curves["n_studies"] == 0) & (curves["basis"] == "measured"), "basis"] = "borrowed"
    seen = known["by_satellite"] > 0
    curves.loc[seen & (curves["n_studies"] == 0), "basis"] = "shaped"
    curves.loc[seen, "note"] = (curves.loc[seen, "note"] + "; shaped by satellite ratios").str.removeprefix(
        "; "
    )
    error = whole.x_error_variance + mce_shift["shift_variance"]
    return replace(whole, curves=curves, mce=mce, x_error_variance=error)
