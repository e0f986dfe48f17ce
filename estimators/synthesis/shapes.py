"""How a quantity differs among a biome's ecoregions and seasons. The biome's own level is not moved."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.chemistry import INCOMPLETENESS
from estimators.synthesis.evidence import ALL, smoldering
from estimators.synthesis.pooling import Pooled

PLACE = ["ecoregion", "season"]
_FREE_VARIANCE = 1e4


def cells_of(evidence: pd.DataFrame) -> pd.DataFrame:
    """The ecoregions, the seasons and their pairs that the evidence names."""
    places = evidence[PLACE].drop_duplicates()
    cells = pd.concat([places, places.assign(season=ALL), places.assign(ecoregion=ALL)]).drop_duplicates()
    return cells[(cells != ALL).any(axis=1)].sort_values(PLACE, ignore_index=True)


def inside(cells: pd.DataFrame, evidence: pd.DataFrame) -> NDArray[np.bool_]:
    """For each cell, which rows of evidence belong to it."""
    wanted, given = cells[PLACE].to_numpy(str)[:, None], evidence[PLACE].to_numpy(str)[None]
    return ((wanted == given) | (wanted == ALL)).all(axis=2)


def shape(
    cells: pd.DataFrame, values: pd.DataFrame, ratios: pd.DataFrame, spread: float, assumptions: Assumptions
) -> pd.DataFrame:
    """Each cell's shift from the biome in ln units, shrunk by the errors of what is known of it.

    `values` are the biome's study values by place: `study`, `residual`, `variance`, `study_variance`,
    `weight` and `mce_factor`, which leads from the study's MCE to the place's. Only their differences count,
    and the places, each at its own MCE, average to the biome under `weight`.
    `ratios` observe a shift directly: `study`, `shift`, `variance`.
    """
    observed = pd.concat([values[[*PLACE, "study", "variance"]], ratios[[*PLACE, "study", "variance"]]])
    y = np.concatenate([values["residual"], ratios["shift"]]).astype(float)
    own = slice(len(values))
    covariance = _kernel(observed, observed, spread, assumptions) + np.diag(
        observed["variance"].to_numpy(float)
    )
    study = values["study"].to_numpy(str)
    same_study = study[:, None] == study[None]
    covariance[own, own] += _FREE_VARIANCE + same_study * values["study_variance"].to_numpy(float)[:, None]

    reach = _kernel(cells, observed, spread, assumptions)
    gain = np.linalg.solve(covariance, reach.T).T
    shift = gain @ y
    prior = prior_variance(cells, spread, assumptions)
    left = np.maximum(prior - (gain * reach).sum(axis=1), 0.0)

    members, weight = inside(cells, values), values["weight"].to_numpy(float)
    in_cell = members @ weight
    if len(values):
        # A cell with measurements is the mean of its parts, as the biome is the mean of all of them.
        scores = np.linalg.solve(covariance[own, own], y[own])
        parts = weight * np.exp(_kernel(values, values, spread, assumptions) @ scores)
        measured = in_cell > 0
        shift[measured] += (
            np.log((members @ parts)[measured] / in_cell[measured]) - (reach[:, own] @ scores)[measured]
        )
        shift -= np.log(parts @ values["mce_factor"].to_numpy(float)) * (reach[:, own] > 0).any(axis=1)
    n_studies = np.array([len(set(study[row])) for row in members])
    return cells.assign(
        shift=shift,
        shift_variance=left * (1 - in_cell) ** 2,
        n_studies=n_studies,
        measured_share=np.where(n_studies > 0, in_cell + (1 - in_cell) * (1 - left / prior), 0.0).clip(0, 1),
        by_satellite=(reach[:, len(values) :] > 0).any(axis=1),
    )


def prior_variance(cells: pd.DataFrame, spread: float, assumptions: Assumptions) -> NDArray[np.float64]:
    """The variance of each cell's shift where nothing is known of it."""
    ecoregion, season = (cells[key].to_numpy(str) != ALL for key in PLACE)
    return _variance(ecoregion, season, spread, assumptions)


def _kernel(a: pd.DataFrame, b: pd.DataFrame, spread: float, assumptions: Assumptions) -> NDArray[np.float64]:
    pairs = ((a[key].to_numpy(str)[:, None], b[key].to_numpy(str)[None]) for key in PLACE)
    ecoregion, season = ((left == right) & (left != ALL) for left, right in pairs)
    return _variance(ecoregion, season, spread, assumptions)


