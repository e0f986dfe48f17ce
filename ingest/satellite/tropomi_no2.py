"""TROPOMI tropospheric NO2: the native level-2 layout, and the flat crops of the package ddeq."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ingest.reading import Reading
from ingest.satellite import netcdf, s5p
from ingest.satellite.granule import Granule, Nearby

CORNER_LATITUDES = [f"corner_latitude_{corner}" for corner in range(4)]
CORNER_LONGITUDES = [f"corner_longitude_{corner}" for corner in range(4)]

_COLUMN = "PRODUCT/nitrogendioxide_tropospheric_column"
_TO_MOLEC_PER_CM2 = {
    **dict.fromkeys(("molm-2", "mol/m2"), 6.02214076e19),
    **dict.fromkeys(("moleculescm-2", "molecules/cm2", "moleccm-2", "molec/cm2"), 1.0),
}


def read_no2(path: Path, nearby: Nearby | None = None) -> Reading:
    """The frame `no2_pixels`. Cloudy pixels stay, to tell a hidden fire from one outside the swath."""
    with netcdf.open_netcdf(path) as dataset:
        if "NO2" in dataset.variables and "PRODUCT" not in dataset.groups:
            return _read_flat(dataset, path, nearby)
        s5p.require_product(dataset, path, "NO2", _COLUMN)
        return _read_native(dataset, path, nearby)


def _converted(
    granule: Granule, variable: Any, meaning: str, factors: dict[str, float], specified: str = ""
) -> Any:
    factor = 1.0 if variable is None else netcdf.unit_factor(variable, granule.path, factors, specified)
    return factor * granule.values(variable, meaning, getattr(variable, "units", specified))


def _corners(dataset: Any, granule: Granule, latitudes: str, longitudes: str) -> dict[str, Any]:
    corners: dict[str, Any] = {}
    for name, columns in ((latitudes, CORNER_LATITUDES), (longitudes, CORNER_LONGITUDES)):
        values = granule.values(s5p.required(dataset, granule.path, name), "pixel corners", "degrees", (4,))
        corners.update(zip(columns, np.where(np.abs(values) <= 360, values, np.nan).T, strict=True))
    return corners


def _read_native(dataset: Any, path: Path, nearby: Nearby | None) -> Reading:
    granule, find = s5p.open_granule(dataset, path, nearby), partial(netcdf.find_variable, dataset)
    clouds = find(s5p.DETAILED_RESULTS + "cloud_fraction_crb_nitrogendioxide_window")
    clouds = find(s5p.INPUT_DATA + "cloud_fraction_crb") if clouds is None else clouds
    angles = {
        name: granule.values(find(f"{s5p.GEOLOCATIONS}{name}_angle"), name.replace("_", " "), "degrees")
        for name in ("solar_zenith", "viewing_zenith", "solar_azimuth", "viewing_azimuth")
    }
    pressure, albedo = (
        find(s5p.INPUT_DATA + name) for name in ("surface_pressure", "surface_albedo_nitrogendioxide_window")
    )
    pixels = {
        **granule.places(),
        "column_molec_per_cm2": _converted(
            granule, find(_COLUMN), "NO2 column", _TO_MOLEC_PER_CM2, "mol m-2"
        ),
        "qa_value": s5p.quality(dataset, granule),
        "cloud_fraction": granule.values(clouds, "cloud fraction"),
        "amf": granule.values(find("PRODUCT/air_mass_factor_troposphere"), "air mass factor"),
        "surface_pressure_hpa": _converted(granule, pressure, "surface pressure", netcdf.TO_HPA, "Pa"),
        "albedo": granule.values(albedo, "surface albedo"),
        "solar_zenith_deg": angles["solar_zenith"],
        "viewing_zenith_deg": angles["viewing_zenith"],
        # Both azimuths point away from the pixel, so equal ones mean backscatter, which we count as 180.
        "relative_azimuth_deg": np.abs((angles["solar_azimuth"] - angles["viewing_azimuth"]) % 360 - 180),
        **_corners(
            dataset, granule, s5p.GEOLOCATIONS + "latitude_bounds", s5p.GEOLOCATIONS + "longitude_bounds"
        ),
    }
    reading = granule.reading("no2_pixels", pd.DataFrame(pixels, copy=False), "NO2", **s5p.identity(dataset))
    if clouds is None:
        reading.notes.append("It has no cloud fraction, so clouds are screened by qa_value alone.")
    return reading


def _read_flat(dataset: Any, path: Path, nearby: Nearby | None) -> Reading:
    latitude, longitude, time = (s5p.required(dataset, path, name) for name in ("lat", "lon", "time"))
    times = netcdf.times(time, path)
    times = times.reshape(()) if times.size == 1 else times[:, None] if times.ndim == 1 else times
    granule = Granule(path, times, netcdf.floats(latitude, path), netcdf.floats(longitude, path), nearby)
    find = dataset.variables.get
    pixels = {
        **granule.places(),
        "column_molec_per_cm2": _converted(granule, find("NO2"), "NO2 column", _TO_MOLEC_PER_CM2),
        "cloud_fraction": granule.values(find("clouds"), "cloud fraction"),
        "amf": granule.values(find("air_mass_factor_troposphere"), "air mass factor"),
        "surface_pressure_hpa": _converted(granule, find("psurf"), "surface pressure", netcdf.TO_HPA),
        **_corners(dataset, granule, "latc", "lonc"),
    }
    facts = s5p.identity(dataset)
    if "orbit" in dataset.variables and np.isfinite(orbit := netcdf.floats(find("orbit"), path).max()):
        facts["orbit"] = int(orbit)
    reading = granule.reading("no2_pixels", pd.DataFrame(pixels, copy=False), "NO2", **facts)
    reading.notes.append(
        "A flat crop counts as screened already, and lacks the angles for a smoke-aware column."
    )
    return reading
