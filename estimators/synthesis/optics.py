"""Recommended optical properties, by the model of the factors on a scale that suits each property."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from estimators.synthesis.assumptions import LOWEST_MCE, Assumptions
from estimators.synthesis.cells import Cell
from estimators.synthesis.chemistry import INCOMPLETENESS
from estimators.synthesis.evidence import (
    ALL,
    CELL_KEYS,
    STUDY_KEYS,
    references,
    smoldering,
    study_values,
    take_logs,
    tidy,
    within_slopes,
)
from estimators.synthesis.mixed_model import Floats
from estimators.synthesis.pooling import Pooled, largest_mean_shift, pool, support
from estimators.synthesis.shapes import PLACE, cells_of, place_values, shape

_EXPONENTS = ("aae", "sae")
_EXPONENT_UNIT = 2.0  # a step of 2 in an Ångström exponent counts as one ln unit does in a factor
_SSA_MARGIN = 1e-3
_PRIOR_SLOPES = {"scattering": 1.0, "ssa": 1.0}


def _to_scale(properties: ArrayLike, values: ArrayLike) -> Floats:
    """Log odds for SSA, which keeps it within 0 and 1; linear for exponents; else the logarithm."""
    name, value = np.asarray(properties, str), np.asarray(values, float)
    odds = logit(np.clip(value, _SSA_MARGIN, 1 - _SSA_MARGIN))
    logs = np.log(np.where(value > 0, value, np.nan))
    return np.select([name == "ssa", np.isin(name, _EXPONENTS)], [odds, value / _EXPONENT_UNIT], logs)


def _from_scale(properties: ArrayLike, y: ArrayLike) -> Floats:
    name, y = np.asarray(properties, str), np.asarray(y, float)
    return np.select([name == "ssa", np.isin(name, _EXPONENTS)], [expit(y), y * _EXPONENT_UNIT], np.exp(y))


def _channels(measured: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """The `quantity` of each property and wavelength. Near ones share it, unless a study has both."""
    channels: list[tuple[object, ...]] = []
    start, last, studies = np.nan, None, set[str]()
    for (name, unit, wavelength), own in measured.groupby(
        ["property", "unit", "wavelength_nm"], dropna=False
    ):
        near = last == (name, unit) and wavelength - start <= assumptions.wavelength_tolerance_nm
        if not near or studies & set(own["study"]):
            start, last, studies = wavelength, (name, unit), set()
        studies |= set(own["study"])
        channels.append((name, unit, wavelength, f"{name} {start} {unit}"))
    return pd.DataFrame(channels, columns=["property", "unit", "wavelength_nm", "quantity"])


def _references(
    rows: pd.DataFrame, factor_cells: Sequence[Cell], biomes: list[str], assumptions: Assumptions
) -> pd.DataFrame:
    """The MCE of each place: that of its factors, else that of the fires with optics."""
    fires = rows.drop_duplicates("fire_number").dropna(subset="mce")
    studies = study_values(
        fires.assign(quantity=INCOMPLETENESS, value=1 - fires["mce"]), STUDY_KEYS, assumptions
    )
    own = (
        references(studies, biomes, pd.Series(), assumptions).reset_index().assign(ecoregion=ALL, season=ALL)
    )
    known = [{name: getattr(cell, name) for name in own} for cell in factor_cells if np.isfinite(cell.mce)]
    keys = ["biome", *PLACE]
    return pd.DataFrame([*known, *own.to_dict("records")]).drop_duplicates(keys).set_index(keys).sort_index()


def recommend_optics(
    measured: pd.DataFrame, factor_cells: Sequence[Cell], pool_biomes: list[str], assumptions: Assumptions
) -> pd.DataFrame:
    """Rows on all four keys for one pool of biomes, at the MCEs of its factors.

    Nothing is lent to or from a distinct biome alone: peat smoke's optics are too unlike the rest.
    """
    measured = measured.astype({"wavelength_nm": float})
    channels = _channels(measured, assumptions)
    rows = tidy(measured.merge(channels))
    reference = _references(rows, factor_cells, pool_biomes, assumptions)
    traits = channels.drop_duplicates("quantity").set_index("quantity")[["property"]]
    traits = traits.assign(family=traits["property"], kin=traits["property"], spread=1.0)
    traits["prior_slope"] = traits["property"].map(_PRIOR_SLOPES).astype(float).fillna(0.0)

    def scaled(keys: list[str]) -> pd.DataFrame:
        values = study_values(rows, keys, assumptions)
        names = values["quantity"].map(traits["property"])
        logged, bounded = take_logs(values, assumptions), names.isin(["ssa", *_EXPONENTS])
        logged.loc[bounded, "y"] = _to_scale(names, values["value"])[bounded]
        logged.loc[bounded, "known_variance"] = values["shared_variance"]
        logged.loc[bounded, "undetected"] = 0.0
        return logged

    values = scaled(STUDY_KEYS)
    if values["y"].isna().all():
        return pd.DataFrame()
    biomes = reference.xs((ALL, ALL), level=PLACE)
    slopes = within_slopes(rows, _to_scale(rows["property"], rows["value"]), assumptions)
    pooled = pool(values, slopes, traits, biomes["mce"], assumptions)
    levels = _levels(pooled, traits, assumptions)
    distinct = assumptions.distinct_biomes
    has_lenders = levels["quantity"].isin(values.loc[~values["biome"].isin(distinct), "quantity"])
    cells = levels = levels[(levels["n_studies"] > 0) | (has_lenders & ~levels["biome"].isin(distinct))]
    if (rows[PLACE] != ALL).any(axis=None):
        by_place = scaled(CELL_KEYS)
        by_place = by_place.assign(x=smoldering(by_place["mce"], assumptions), spread=1.0)
        cells = pd.concat(
            [levels, *_places(levels, place_values(by_place, pooled, assumptions), assumptions)]
        )
    cells = cells.merge(channels)

    keys = ["biome", *PLACE]
    own = reference.reindex(pd.MultiIndex.from_frame(cells[keys])).reset_index(drop=True)
    own = own.fillna(biomes.reindex(cells["biome"]).reset_index(drop=True))
    cells = pd.concat([cells.reset_index(drop=True), own], axis=1).astype({"mce": float})
    known = cells[cells["mce"] >= LOWEST_MCE].assign(x_variance=0.0, x_error_variance=0.0, reference=False)
    classes = [
        known.assign(mce_class=name, mce=mce, mce_basis="class")
        for name, mce in assumptions.class_mces.items()
    ]
    return _evaluate(pd.concat([cells.assign(mce_class=ALL, reference=True), *classes]), assumptions)


def _levels(pooled: Pooled, traits: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """The fit, with `mean_shift` from its centre to the mean of the studies on the property's own scale."""
    levels = pooled.levels.set_index(["quantity", "biome"]).join(support(pooled.weights))
    levels = levels.join(traits["property"], on="quantity")
    keys = ["quantity", "target"]
    studies = pooled.weights[[*keys, "weight", "scatter"]].join(levels[["y", "property"]], on=keys)
    spread_out = studies["weight"] * _from_scale(studies["property"], studies["y"] + studies["scatter"])
    mean = spread_out.groupby([studies[key] for key in keys]).sum().rename_axis(levels.index.names)
    shift = _to_scale(levels["property"], mean.reindex(levels.index)) - levels["y"]
    limit = largest_mean_shift(levels["study_variance"])
    return levels.assign(mean_shift=shift.clip(-limit, limit), ecoregion=ALL, season=ALL).reset_index()


