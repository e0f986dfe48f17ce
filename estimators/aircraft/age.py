"""Photochemical age from the loss of ethene against ethyne."""

import numpy as np
import pandas as pd

from estimators.aircraft.parameters import AgeParameters
from estimators.aircraft.smoke import Smoke

ETHENE, ETHYNE = "C2H4", "C2H2"
_FRESHEST_QUANTILE = 0.9


def photochemical_age_h(smoke: Smoke, p: AgeParameters | None = None) -> pd.Series:
    """Age = ln(source ratio / ratio) / ((k_ethene - k_ethyne) [OH]), with ratio = Δethene / Δethyne.

    Eq. 22 of Chatfield and Andreae (2020). Misprint: its sign is reversed. Ages are as uncertain as [OH],
    a factor of two, and are never negative. Cans are filled now and then, so a sample between two of them
    takes an interpolated age; a plume without any has NaN.
    """
    p = p or AgeParameters()
    pair = smoke.excess.reindex(columns=[ETHENE, ETHYNE])
    # Ethene that has fallen to its background is old smoke, not a missing value.
    ratio = (pair[ETHENE] / pair[ETHYNE].where(pair[ETHYNE] > 0)).clip(lower=0.01)
    source = p.source_ratio or max(p.min_source_ratio, ratio.quantile(_FRESHEST_QUANTILE))
    rate_per_h = (p.k_ethene_cm3_per_s - p.k_ethyne_cm3_per_s) * p.oh_per_cm3 * 3600
    age = (np.log(source / ratio) / rate_per_h).clip(lower=0)
    seconds = smoke.samples["seconds"]
    measured = pd.DataFrame({"age": age, "at": seconds.where(age.notna())}).groupby(smoke.samples["plume"])
    before, after = measured.ffill(), measured.bfill()
    share = ((seconds - before["at"]) / (after["at"] - before["at"])).fillna(0)
    between = before["age"] + share * (after["age"] - before["age"])
    return between.fillna(before["age"]).fillna(after["age"])
