"""NEMR: normalised excess mixing ratios, from slopes within each plume."""

import numpy as np
import pandas as pd

from estimators.aircraft.parameters import NemrParameters
from estimators.aircraft.smoke import Smoke


def _slopes(
    x: pd.Series, y: pd.Series, plume: pd.Series, x_sd: pd.Series, y_sd: pd.Series, p: NemrParameters
) -> pd.DataFrame:
    """Deming's regression in each plume. An axis's error is its scatter in clean air and a relative part."""
    both = x.notna() & y.notna()
    pair, plume = pd.DataFrame({"x": x[both], "y": y[both]}), plume[both]
    centred = pair - pair.groupby(plume).transform("mean")
    products = pd.DataFrame({"xx": centred.x**2, "yy": centred.y**2, "xy": centred.x * centred.y})
    n = plume.value_counts()
    s = products.groupby(plume).mean()
    s = s[(n[s.index] >= p.min_samples) & (s.xx > 0) & (s.yy > 0)]
    x_error, y_error = (
        sd[s.index].fillna(0) ** 2 + p.measurement_error**2 * spread
        for sd, spread in ((x_sd, s.xx), (y_sd, s.yy))
    )
    gap = s.yy - y_error / x_error * s.xx
    slope = 2 * y_error / x_error * s.xy / (np.sqrt(gap**2 + 4 * y_error / x_error * s.xy**2) - gap)
    r2 = (s.xy**2 / (s.xx * s.yy)).clip(upper=1)
    se = slope.abs() * np.sqrt((1 - r2) / r2 / (n[s.index] - 2))
    table = pd.DataFrame({"slope": slope, "se": se, "r2": r2, "n": n[s.index]})
    return table[np.isfinite(table).all(axis=1)]


def nemr(smoke: Smoke, p: NemrParameters | None = None) -> pd.DataFrame:
    """A row per plume and quantity: its slope on CO, times the slope of CO on x = CO2 + CO.

    Columns: plume, quantity, n, ratio_to_co (per ppb), ratio_to_co_se, r2, carbon_r2, enr (per ppm of
    carbon), enr_se and carbon_se_fraction. The carbon step, and so `enr`, is withheld where CO and x do not
    correlate. It assumes one background across the plume, which is what MERET does not.
    """
    p = p or NemrParameters()
    plume, co, sd = smoke.samples["plume"], smoke.excess["CO"], smoke.clean_sd
    carbon = _slopes(smoke.samples["carbon_ppm"], co, plume, sd["CO2"], sd["CO"], p)
    accepted = carbon[(carbon.r2 >= p.min_r2) & carbon.slope.between(0, 1000, "neither")]
    tables = []
    for quantity in smoke.excess.columns.drop("CO2"):
        on_co = _slopes(co, smoke.excess[quantity], plume, sd["CO"], sd[quantity], p)
        step = accepted.reindex(on_co.index)
        table = {
            "quantity": quantity,
            "n": on_co.n,
            "ratio_to_co": on_co.slope,
            "ratio_to_co_se": on_co.se,
            "r2": on_co.r2,
            "carbon_r2": carbon.r2.reindex(on_co.index),
            "enr": on_co.slope * step.slope,
            "enr_se": np.hypot(on_co.se * step.slope, on_co.slope * step.se),
            "carbon_se_fraction": step.se / step.slope,
        }
        tables.append(pd.DataFrame(table).rename_axis("plume").reset_index())
    return pd.concat(tables, ignore_index=True)