def _places(levels: pd.DataFrame, values: pd.DataFrame, assumptions: Assumptions) -> Iterator[pd.DataFrame]:
    for (quantity, biome), own in values.groupby(["quantity", "biome"]):
        shifts = shape(cells_of(own), own, own[:0].assign(shift=0.0), 1.0, assumptions)
        level = levels[(levels["quantity"] == quantity) & (levels["biome"] == biome)]
        rows = level.drop(columns=[*PLACE, "n_studies", "measured_share"]).merge(shifts, how="cross")
        yield rows.assign(
            y=rows["y"] + rows["shift"], error_variance=rows["error_variance"] + rows["shift_variance"]
        )


def _evaluate(cells: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    cells = cells.reset_index(drop=True)
    name, mce = cells["property"], cells["mce"]
    step = (smoldering(mce, assumptions) - cells["x"]).fillna(0.0)
    y = cells["y"] + cells["slope"] * step
    sensitivity = (cells["slope"] ** 2).where(mce.notna(), 0.0)
    error = cells["error_variance"] + 2 * step * cells["covariance"] + step**2 * cells["slope_variance"]
    error = error.clip(lower=0) + sensitivity * cells["x_error_variance"].astype(float)
    width = np.sqrt(error + cells["study_variance"] + sensitivity * cells["x_variance"].astype(float))
    value = _from_scale(name, y + cells["mean_shift"])
    gradient = np.select([name == "ssa", name.isin(_EXPONENTS)], [value * (1 - value), _EXPONENT_UNIT], value)
    tolerance = assumptions.mce_tolerance + 1e-9
    covered = mce.between(cells["mce_min"] - tolerance, cells["mce_max"] + tolerance)
    shown = ["biome", *PLACE, "mce_class", "property", "wavelength_nm", "unit", "mce", "mce_basis"]
    return cells[[*shown, "n_studies", "measured_share"]].assign(
        value=value,
        se=gradient * np.sqrt(error),
        low=_from_scale(name, y - width),
        high=_from_scale(name, y + width),
        basis=np.where(cells["n_studies"] > 0, "measured", "borrowed"),
        extrapolated=~(covered | (cells["mce_min"].isna() & cells["reference"])),
    )
