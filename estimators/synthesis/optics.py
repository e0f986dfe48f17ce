"""Recommended optical properties. All follow from BC, OC, PM2.5 and four efficiencies, so they agree."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.efficiencies import CARRIERS, Estimate, FactorAt, absorption, efficiencies
from estimators.synthesis.evidence import ALL, Floats, codes
from estimators.synthesis.optical_evidence import BLUE_NM, GREEN_NM, INFRARED_NM, samples
from estimators.synthesis.prediction import study_quantile

_KEYS = ["biome", "ecoregion", "season", "mce_class"]
_EXPONENTS = ("aae", "sae")
_SAE_SPREAD = 0.3  # among studies of fresh smoke (Reid et al. 2005)
_BC_AAE_SD = 0.3  # about the 1 that is assumed (Lack and Langridge 2013, Atmos. Chem. Phys. 13, 10535)
_STEP = 1e-6
_LARGEST_EXPONENT = 700  # exp overflows beyond it
_Property = tuple[str, float, str]


def recommend_optics(
    rows: pd.DataFrame,
    factors: pd.DataFrame,
    factor_at: FactorAt,
    biomes: list[str],
    assumptions: Assumptions,
) -> pd.DataFrame:
    """The optical properties of one pool of biomes, on the keys of their factors.

    `rows` is from `optical_evidence.optical_rows`. `factors` has BC, OC and PM2.5 from `emission_factors`.
    """
    fitted = efficiencies(list(samples(rows)), biomes, factor_at, assumptions)
    wavelengths = sorted({*rows["wavelength_nm"], GREEN_NM, INFRARED_NM} - {0.0})
    parts = []
    for biome in biomes:
        own, carriers = rows[rows["biome"] == biome], factors[factors["biome"] == biome]
        if len(own) or (len(carriers) and biome not in assumptions.distinct_biomes):
            cells = _cells(biome, own, carriers, assumptions)
            if found := list(
                _of_biome(cells, carriers, fitted[biome], set(own["study"]), wavelengths, assumptions)
            ):
                columns = {
                    name: np.concatenate([np.broadcast_to(one[name], len(cells)) for one in found])
                    for name in found[0]
                }
                parts.append(cells.iloc[np.tile(np.arange(len(cells)), len(found))].assign(**columns))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _cells(biome: str, rows: pd.DataFrame, carriers: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """The keys of the biome's factors, or with none the biome alone, at the MCE of its fires."""
    if carriers.empty:
        mce = rows.drop_duplicates("fire_number").groupby("study")["mce"].mean().mean()
        basis = None if np.isnan(mce) else "lab" if rows["lab"].all() else "field"
        cell = {"biome": biome, **dict.fromkeys(_KEYS[1:], ALL), "mce": mce, "mce_basis": basis}
        return pd.DataFrame([{**cell, "extrapolated": False}])
    cells = carriers.groupby(_KEYS, as_index=False).agg(
        mce=("mce", "first"), mce_basis=("mce_basis", "first"), extrapolated=("extrapolated", "any")
    )
    tolerance = assumptions.mce_tolerance + 1e-9
    beyond = (cells["mce"] < rows["mce"].min() - tolerance) | (cells["mce"] > rows["mce"].max() + tolerance)
    return cells.assign(extrapolated=cells["extrapolated"] | beyond)


