"""The closed forms against the figures of Sakamoto et al. (2016)."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from estimators.aerosol.fits import fit_dmdx, fit_dmdxdz, organic_growth
from estimators.aerosol.plume import RANGES, Plume, exposure_kg_s_per_m3, particles_per_kg

CHECK = Plume(mass_flux_kg_per_m2_s=1e-6, fire_area_km2=25, wind_m_per_s=8, mixing_depth_m=1000, age_min=180)


@pytest.mark.parametrize(("fit", "dpm_nm", "sigma"), [(fit_dmdx, 185.0, 1.570), (fit_dmdxdz, 194.6, 1.546)])
def test_check_values(fit, dpm_nm, sigma):
    assert fit(CHECK).dpm_nm == pytest.approx(dpm_nm, abs=0.05)
    assert fit(CHECK).sigma == pytest.approx(sigma, abs=0.0005)


@pytest.mark.parametrize("fit", [fit_dmdx, fit_dmdxdz])
def test_width_stops_at_its_limit_from_either_side(fit):
    dense = replace(CHECK, mass_flux_kg_per_m2_s=5e-6, wind_m_per_s=2, age_min=2000, sigma0=[1.1, 2.4])
    assert fit(dense).sigma == pytest.approx([1.2, 1.2])


def test_doubled_organics_add_26_percent_without_black_carbon_and_14_with_half():
    assert organic_growth(2, [0, 0.5, 1]) == pytest.approx([1.26, 1.14, 1], abs=0.005)


@pytest.mark.parametrize("name", RANGES)
def test_each_range_includes_its_ends_and_no_more(name):
    low, high = RANGES[name]
    plume = replace(CHECK, **{name: [low * 0.99 - 1e-12, low, high, high * 1.01]})
    assert plume.in_range().tolist() == [False, True, True, False]
    assert plume.in_range(with_mixing_depth=False).all() == (name == "mixing_depth_m")


def test_particles_per_kg_weigh_a_kg():
    mean_cube_m3 = stats.lognorm(np.log(1.6), scale=200e-9).moment(3)
    assert particles_per_kg(200, 1.6) * 1400 * np.pi / 6 * mean_cube_m3 == pytest.approx(1)


@pytest.mark.parametrize(("area_km2", "age_min"), [(25, 180), (0.001, 2100), (1, 0.1)])
def test_exposure_matches_adaptive_quadrature(area_km2, age_min):
    def concentration(seconds):
        deviation_m = 0.08 * 8 * seconds * (1 + 0.0001 * 8 * seconds) ** -0.5
        return area_km2 / 8 / 1000 / np.hypot(np.sqrt(area_km2) * 1000, np.sqrt(12) * deviation_m)

    expected, _ = integrate.quad(concentration, 0, age_min * 60, epsabs=0, limit=200)
    plume = replace(CHECK, fire_area_km2=area_km2, age_min=age_min)
    assert exposure_kg_s_per_m3(plume) == pytest.approx(expected, rel=1e-3)
