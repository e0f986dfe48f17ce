"""The cells of a biome's ecoregions and seasons."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from estimators.synthesis.assumptions import LOWEST_MCE, Assumptions
from estimators.synthesis.cells import Cell
from estimators.synthesis.chemistry import NITROGEN_OXIDES
from estimators.synthesis.consistency import Columns
from estimators.synthesis.evidence import ALL, CELL_KEYS, smoldering, study_values, take_logs
from estimators.synthesis.factors import Synthesis
from estimators.synthesis.shapes import PLACE, cells_of, place_mces, place_values, prior_variance, shape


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
    placed = rows.loc[(rows[PLACE] != ALL).any(axis=1), "biome"].unique()
    named = {*placed, *satellite["biome"]} & set(synthesis.cells)
    if not named:
        return
    by_place = take_logs(study_values(rows[rows["biome"].isin(placed)], CELL_KEYS, assumptions), assumptions)
    by_place["x"] = smoldering(by_place["mce"], assumptions)
    by_place = by_place.join(traits["spread"], on="quantity")
    values = place_values(by_place, synthesis.pooled, assumptions)
    for biome in sorted(named):
        whole, ratios = synthesis.cells[biome], satellite[satellite["biome"] == biome]
        measured = cells_of(by_place[by_place["biome"] == biome])
        places = pd.concat([measured, ratios[PLACE]]).drop_duplicates(ignore_index=True)
        mces = place_mces(by_place[by_place["biome"] == biome], places, whole.mce_basis, assumptions)
        shifts = _shifts(whole.curves, places, values[values["biome"] == biome], ratios, assumptions)
        nitrogen = np.isin(whole.curves["species"], NITROGEN_OXIDES)
        for position, (ecoregion, season) in enumerate(places.itertuples(index=False)):
            kept = nitrogen | (position < len(measured))
            if kept.any():
                curves = {name: column[kept] for name, column in whole.curves.items()}
                yield _moved(
                    replace(whole, curves=curves, ecoregion=ecoregion, season=season),
                    {name: column[position] for name, column in mces.items()},
                    {name: matrix[kept, position] for name, matrix in shifts.items()},
                    assumptions,
                )


def _shifts(
    curves: Columns,
    places: pd.DataFrame,
    values: pd.DataFrame,
    ratios: pd.DataFrame,
    assumptions: Assumptions,
) -> Columns:
    """What `shape` gives, as matrices of species by places."""
    spread = np.where(curves["mce_role"] == "", 1.0, assumptions.carbon_spread)
    unknown = np.outer(spread**2, prior_variance(places, 1.0, assumptions))
    shifts = {
        name: np.zeros_like(unknown) for name in ("shift", "n_studies", "measured_share", "by_satellite")
    }
    shifts["shift_variance"] = unknown
    by_quantity, no_values, no_ratios = dict(list(values.groupby("quantity"))), values[:0], ratios[:0]
    for row, (species, follows) in enumerate(zip(curves["species"], curves["follows"], strict=True)):
        seen = ratios if species in NITROGEN_OXIDES else no_ratios
        if follows in by_quantity or len(seen):
            shaped = shape(places, by_quantity.get(follows, no_values), seen, spread[row], assumptions)
            for name, matrix in shifts.items():
                matrix[row] = shaped[name]
    return shifts


def _moved(cell: Cell, mce_shift: dict[str, float], shifts: Columns, assumptions: Assumptions) -> Cell:
    """The biome's curves, taken to a place's MCE and shifted by what is known of the place."""
    curves, mce = cell.curves, cell.mce
    if mce_shift["shift"]:
        mce = max(1 - (1 - mce) * np.exp(mce_shift["shift"]), LOWEST_MCE)
    unmeasured, seen = shifts["n_studies"] == 0, shifts["by_satellite"] > 0
    basis, note = curves["basis"].copy(), curves["note"].copy()
    basis[unmeasured & (basis == "measured")] = "borrowed"
    basis[unmeasured & seen] = "shaped"
    note[seen] = [f"{text}; shaped by satellite ratios".removeprefix("; ") for text in note[seen]]
    moved = {
        "ef": cell.factors([mce], assumptions)[0][:, 0] * np.exp(shifts["shift"]),
        "error_variance": curves["error_variance"] + shifts["shift_variance"],
        "n_studies": shifts["n_studies"].astype(int),
        "measured_share": shifts["measured_share"],
        "basis": basis,
        "note": note,
    }
    error = cell.x_error_variance + mce_shift["shift_variance"]
    return replace(cell, curves={**curves, **moved}, mce=mce, x_error_variance=error)
