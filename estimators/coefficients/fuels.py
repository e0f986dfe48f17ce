"""Coefficients from fires of mixed fuel, and the scatter among large fires."""

import numpy as np
import pandas as pd

from estimators.coefficients.bootstrap import Floats, resampled_sums
from estimators.coefficients.parameters import CoefficientParameters


def mixed_fuel_coefficients(
    frp_mw: pd.DataFrame, rate_g_per_s: Floats, parameters: CoefficientParameters
) -> pd.DataFrame:
    """Rate = Σ EC(biome) · FRP(biome), without intercept (Mebust 2013, section 2.4), in g/MJ.

    `frp_mw` has a row per fire and a column per biome. A biome that too few fires touch, or whose power is
    always in proportion to others', takes up its part of the rates but gets no coefficient.
    """
    power, n_biomes = frp_mw.to_numpy(float), frp_mw.shape[1]
    scale = np.linalg.norm(power, axis=0)
    x = power / scale
    inverse = np.linalg.pinv(x.T @ x, rtol=1e-10, hermitian=True)
    ec = inverse @ (x.T @ rate_g_per_s) / scale

    rows, columns = np.triu_indices(n_biomes)
    terms = np.column_stack([x * rate_g_per_s[:, None], x[:, rows] * x[:, columns]])
    sums = resampled_sums(terms, parameters.resamples, np.random.default_rng(parameters.seed))
    normal = np.empty((len(sums), n_biomes, n_biomes))
    normal[:, rows, columns] = normal[:, columns, rows] = sums[:, n_biomes:]
    resampled = np.linalg.pinv(normal, rtol=1e-10, hermitian=True) @ sums[:, :n_biomes, None]

    burning = power > 0
    n, separable = burning.sum(axis=0), np.isclose(np.diag(inverse @ x.T @ x), 1)
    status = np.select([n < parameters.min_fires, ~separable], ["too_few_fires", "inseparable"], "ok")
    ec_shown = np.where(status == "ok", ec, np.nan)
    unexplained, total = ((rate_g_per_s - power @ ec) ** 2).mean(), rate_g_per_s.var()
    return pd.DataFrame(
        {
            "biome": frp_mw.columns,
            "status": status,
            "ec_g_per_mj": ec_shown,
            "se_g_per_mj": np.where(status == "ok", resampled[..., 0].std(axis=0, ddof=1) / scale, np.nan),
            "ef_g_per_kg": ec_shown / parameters.fuel_kg_per_mj,
            "n": n,
            "n_shared": burning[burning.sum(axis=1) > 1].sum(axis=0),
            "r2": 1 - unexplained / total if total else np.nan,
        }
    )


def large_fire_summary(
    frp_mw: Floats, rate_g_per_s: Floats, parameters: CoefficientParameters
) -> dict[str, float]:
    """Arithmetic and log-normal statistics of rate / FRP for large fires, in g/MJ (Mebust 2013, Fig. 3.2).

    Rates at or below zero have no logarithm. They count in the arithmetic figures only.
    """
    ratios = (rate_g_per_s / frp_mw)[frp_mw > parameters.large_fire_mw]
    logs = np.log(ratios[ratios > 0])
    summary: dict[str, float] = {"n": len(ratios), "n_not_positive": len(ratios) - len(logs)}
    if len(ratios) >= parameters.min_large_fires:
        summary |= {"mean_g_per_mj": ratios.mean(), "sd_g_per_mj": ratios.std(ddof=1)}
    if len(logs) >= parameters.min_large_fires:
        summary |= {"geometric_mean_g_per_mj": np.exp(logs.mean()), "geometric_sd": np.exp(logs.std(ddof=1))}
    return summary
