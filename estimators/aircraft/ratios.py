"""Enhancement ratios: per sample, summarised, and as emission factors."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

CARBON_G_PER_MOL = 12.011
STANDARD_AIR_MOL_PER_M3 = 101325 / (8.314462 * 273.15)
CARBON_UG_PER_M3_PER_PPM = CARBON_G_PER_MOL * STANDARD_AIR_MOL_PER_M3
_MEDIAN_SE_PER_MEAN_SE = np.sqrt(np.pi / 2)
_ERROR_OF_16_TO_84 = 0.9945


def gas_factor(molar_mass_g_per_mol: float, carbon_fraction: float) -> float:
    """g/kg per (ppb/ppm). CO at 74 ppb/ppm is 86.3 g/kg. Misprint: several such factors in Table 3."""
    return molar_mass_g_per_mol / CARBON_G_PER_MOL * carbon_fraction


def particle_factor(carbon_fraction: float) -> float:
    """g/kg per (µg/m³ per ppm), and m²/kg per (1/Mm per ppm), in air at 273.15 K and 1013.25 hPa."""
    return 1000 * carbon_fraction / CARBON_UG_PER_M3_PER_PPM


def ratio_sd(
    excess: ArrayLike, excess_sd: ArrayLike, c_burn: ArrayLike, c_burn_sd: float
) -> NDArray[np.float64]:
    """Half the range from the 16th to the 84th percentile of a ratio of two independent normals.

    The paper draws 1000 ratios a sample. This is the limit of that simulation, by Fieller's theorem.
    It is NaN where C_burn lies within its error of zero.
    """
    a, a_sd, b = (np.asarray(values, float) for values in (excess, excess_sd, c_burn))
    a_sd, b_sd = _ERROR_OF_16_TO_84 * a_sd, _ERROR_OF_16_TO_84 * c_burn_sd
    clear = np.where(b > b_sd, b**2 - b_sd**2, np.nan)
    return np.sqrt(a**2 * b_sd**2 + a_sd**2 * clear) / clear


def _effective_sizes(points: pd.DataFrame, n: pd.Series) -> pd.Series:
    group = points["group"]
    rank = points.groupby("group")["value"].rank() - (group.map(n) + 1) / 2
    neighbours = (group == group.shift()) & (points["plume"] == points["plume"].shift())
    lagged = (rank * rank.shift()).where(neighbours).groupby(group).mean()
    phi = (lagged / (rank**2).groupby(group).mean()).clip(0, 1).fillna(lagged.notna().astype(float))
    plumes = n**2 / (points.groupby(["group", "plume"]).size() ** 2).groupby("group").sum()
    return np.maximum(n * (1 - phi) / (1 + phi), plumes)


def summarise(points: pd.DataFrame) -> pd.DataFrame:
    """By `group`: the median `value` as enr, its sampling error enr_se, p16, p84, n and n_effective.

    Points are in order of group and time, with their `plume` and own error `sd`, which keeps the error of
    a few values that happen to agree from vanishing. n_effective = n (1 - φ) / (1 + φ) (section 6.4), with
    φ the lag-1 autocorrelation of the ranks inside plumes, as suits a median. It is at least the number of
    plumes, counted by their shares of the samples.
    """
    groups = points.groupby("group")
    table = groups["value"].quantile(np.array([0.16, 0.5, 0.84])).unstack()
    table = table.reindex(columns=[0.16, 0.5, 0.84]).set_axis(["p16", "enr", "p84"], axis=1)
    n = groups.size()
    n_effective = _effective_sizes(points, n)
    spread = np.fmax(_MEDIAN_SE_PER_MEAN_SE * (table["p84"] - table["p16"]) / 2, groups["sd"].median())
    return table.assign(enr_se=spread / np.sqrt(n_effective), n=n, n_effective=n_effective)
