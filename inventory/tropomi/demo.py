"""Two simulated overpasses of western North America, with fires that show each status, and one flight."""

from pathlib import Path

import numpy as np
import pandas as pd

from estimators.satellite.plume import Floats
from estimators.satellite.puffs import PuffSource, Swath, cloud_gaps, make_swath, puff_columns
from inventory.fires.simulated_files import write_firms_csv
from inventory.tropomi.simulated_files import write_aerosol_height, write_aod, write_no2
from inventory.winds.simulated_files import write_era5

_CENTRE = (45.0, -117.0)
_OVERPASSES = (pd.Timestamp("2020-08-20 20:40"), pd.Timestamp("2020-08-21 20:21"))
_WINDS_M_PER_S = ((6.0, 2.0), (4.0, -3.5))
_CALM_SOUTH_OF = 43.1
_NO2_G_PER_MJ = 0.6
FIRES = {
    "large": (46.2, -119.0, 3000.0),
    "middling": (44.4, -119.2, 1200.0),
    "small": (46.6, -115.6, 600.0),
    "one of a pair": (44.6, -116.0, 900.0),
    "the other of the pair": (44.65, -115.8, 700.0),
    "becalmed": (42.6, -117.5, 800.0),
    "under cloud": (48.0, -118.0, 1000.0),
    "too weak": (43.6, -114.3, 5.0),
}
"""Latitude, longitude and radiative power in MW on the first day. They burn at 70 % on the second."""


def write_demo(folder: Path) -> str:
    """The first overpass has aerosol height and AOD too, and the second has neither."""
    here, rng = folder / "tropomi", np.random.default_rng(2020)
    swath = make_swath(*_CENTRE, 160, 150)
    detections = []
    for day, (time, (u, v)) in enumerate(zip(_OVERPASSES, _WINDS_M_PER_S, strict=True)):
        sources = []
        for north, east, first_frp_mw in FIRES.values():
            frp_mw, breeze = first_frp_mw * 0.7**day, 0.1 if north < _CALM_SOUTH_OF else 1.0
            sources.append(
                PuffSource(north, east, frp_mw * _NO2_G_PER_MJ, u * breeze, v * breeze, initial_width_km=6)
            )
            detections += [
                (time - pd.Timedelta(minutes=12), north + step, east - step, frp_mw / 3)
                for step in (-0.01, 0, 0.01)
            ]
        no2 = puff_columns(swath, sources, rng)
        dimming = _write_smoke(here, swath, time, no2) if day == 0 else 1.0
        clouds = cloud_gaps(no2.shape, 0.06, rng) | (swath.latitude > 47.55)
        column = (no2 + 4e14) * dimming + rng.normal(0, 4e14, no2.shape)
        cloud_fraction, qa_value = np.where(clouds, 0.9, 0.05), np.where(clouds, 0.74, 1.0)
        write_no2(
            here, swath, time, column, 14_790 + 14 * day, qa_value=qa_value, cloud_fraction=cloud_fraction
        )
        write_era5(
            here / f"era5_{time:%Y%m%d}.nc",
            pd.date_range(time.floor("h"), periods=2, freq="h"),
            np.arange(41, 49.1, 0.25),
            np.arange(-122, -111.9, 0.25),
            lambda _, level, north, east, u=u, v=v: tuple(  # type: ignore[misc]
                speed * np.where(north < _CALM_SOUTH_OF, 0.1, 1.0) for speed in (u, v)
            ),
        )
    write_firms_csv(
        here / "fires.csv", pd.DataFrame(detections, columns=["time", "latitude", "longitude", "frp_mw"])
    )
    _write_flight(here)
    patterns = {
        "fires": "fires.csv",
        "winds": "era5_*.nc",
        "tropomi": "S5P_*_NO2_*.nc",
        "aerosol_height": "S5P_*_AER_LH_*.nc",
        "aod": "JRR-AOD_*.nc",
        "airborne_rates": "transects.csv",
        "airborne_profiles": "profiles.csv",
    }
    return "\n".join(
        f'[[source]]\nkind = "{kind}"\nfiles = ["tropomi/{files}"]\n'
        'study = "simulated_tropomi"\nsimulated = true\n'
        + ('biome = "temperate_forest"\n' if kind == "fires" else "")
        for kind, files in patterns.items()
    )


def _write_smoke(folder: Path, swath: Swath, time: pd.Timestamp, no2: Floats) -> Floats:
    """Write the aerosol products, and return the share of the NO2 that a retrieval blind to smoke reports."""
    aod = 0.05 + no2 / 2e16
    write_aod(folder, swath, time - pd.Timedelta(minutes=4), aod)
    write_aerosol_height(folder, swath, time, np.where(aod > 0.15, 2300.0, np.nan), orbit=14_790)
    return 0.95 / (1 + 0.55 * aod)


def _write_flight(folder: Path) -> None:
    """Transects of the large fire, the last too late for the overpass, and a spiral in its plume."""
    north, east, frp_mw = FIRES["large"]
    age_min = np.array([30.0, 60.0, 90.0, 45.0])
    at_source_g_per_s = frp_mw * _NO2_G_PER_MJ * 30.006 / 46.006 / 0.68 * np.array([1.1, 0.85, 1.0, 1.2])
    measured_t_per_h = at_source_g_per_s * np.exp(-age_min / 120) * 0.0036
    transects = {
        "fire": "Simulated fire",
        "time": _OVERPASSES[0] + pd.to_timedelta(age_min + np.array([-50, -30, -10, 90]), "min"),
        "latitude": north,
        "longitude": east,
        "nox (t/h)": measured_t_per_h.round(2),
        "nox_sd (t/h)": (0.4 * measured_t_per_h).round(2),
        "age (min)": age_min,
    }
    pd.DataFrame(transects).to_csv(folder / "transects.csv", index=False)
    pressure_hpa = np.arange(920, 500, -20)
    spiral = {
        "profile": "spiral 1",
        "time": _OVERPASSES[0] + pd.to_timedelta(np.arange(len(pressure_hpa)) - 20, "min"),
        "latitude": north + 0.057,
        "longitude": east + 0.246,
        "pressure (hPa)": pressure_hpa,
        "NO2 (ppb)": np.where(pressure_hpa >= 760, 2.9, 0.03),
    }
    pd.DataFrame(spiral).to_csv(folder / "profiles.csv", index=False, float_format="%.3f")
