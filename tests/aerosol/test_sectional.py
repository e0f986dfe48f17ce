"""The sectional model against analytic solutions and the literature."""

from dataclasses import replace

import numpy as np
import pytest

from estimators.aerosol.plume import Plume
from estimators.aerosol.sectional import Air, Sections, fuchs_kernel_m3_per_s, sectional_model
from estimators.errors import EstimateError

SECTIONS = Sections()
KERNEL = fuchs_kernel_m3_per_s(SECTIONS.diameter_m, Air(), 1400)
PLUME = Plume(mass_flux_kg_per_m2_s=1e-6, fire_area_km2=25, wind_m_per_s=8, mixing_depth_m=1000, age_min=180)


def test_kernel_meets_its_free_molecular_and_continuum_limits():
    air, thermal_j = Air(298.15, 101_325), 1.380649e-23 * 298.15
    kernel = fuchs_kernel_m3_per_s(np.array([1e-9, 1e-4]), air, 1000)
    assert kernel[0, 0] == pytest.approx(4 * np.sqrt(6 * thermal_j * 1e-9 / 1000), rel=0.01)
    assert kernel[1, 1] == pytest.approx(8 * thermal_j / (3 * 1.84e-5), rel=0.01)


@pytest.mark.parametrize(("dpm_nm", "sigma"), [(20, 1.2), (20, 2.4), (100, 1.9), (100, 2.4)])
@pytest.mark.parametrize("seconds", [1e2, 1e5, 1e12])
def test_mass_is_conserved_even_when_it_reaches_the_last_bin(dpm_nm, sigma, seconds):
    fresh = 1e13 * SECTIONS.lognormal(dpm_nm, sigma)
    aged = SECTIONS.coagulate(fresh, KERNEL, seconds)
    assert aged.sum() < 0.9 * fresh.sum()
    assert aged @ SECTIONS.volume_m3 / (fresh @ SECTIONS.volume_m3) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("collisions", [0.5, 10, 1000])
def test_constant_kernel_follows_smoluchowskis_solution(collisions):
    """An exponential distribution of volumes stays exponential, with N = N0 / (1 + K·N0·t/2)."""
    volume, total, kernel = SECTIONS.volume_m3, 1e12, 1e-15

    def exact(growth):
        scaled = volume / (5e-22 * growth)
        return total / growth * scaled * np.exp(-scaled) * np.log(volume[1] / volume[0])

    aged = SECTIONS.coagulate(exact(1), np.full(KERNEL.shape, kernel), 2 * collisions / (kernel * total))
    assert aged.sum() == pytest.approx(total / (1 + collisions), rel=1e-4)
    assert np.abs(aged - exact(1 + collisions)).sum() / aged.sum() < 0.03
    assert SECTIONS.mode(aged) == pytest.approx(SECTIONS.mode(exact(1 + collisions)), rel=0.01)


def test_wide_and_narrow_modes_approach_one_self_preserving_width():
    """Lee (1983) gives 1.32 for a mode held lognormal. The free shape is a little wider."""
    dense = replace(PLUME, mass_flux_kg_per_m2_s=5e-6, wind_m_per_s=2, dpm0_nm=30)
    ages_min = [0, 3, 30, 300, 30_000]
    wide, narrow = (sectional_model(replace(dense, sigma0=s, age_min=ages_min)).sigma for s in (1.9, 1.2))
    assert (np.diff(wide[:-1]) < 0).all()
    assert wide[-1] == pytest.approx(narrow[-1], abs=0.02)
    assert 1.32 < narrow[-1] < 1.40


def test_a_spreading_plume_equals_coagulation_and_dilution_in_turns():
    sections = Sections(50, 3e-9, 1e-5)
    kernel = fuchs_kernel_m3_per_s(sections.diameter_m, Air(), 1400)
    edges_s = np.linspace(0, 180 * 60, 25)
    distance_m = 8 * (edges_s[1:] + edges_s[:-1]) / 2
    widths_m = np.hypot(5000, np.sqrt(12) * 0.08 * distance_m / np.sqrt(1 + 1e-4 * distance_m))
    share = sections.lognormal(100, 1.9)
    per_m_downwind = share * (1e-6 * 25e6 / 8) / (1400 * share @ sections.volume_m3)
    for width_m in widths_m:
        section_m2 = width_m * 1000
        per_m_downwind = section_m2 * sections.coagulate(per_m_downwind / section_m2, kernel, edges_s[1])
    assert sections.mode(per_m_downwind) == pytest.approx(tuple(sectional_model(PLUME, sections)), rel=1e-3)


def test_twice_the_bins_change_little():
    assert tuple(sectional_model(PLUME)) == pytest.approx(
        tuple(sectional_model(PLUME, Sections(240))), rel=0.002
    )


@pytest.mark.parametrize(
    "change",
    [{"wind_m_per_s": 0}, {"mixing_depth_m": np.nan}, {"age_min": -1}, {"dpm0_nm": 2e4}, {"sigma0": 1}],
)
def test_unusable_inputs_are_refused(change):
    with pytest.raises(EstimateError):
        sectional_model(replace(PLUME, **change))
