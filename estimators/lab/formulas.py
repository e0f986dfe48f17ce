"""The equations of Selimovic et al. 2018, section 2.4. Each takes numbers or arrays."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from estimators.constants import CARBON_G_PER_MOL
from estimators.errors import EstimateError
from estimators.lab.series import Floats

GAS_CONSTANT_J_PER_MOL_K = 8.314462618

Value = TypeVar("Value", float, Floats)


def air_mol_per_m3(temperature_k: float, pressure_hpa: float) -> float:
    """The molar density of an ideal gas."""
    return 100 * pressure_hpa / (GAS_CONSTANT_J_PER_MOL_K * temperature_k)


def modified_combustion_efficiency(excess_co2: Value, excess_co: Value) -> Value:
    """Eq. 2: MCE = ΔCO2 / (ΔCO2 + ΔCO), both in the same molar unit."""
    return excess_co2 / (excess_co2 + excess_co)


def emission_factor(amount: Value, carbon_mol: Value, carbon_fraction: Value) -> Value:
    """Eq. 1, the carbon balance: EF = 1000 · F_C / 12.011 · amount / Σ_j (carbon atoms_j · Δ_j).

    `amount` (g, or m² of cross-section) and `carbon_mol` are the excesses in the same sample of air; the
    result is g or m² per kg of dry fuel. It assumes that all burned carbon is emitted and measured.
    Departure: the paper rounds carbon to 12 g/mol.
    """
    return 1000 * carbon_fraction / CARBON_G_PER_MOL * amount / carbon_mol


def single_scattering_albedo(scattering: Value, absorption: Value) -> Value:
    """Eq. 3: SSA = scattering / (scattering + absorption), at one wavelength and in one unit."""
    return scattering / (scattering + absorption)


def angstrom_exponent(short: Value, long: Value, short_nm: float, long_nm: float) -> Value:
    """Eq. 4: AAE = −ln(B_short / B_long) / ln(λ_short / λ_long), for positive coefficients."""
    return -np.log(short / long) / np.log(short_nm / long_nm)


def at_wavelength(value: Value, from_nm: float, to_nm: float, exponent: Value | float) -> Value:
    """Eq. 4 turned round: B(λ) = B(λ0) · (λ0 / λ)^AAE. It is an extrapolation outside the measured pair."""
    return value * (from_nm / to_nm) ** exponent


def brown_carbon_absorption(
    short: Value, long: Value, short_nm: float, long_nm: float, bc_aae: float = 1.0
) -> Value:
    """B_short − (λ_long / λ_short)^bc_aae · B_long: what black carbon does not explain.

    Only black carbon may absorb at the long wavelength. Lensing by coatings is counted as brown carbon.
    """
    return short - at_wavelength(long, long_nm, short_nm, bc_aae)


def bed_carbon_fraction(dry_mass: Sequence[float], carbon_fraction: Sequence[float]) -> float:
    """The carbon fraction of a mixed fuel bed: its components' mean, weighted by dry mass in any one unit."""
    if min(dry_mass) < 0 or sum(dry_mass) <= 0:
        raise EstimateError("the components' dry masses are negative or all zero", "Correct them.")
    return float(np.average(carbon_fraction, weights=dry_mass))