def _of_biome(
    cells: pd.DataFrame,
    carriers: pd.DataFrame,
    fitted: dict[str, Estimate],
    studies: set[str],
    wavelengths: list[float],
    assumptions: Assumptions,
) -> Iterator[dict[str, ArrayLike]]:
    """The columns of each property. Errors pass to it from the four quantities by first derivatives."""
    values, errors, spreads, masses = {}, {}, {}, {}
    carriers = carriers.set_axis(codes(carriers, _KEYS))  # each row's cell
    for name, species in CARRIERS.items():
        own = carriers[carriers["species"] == species].reindex(cells.index)
        mass = masses[species] = own["ef_g_per_kg"].where(own["ef_g_per_kg"] > 0).to_numpy(float)
        values[name] = fitted[name].value * np.nan_to_num(mass, nan=1.0)
        errors[name] = fitted[name].variance + np.nan_to_num(own["se_g_per_kg"].to_numpy(float) / mass) ** 2
        half_range = (own["high_g_per_kg"] - own["low_g_per_kg"]).to_numpy(float) / 2 / mass
        spreads[name] = fitted[name].variance + np.nan_to_num(half_range, nan=assumptions.study_sd) ** 2
    values["sae"], errors["sae"] = (
        np.full(len(cells), fitted["sae"].value),
        np.full(len(cells), fitted["sae"].variance),
    )
    spreads["sae"] = errors["sae"] + _SAE_SPREAD**2

    has_scale = np.isfinite(masses["BC"]).any() or bool(fitted["black"].studies)
    nudged = {
        name: _properties(
            {**values, name: value + _STEP * (1.0 if name == "sae" else value)}, masses, wavelengths
        )
        for name, value in values.items()
    }
    is_biome = ((cells["ecoregion"] == ALL) & (cells["season"] == ALL)).to_numpy()
    for (name, nm, unit), value in _properties(values, masses, wavelengths).items():
        if not np.isfinite(value).all() or (unit != "1" and not has_scale and "scattering" not in name):
            continue
        if name in ("scattering", "mass_scattering_efficiency") and not (
            has_scale or fitted["scattering"].studies
        ):
            continue
        slopes = {part: (moved[name, nm, unit] - value) / _STEP for part, moved in nudged.items()}
        behind = [
            fitted[part] for part, slope in slopes.items() if np.abs(slope).max() > 1e-6 * np.abs(value).max()
        ]
        if unit == "m2/g":  # the error of the mass cancels
            se = np.sqrt(sum(slope**2 * fitted[part].variance for part, slope in slopes.items()))
        else:
            se = np.sqrt(sum(slope**2 * errors[part] for part, slope in slopes.items()))
        spread = np.sqrt(sum(slope**2 * spreads[part] for part, slope in slopes.items()))
        if name == "aae":
            se, spread = np.hypot(se, _BC_AAE_SD), np.hypot(spread, _BC_AAE_SD)
        low, high = _range(name, value, spread)
        own_studies = set().union(*(estimate.studies for estimate in behind)) & studies
        is_fitted = [estimate for estimate in behind if estimate.variance]
        yield {
            "property": name,
            "wavelength_nm": nm,
            "unit": unit,
            "value": value,
            "se": se,
            "low": low,
            "high": high,
            "n_studies": len(own_studies) * is_biome,
            "measured_share": np.mean([estimate.own_share for estimate in is_fitted] or [0.0]) * is_biome,
            "basis": np.where(
                is_biome & bool(is_fitted), "measured" if own_studies else "borrowed", "derived"
            ),
        }


def _properties(
    values: dict[str, Floats], masses: dict[str, Floats], wavelengths: list[float]
) -> dict[_Property, Floats]:
    """Every property, by name, wavelength and unit. NaN where a quantity behind it is not known."""
    black, brown, sae = values["black"], values["brown"], values["sae"]
    ratio = absorption(black, brown, BLUE_NM) / black
    found = {
        ("absorption_ratio", np.nan, "1"): ratio,
        ("aae", np.nan, "1"): np.log(ratio) / np.log(INFRARED_NM / BLUE_NM),
        ("sae", np.nan, "1"): sae,
    }
    for nm in wavelengths:
        absorbed, scattered = absorption(black, brown, nm), values["scattering"] * (GREEN_NM / nm) ** sae
        found |= {
            ("absorption", nm, "m2/kg"): absorbed,
            ("scattering", nm, "m2/kg"): scattered,
            ("ssa", nm, "1"): scattered / (scattered + absorbed),
            ("black_carbon_absorption", nm, "m2/kg"): black * INFRARED_NM / nm,
            ("mass_absorption_efficiency", nm, "m2/g"): absorbed / masses["PM2.5"],
            ("mass_scattering_efficiency", nm, "m2/g"): scattered / masses["PM2.5"],
        }
        if nm < INFRARED_NM:
            found["brown_carbon_absorption", nm, "m2/kg"] = (absorbed - black * INFRARED_NM / nm).clip(0)
    return found


def _range(name: str, value: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """Where 68 % of new studies should fall, on a scale that keeps the property within its bounds."""
    if name in _EXPONENTS:
        return value - sd, value + sd
    if name == "ssa":
        odds_factor = np.exp(np.minimum(sd / np.maximum(value * (1 - value), _STEP), _LARGEST_EXPONENT))
        return value / (value + (1 - value) * odds_factor), value / (value + (1 - value) / odds_factor)
    variance = np.divide(sd, value, out=np.zeros_like(sd), where=value > 0) ** 2
    return value * study_quantile(variance, -1), value * study_quantile(variance, 1)
