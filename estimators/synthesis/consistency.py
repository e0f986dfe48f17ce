"""Make a cell's factors agree with each other at every MCE. Rows are species and columns MCEs."""

from collections.abc import Mapping

import numpy as np

from estimators.constants import NO_PER_NO2
from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.chemistry import CARBON_PER_CO, CARBON_PER_CO2, NITROGEN_OXIDES
from estimators.synthesis.mixed_model import Floats

Columns = Mapping[str, np.ndarray]

_SIZE_ORDER = (("OC", "BC"), ("PM2.5",), ("PM10",), ("TPM",))
_MOST_OUTSIDE_OXIDES = 0.6  # of the carbon; only a wild extrapolation comes near it

REASONS = {
    **dict.fromkeys(NITROGEN_OXIDES, "so that NOx = NO + NO2"),
    **dict.fromkeys(("OC", "BC", "PM2.5", "PM10", "TPM"), "so that OC + BC ≤ PM2.5 ≤ PM10 ≤ TPM"),
    "PM1": "so that PM1 ≤ PM2.5",
    "TPC": "to OC + BC",
    "NMOC": "to the sum of its members",
}
"""Why a species' factor was adjusted. For any other, it is so that carbon closes."""


def reconcile(raw: Floats, curves: Columns, mces: Floats, biome: str, assumptions: Assumptions) -> Floats:
    """The factors `raw` at `mces`, made consistent. The first MCE is the reference, which sets the carbon."""
    factors = raw.copy()
    rows = dict(zip(curves["species"], factors, strict=True))
    summed = set(curves["species"][curves["summed"]])
    if all(name in rows for name in NITROGEN_OXIDES):
        parts = rows["NO"] + rows["NO2"] * NO_PER_NO2
        if "NOx" in summed:
            rows["NOx"][:] = parts
        else:
            _scale([rows["NO"], rows["NO2"]], parts, rows["NOx"])
    _order_particles(rows, curves)
    if "NMOC" in rows:
        members = factors[curves["in_nmoc"]].sum(axis=0)
        rows["NMOC"][:] = members if "NMOC" in summed else np.maximum(rows["NMOC"], members)
    _close_carbon(factors, rows, curves, mces, assumptions.carbon_limit_g_per_kg(biome), assumptions)
    return factors


def _scale(rows: list[Floats], now: Floats, wanted: Floats) -> None:
    ratio = np.divide(wanted, now, out=np.ones_like(now), where=now > 0)
    for row in rows:
        row *= ratio


def _order_particles(rows: Mapping[str, Floats], curves: Columns) -> None:
    """The best known size stands; each of the others is held between those better known than itself."""
    sizes = [present for names in _SIZE_ORDER if (present := [name for name in names if name in rows])]

    def standing(size: int) -> tuple[float, int, bool]:
        lead = curves["species"] == sizes[size][0]
        return curves["rank"][lead][0], curves["biome_studies"][lead][0], sizes[size][0] == "PM2.5"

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
    if "PM2.5" in rows:
        for name in curves["species"][curves["in_fine_particles"] & (curves["biome_studies"] == 0)]:
            np.minimum(rows[name], rows["PM2.5"], out=rows[name])
    if all(name in rows for name in ("TPC", "OC", "BC")):
        rows["TPC"][:] = rows["OC"] + rows["BC"]


def _close_carbon(
    factors: Floats,
    rows: Mapping[str, Floats],
    curves: Columns,
    mces: Floats,
    limit_g_per_kg: float,
    assumptions: Assumptions,
) -> None:
    """A fuel releases the same carbon at any MCE. CO2 and CO share, by the MCE, what the rest leaves."""
    rest = (curves["carbon_fraction"] * (curves["in_nmoc"] | curves["other_gas"])) @ factors
    rest += rows.get("OC", 0.0) + rows.get("BC", rows.get("EC", 0.0))
    if "NMOC" in rows:
        rest += (rows["NMOC"] - factors[curves["in_nmoc"]].sum(axis=0)) * assumptions.nmoc_carbon_fraction
    has_oxides = "CO" in curves["mce_role"]
    total = limit_g_per_kg
    if has_oxides:
        total = min(rows["CO2"][0] * CARBON_PER_CO2 + rows["CO"][0] * CARBON_PER_CO + rest[0], total)

    held = np.minimum(rest, _MOST_OUTSIDE_OXIDES * total)
    factors[curves["beside_oxides"]] *= np.divide(held, rest, out=np.ones_like(rest), where=rest > 0)
    if has_oxides:
        rows["CO2"][:] = (total - held) * mces / CARBON_PER_CO2
        rows["CO"][:] = (total - held) * (1 - mces) / CARBON_PER_CO
    elif "CO2" in rows:
        np.minimum(rows["CO2"], (total - held) / CARBON_PER_CO2, out=rows["CO2"])