def _variance(
    ecoregion: NDArray[np.bool_], season: NDArray[np.bool_], spread: float, assumptions: Assumptions
) -> NDArray[np.float64]:
    a = assumptions
    return spread**2 * (
        ecoregion * a.ecoregion_sd**2 + season * a.season_sd**2 + (ecoregion & season) * a.cell_sd**2
    )


def satellite_shifts(shapes: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Ratios to a biome's coefficient as shifts in ln units. A study's methods for one place count as one."""
    relative = (shapes["ratio_se"].astype(float) / shapes["ratio"]).fillna(assumptions.undetected_sd)
    repeats = shapes.groupby(["study", "biome", *PLACE])["ratio"].transform("size")
    variance = (relative**2 + assumptions.cell_sd**2) * repeats
    return shapes.assign(shift=np.log(shapes["ratio"].astype(float)), variance=variance)


def place_mces(
    by_place: pd.DataFrame, places: pd.DataFrame, mce_basis: str | None, assumptions: Assumptions
) -> dict[str, NDArray[np.float64]]:
    """Each place's shift in ln(1 - MCE), from the kind of study that gave the biome its reference."""
    rows = by_place[(by_place["quantity"] == INCOMPLETENESS) & (by_place["lab"] == (mce_basis == "lab"))]
    rows = rows.dropna(subset="y")
    weight = (
        rows["n"]
        / rows.groupby("study")["n"].transform("sum")
        / (assumptions.mce_sd**2 + rows["shared_variance"])
    )
    rows = rows.assign(
        residual=rows["y"],
        variance=assumptions.fire_sd**2 / rows["n"],
        study_variance=assumptions.mce_sd**2 + rows.groupby("study")["shared_variance"].transform("mean"),
        weight=weight / weight.sum(),
        mce_factor=1.0,
    )
    shifts = shape(places, rows, rows[:0].assign(shift=0.0), 1.0, assumptions)
    return {name: shifts[name].to_numpy() for name in ("shift", "shift_variance")}


def place_values(by_place: pd.DataFrame, pooled: Pooled | None, assumptions: Assumptions) -> pd.DataFrame:
    """Study values by place, as `shape` takes them, for the quantities and biomes that name any place.

    `by_place` has `y`, its covariate `x`, and `spread`.
    """
    if pooled is None:
        return by_place[:0].assign(residual=0.0, variance=0.0, study_variance=0.0, weight=0.0, mce_factor=1.0)
    weights, levels = pooled.weights, pooled.levels
    named = (
        (by_place[PLACE] != ALL)
        .any(axis=1)
        .groupby([by_place["quantity"], by_place["biome"]])
        .transform("any")
    )
    keys = ["quantity", "biome", "study", "lab"]
    own = weights[weights["biome"] == weights["target"]]
    own = own[[*keys, "lab_shift", "study_shift", "weight"]].assign(
        study_x=smoldering(own["mce"], assumptions)
    )
    fitted = levels[["quantity", "biome", "x", "slope", "study_variance"]].rename(
        columns={"x": "reference_x"}
    )
    rows = by_place[named].dropna(subset="y").merge(own, on=keys).merge(fitted, on=["quantity", "biome"])
    to_reference = rows["slope"] * (rows["reference_x"] - rows["x"]).fillna(0.0)
    weight = rows["weight"] * rows["n"] / rows.groupby(keys)["n"].transform("sum")
    sampling = rows["spread"] ** 2 * (assumptions.fire_sd**2 / rows["n"] + assumptions.cell_sd**2)
    return rows.assign(
        residual=rows["y"] + rows["lab_shift"] + rows["study_shift"] + to_reference,
        mce_factor=np.exp(rows["slope"] * (rows["x"] - rows["study_x"]).fillna(0.0)),
        variance=sampling + (rows["undetected"] * assumptions.undetected_sd) ** 2,
        study_variance=rows["study_variance"] + rows.groupby(keys[:3])["shared_variance"].transform("mean"),
        weight=weight / weight.groupby([rows["quantity"], rows["biome"]]).transform("sum"),
    )
