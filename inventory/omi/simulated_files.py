"""Writes simulated swaths in OMNO2's layout, for the demo, tests and benchmarks."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.omi.simulation import Track

SWATH = "HDFEOS/SWATHS/ColumnAmountNO2"
_FILLS = {"f4": -1.2676506e30, "f8": -1.2676506002282294e30, "i2": -32767, "u2": 65535, "u1": 255}
_LEAP_SECONDS = 6
"""Right from 2006 to 2008, and within seconds otherwise."""
_RING = ((0, 0), (0, 1), (1, 1), (1, 0))
_AURA_LAUNCH = pd.Timestamp("2004-07-15 10:02")


def write_omno2(
    folder: Path,
    track: Track,
    time: pd.Timestamp,
    column_molec_per_cm2: ArrayLike,
    cloud_fraction: ArrayLike = 0.05,
    row_flags: ArrayLike = 0,
    corner_axis: int | None = 0,
) -> Path:
    """`time` is that of the first scanline. NaN is written as fill. A `corner_axis` of None omits corners."""
    import h5py

    orbit = int((time - _AURA_LAUNCH) / pd.Timedelta(minutes=98.88))
    path = folder / f"OMI-Aura_L2-OMNO2_{time:%Ym%m%dt%H%M}-o{orbit:05d}_v003-2019m0819t120000.he5"
    folder.mkdir(parents=True, exist_ok=True)
    latitude, longitude = track.places()
    start_s = (time - pd.Timestamp("1993-01-01")).total_seconds() + _LEAP_SECONDS
    with h5py.File(path, "w") as file:
        facts = file.create_group("HDFEOS/ADDITIONAL/FILE_ATTRIBUTES")
        facts.attrs.update(OrbitNumber=np.array([orbit], "i4"), Comment=np.bytes_("Simulated columns"))
        places, data = (file.create_group(f"{SWATH}/{kind} Fields") for kind in ("Geolocation", "Data"))
        _write(places, "Time", start_s + 2.0 * np.arange(track.n_scanlines), "f8", "s")
        _write(places, "Latitude", latitude, "f4", "deg")
        _write(places, "Longitude", longitude, "f4", "deg")
        if corner_axis is not None:
            corners = zip(*(track.places(*fractions) for fractions in _RING), strict=True)
            for axis, ring in zip(("Latitude", "Longitude"), corners, strict=True):
                _write(places, f"FoV75Corner{axis}", np.stack(ring, corner_axis), "f4", "deg")
        everywhere = np.zeros(latitude.shape)
        _write(data, "ColumnAmountNO2Trop", everywhere + column_molec_per_cm2, "f4", "molec/cm2")
        _write(data, "CloudFraction", everywhere + cloud_fraction, "i2", "NoUnits", 0.001)
        _write(data, "TerrainPressure", everywhere + 980, "f4", "hPa")
        _write(data, "VcdQualityFlags", everywhere, "u2", "NoUnits")
        _write(data, "XTrackQualityFlags", everywhere + row_flags, "u1", "NoUnits")
    return path


def _write(group: Any, name: str, values: Any, dtype: str, units: str, scale: float = 1.0) -> None:
    packed = values / scale if dtype[0] == "f" else np.round(values / scale)
    fill = np.array([_FILLS[dtype]], dtype)
    field = group.create_dataset(name, data=np.where(np.isnan(packed), fill, packed).astype(dtype))
    field.attrs.update(_FillValue=fill, MissingValue=fill, ScaleFactor=[scale], Offset=[0.0])
    field.attrs["Units"] = np.bytes_(units)
