"""Which species resemble each other, and the arithmetic of CO2, CO and NOx."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from estimators.constants import CARBON_G_PER_MOL

CARBON_PER_CO2 = CARBON_G_PER_MOL / 44.009
CARBON_PER_CO = CARBON_G_PER_MOL / 28.010

OXIDE_CARBON = "<carbon in CO2 and CO>"
"""Fitted in place of CO2 and CO, which then follow from the MCE."""
INCOMPLETENESS = "<1 - MCE>"

NITROGEN_OXIDES = ("NOx", "NO", "NO2")
ASSUMED_SPLIT = "NOx split by an assumed ratio"

_SIZE_CLASSES = ("PM1", "PM2.5", "PM10", "TPM")
_PARTICLE_MASS = (*_SIZE_CLASSES, "OA", "OC", "TPC", "BrC")
_NITROGEN_TOTALS = ("NOx", "NOy")


def oxide_carbon(co2: ArrayLike, co: ArrayLike, mce: ArrayLike) -> NDArray[np.float64]:
    """Carbon in CO2 + CO, from both factors or from one of them and the MCE."""
    as_co2, as_co = np.asarray(co2, float) * CARBON_PER_CO2, np.asarray(co, float) * CARBON_PER_CO
    efficiency = np.asarray(mce, float)
    from_co = as_co / np.where(efficiency < 1, 1 - efficiency, np.nan)
    return np.where(np.isnan(as_co2), from_co, np.where(np.isnan(as_co), as_co2 / efficiency, as_co2 + as_co))


def implied_mce(co2: ArrayLike, co: ArrayLike) -> NDArray[np.float64]:
    """The MCE of a pair of factors."""
    as_co2, as_co = np.asarray(co2, float) * CARBON_PER_CO2, np.asarray(co, float) * CARBON_PER_CO
    return as_co2 / np.where(as_co2 + as_co > 0, as_co2 + as_co, np.nan)


def describe(species: pd.DataFrame, carbon_spread: float) -> pd.DataFrame:
    """What the model needs to know of each species, indexed by species.

    A `family` shares variances and study effects; `kin` within it also share their slope and biome effects.
    Products of smoldering start from a slope of 1 on ln(1 - MCE), which is a constant ratio to CO.
    """
    facts = species.set_index("species")
    names = zip(facts.index, facts["category"], facts["formula"].fillna(""), strict=True)
    traits = pd.DataFrame([_traits(*name) for name in names], facts.index, ["family", "kin", "prior_slope"])
    traits["spread"] = 1.0
    carbon = (
        CARBON_G_PER_MOL * facts["carbon_atoms"].astype(float) / facts["molar_mass_g_per_mol"].astype(float)
    ).fillna(0)
    traits["carbon_fraction"] = carbon
    traits["formula"] = facts["formula"].fillna(facts.index.to_series())
    traits["nmoc"] = (facts["category"] == "organic_gas") | ((facts["category"] == "total") & (carbon > 0))
    traits["nmoc"] &= traits["family"] == "organic"
    traits["other_gas"] = facts["category"].isin(["methane", "inorganic_gas"]) & ~facts.index.isin(
        ["CO2", "CO"]
    )
    has_structure = facts["species_id"].fillna("InChI").astype(str).str.startswith("InChI")
    traits["named"] = (facts["category"] == "organic_gas") & (
        has_structure | (facts["origin"] == "vocabulary")
    )
    traits["total"] = facts["category"] == "total"
    carbonaceous = (
        (carbon > 0) | traits["family"].isin(["organic", "particle_mass"]) | (traits["kin"] == "soot")
    )
    traits["beside_oxides"] = carbonaceous & ~facts.index.isin(["CO2", "CO"])
    traits["in_fine_particles"] = (facts["category"] == "particle") & ~facts.index.isin(_SIZE_CLASSES)
    traits.loc[OXIDE_CARBON] = ("carbon", "carbon", 0.0, carbon_spread, 0.0, "", *[False] * 6)
    return traits


def _traits(species: str, category: str, formula: str) -> tuple[str, str, float]:
    elements = set(re.findall("[A-Z][a-z]?", formula))
    if species in _PARTICLE_MASS or species.endswith("OC fraction"):
        return "particle_mass", "mass", 1.0
    if species in ("BC", "EC"):
        return "particle", "soot", -0.5
    if category == "particle":
        return ("particle", "organic", 1.0) if "C" in elements else ("particle", "mineral", 0.0)
    if species in ("NH3", "H2"):
        return "inorganic", "reduced", 1.0
    if category == "inorganic_gas" or species in _NITROGEN_TOTALS:
        return "inorganic", "oxidised", 0.0
    for kin, allowed in (("hydrocarbon", "CH"), ("oxygenated", "CHO"), ("nitrogenous", "CHON")):
        if elements <= set(allowed):
            return "organic", kin, 1.0
    return "organic", "other", 1.0
