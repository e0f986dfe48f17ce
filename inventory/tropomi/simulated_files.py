"""Writes simulated swaths in the native layouts, for the demo, tests and benchmarks."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.satellite.puffs import Swath
from ingest.satellite.s5p import DETAILED_RESULTS, GEOLOCATIONS, INPUT_DATA

_FLOAT_FILL = 9.96921e36
_SCAN_MS = 840
_NO2_DEFAULTS = {
    "cloud_fraction": (DETAILED_RESULTS + "cloud_fraction_crb_nitrogendioxide_window", "1", 0.05),
    "amf": ("PRODUCT/air_mass_factor_troposphere", "1", 1.3),
    "surface_pressure_pa": (INPUT_DATA + "surface_pressure", "Pa", 96_000.0),
    "albedo": (INPUT_DATA + "surface_albedo_nitrogendioxide_window", "1", 0.05),
    "solar_zenith_deg": (GEOLOCATIONS + "solar_zenith_angle", "degree", 35.0),
    "viewing_zenith_deg": (GEOLOCATIONS + "viewing_zenith_angle", "degree", 20.0),
    "solar_azimuth_deg": (GEOLOCATIONS + "solar_azimuth_angle", "degree", -150.0),
    "viewing_azimuth_deg": (GEOLOCATIONS + "viewing_azimuth_angle", "degree", 80.0),
}


def _write_s5p(
    folder: Path,
    product: str,
    swath: Swath,
    time: Any,
    orbit: int,
    processor: str,
    qa_value: ArrayLike,
    variables: Mapping[str, tuple[str, ArrayLike]],
) -> Path:
    """`time` is that of the middle scanline."""
    import netCDF4

    scanlines, ground_pixels = swath.latitude.shape
    scans = pd.Timestamp(time) + pd.to_timedelta((np.arange(scanlines) - scanlines // 2) * _SCAN_MS, "ms")
    midnight, stamps = scans[0].normalize(), [f"{scan:%Y%m%dT%H%M%S}" for scan in scans[[0, -1]]]
    version = "".join(part.zfill(2) for part in processor.split("."))
    name = f"S5P_OFFL_L2__{product:_<6}_{stamps[0]}_{stamps[1]}_{orbit:05d}_03_{version}_{stamps[1]}"
    folder.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(folder / f"{name}.nc", "w") as dataset:
        dataset.setncatts(
            {"id": name, "orbit": np.int32(orbit), "processor_version": processor, "comment": "Simulated"}
        )
        group = dataset.createGroup("PRODUCT")
        sizes = {"time": 1, "scanline": scanlines, "ground_pixel": ground_pixels, "corner": 4}
        for dimension, size in sizes.items():
            group.createDimension(dimension, size)

        def put(path: str, dtype: str, fill: float, units: str, values: ArrayLike, rank: int = 3) -> Any:
            dimensions, shape = list(sizes)[:rank], list(sizes.values())[:rank]
            chunks = [min(size, 512) for size in shape]
            variable = dataset.createVariable(
                path, dtype, dimensions, fill_value=fill, zlib=True, complevel=3, chunksizes=chunks
            )
            variable.units = units
            variable[:] = np.broadcast_to(np.nan_to_num(np.asarray(values, float), nan=fill), shape)
            return variable

        seconds = (midnight - pd.Timestamp("2010-01-01")).total_seconds()
        put("PRODUCT/time", "i4", -2147483647, "seconds since 2010-01-01 00:00:00", seconds, 1)
        put(
            "PRODUCT/delta_time",
            "i4",
            -2147483647,
            "milliseconds",
            (scans - midnight) // pd.Timedelta("1ms"),
            2,
        )
        put("PRODUCT/latitude", "f4", _FLOAT_FILL, "degrees_north", swath.latitude)
        put("PRODUCT/longitude", "f4", _FLOAT_FILL, "degrees_east", swath.longitude)
        put(GEOLOCATIONS + "latitude_bounds", "f4", _FLOAT_FILL, "degrees_north", swath.corner_latitude, 4)
        put(GEOLOCATIONS + "longitude_bounds", "f4", _FLOAT_FILL, "degrees_east", swath.corner_longitude, 4)
        quality = put("PRODUCT/qa_value", "u1", 255, "1", np.round(np.asarray(qa_value) * 100))
        quality.setncatts({"scale_factor": np.float32(0.01), "add_offset": np.float32(0)})
        for path, (units, values) in variables.items():
            put(path, "f4", _FLOAT_FILL, units, values)
    return folder / f"{name}.nc"


def write_no2(
    folder: Path,
    swath: Swath,
    time: Any,
    column_molec_per_cm2: ArrayLike,
    orbit: int = 1,
    processor: str = "2.4.0",
    qa_value: ArrayLike = 1.0,
    **others: ArrayLike,
) -> Path:
    """An L2__NO2 granule. `others` replace the typical cloud_fraction, amf, albedo and so on."""
    variables = {
        path: (units, others.pop(name, typical)) for name, (path, units, typical) in _NO2_DEFAULTS.items()
    }
    if others:
        raise TypeError(f"unknown variables: {sorted(others)}")
    column = np.asarray(column_molec_per_cm2) / 6.02214e19
    variables["PRODUCT/nitrogendioxide_tropospheric_column"] = ("mol m-2", column)
    return _write_s5p(folder, "NO2", swath, time, orbit, processor, qa_value, variables)


def write_aerosol_height(
    folder: Path,
    swath: Swath,
    time: Any,
    height_m: ArrayLike,
    surface_altitude_m: float = 450.0,
    orbit: int = 1,
    qa_value: ArrayLike = 1.0,
) -> Path:
    """An L2__AER_LH granule in a standard atmosphere. `height_m` is above the geoid, or NaN."""
    variables: dict[str, tuple[str, ArrayLike]] = {
        "PRODUCT/aerosol_mid_height": ("m", height_m),
        "PRODUCT/aerosol_mid_pressure": ("Pa", 101_325 * (1 - np.asarray(height_m) / 44_331) ** 5.2559),
        INPUT_DATA + "surface_altitude": ("m", surface_altitude_m),
    }
    return _write_s5p(folder, "AER_LH", swath, time, orbit, "2.4.0", qa_value, variables)


def write_aod(folder: Path, swath: Swath, time: Any, aod_550: ArrayLike, quality: ArrayLike = 0) -> Path:
    """A VIIRS JRR-AOD granule."""
    import netCDF4

    start, end = pd.Timestamp(time), pd.Timestamp(time) + pd.Timedelta(seconds=84)
    path = folder / f"JRR-AOD_v3r0_npp_s{start:%Y%m%d%H%M%S}0_e{end:%Y%m%d%H%M%S}0_c{end:%Y%m%d%H%M%S}0.nc"
    folder.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(path, "w") as dataset:
        dataset.comment = "Simulated"
        dataset.time_coverage_start, dataset.time_coverage_end = (
            f"{t:%Y-%m-%dT%H:%M:%SZ}" for t in (start, end)
        )
        for dimension, size in zip(("Rows", "Columns"), swath.latitude.shape, strict=True):
            dataset.createDimension(dimension, size)
        for name, dtype, fill, values in (
            ("Latitude", "f4", -999, swath.latitude),
            ("Longitude", "f4", -999, swath.longitude),
            ("AOD550", "f4", -999.999, aod_550),
            ("QCAll", "i1", -128, quality),
        ):
            variable = dataset.createVariable(name, dtype, ("Rows", "Columns"), fill_value=fill, zlib=True)
            variable[:] = np.broadcast_to(np.nan_to_num(np.asarray(values, float), nan=fill), variable.shape)
        dataset["QCAll"].long_name = "0: high; 1: medium; 2: low; 3: no retrieval"
    return path
