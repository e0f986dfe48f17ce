"""Make a cell's factors agree with each other at every MCE. Rows are species and columns MCEs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.chemistry import CARBON_PER_CO, CARBON_PER_CO2, NO_PER_NO2
from estimators.synthesis.mixed_model import Floats

_SIZE_ORDER = (("OC", "BC"), ("PM2.5",), ("PM10",), ("TPM",))
_MOST_OUTSIDE_OXIDES = 0.6  # of the carbon; only a wild extrapolation comes near it

REASONS = {
    **dict.fromkeys(("NOx", "NO", "NO2"), "so that NOx = NO + NO2"),
    **dict.fromkeys(("OC", "BC", "PM1", "PM2.5", "PM10", "TPM"), "so that OC + BC ≤ PM2.5 ≤ PM10 ≤ TPM"),
    "TPC": "to OC + BC",
    "NMOC": "to the sum of its members",
}
"""Why a species' factor was adjusted. For any other, it is so that carbon closes."""


def reconcile(
    raw: Floats, curves: pd.DataFrame, mces: Floats, reference: int, biome: str, assumptions: Assumptions
) -> Floats:
    """The factors `raw` at `mces`, made consistent. Column `reference` sets the total carbon."""
    factors = raw.copy()
    rows = {species: factors[position] for position, species in enumerate(curves.index)}
    _nitrogen(rows, "NOx" in rows and bool(curves.loc["NOx", "summed"]))
    _particles(rows, curves)
    _totals(factors, rows, curves)
    _carbon(factors, rows, curves, mces, reference, assumptions.carbon_limit_g_per_kg(biome), assumptions)
    return factors


def _scale(rows: list[Floats], now: Floats, wanted: Floats) -> None:
    ratio = np.divide(wanted, now, out=np.ones_like(now), where=now > 0)
    for row in rows:
        row *= ratio


def _nitrogen(rows: Mapping[str, Floats], summed: bool) -> None:
    if not all(name in rows for name in ("NOx", "NO", "NO2")):
        return
    parts = rows["NO"] + rows["NO2"] * NO_PER_NO2
    if summed:
        rows["NOx"][:] = parts
    else:
        _scale([rows["NO"], rows["NO2"]], parts, rows["NOx"])


def _particles(rows: Mapping[str, Floats], curves: pd.DataFrame) -> None:
    """The best known size stands; each of the others is held between those better known than itself."""
    sizes = [present for names in _SIZE_ORDER if (present := [name for name in names if name in rows])]

    def standing(size: int) -> tuple[float, int, bool]:
        lead = sizes[size][0]
        return curves.at[lead, "rank"], curves.at[lead, "n_studies"], lead == "PM2.5"

    settled: dict[int, Floats] = {}
    for size in sorted(range(len(sizes)), key=standing, reverse=True):
        members = [rows[name] for name in sizes[size]]
        held = mass = np.sum(members, axis=0)
        for other, bound in settled.items():
            held = np.maximum(held, bound) if other < size else np.minimum(held, bound)
        if len(members) == 1:
            members[0][:] = held
        else:
            _scale(members, mass, held)
        settled[size] = held
    if "PM1" in rows and "PM2.5" in rows:
        np.minimum(rows["PM1"], rows["PM2.5"], out=rows["PM1"])


def _totals(factors: Floats, rows: Mapping[str, Floats], curves: pd.DataFrame) -> None:
    if all(name in rows for name in ("TPC", "OC", "BC")):
        rows["TPC"][:] = rows["OC"] + rows["BC"]
    if "NMOC" in rows:
        members = curves["in_nmoc"].to_numpy(float) @ factors
        rows["NMOC"][:] = members if curves.loc["NMOC", "summed"] else np.maximum(rows["NMOC"], members)


def _carbon(
    factors: Floats,
    rows: Mapping[str, Floats],
    curves: pd.DataFrame,
    mces: Floats,
    reference: int,
    limit_g_per_kg: float,
    assumptions: Assumptions,
) -> None:
    """A fuel releases the same carbon at any MCE. CO2 and CO share, by the MCE, what the rest leaves."""
    in_nmoc = curves["in_nmoc"].to_numpy(bool)
    rest = (
        curves["carbon_fraction"].to_numpy(float) * (in_nmoc | curves["other_gas"].to_numpy(bool))
    ) @ factors
    rest += rows.get("OC", 0.0) + rows.get("BC", rows.get("EC", 0.0))
    if "NMOC" in rows:
        rest += (rows["NMOC"] - in_nmoc @ factors) * assumptions.nmoc_carbon_fraction
    has_oxides = bool((curves["mce_role"] == "CO").any())
    total = limit_g_per_kg
    if has_oxides:
        oxides = rows["CO2"][reference] * CARBON_PER_CO2 + rows["CO"][reference] * CARBON_PER_CO
        total = min(oxides + rest[reference], limit_g_per_kg)

    held = np.minimum(rest, _MOST_OUTSIDE_OXIDES * total)
    carbonaceous = (curves["carbon_fraction"] > 0) | curves["family"].isin(["organic", "particle_mass"])
    carbonaceous = (carbonaceous | (curves["kin"] == "soot")) & (curves["mce_role"] == "")
    factors[carbonaceous.to_numpy(bool)] *= np.divide(held, rest, out=np.ones_like(rest), where=rest > 0)
    if has_oxides:
        rows["CO2"][:] = (total - held) * mces / CARBON_PER_CO2
        rows["CO"][:] = (total - held) * (1 - mces) / CARBON_PER_CO
    elif "CO2" in rows:
        np.minimum(rows["CO2"], (total - held) / CARBON_PER_CO2, out=rows["CO2"])
