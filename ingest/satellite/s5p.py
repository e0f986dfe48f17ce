"""The structure that all Sentinel-5P level-2 products share."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.satellite import netcdf
from ingest.satellite.granule import Granule, Nearby

GEOLOCATIONS = "PRODUCT/SUPPORT_DATA/GEOLOCATIONS/"
INPUT_DATA = "PRODUCT/SUPPORT_DATA/INPUT_DATA/"
DETAILED_RESULTS = "PRODUCT/SUPPORT_DATA/DETAILED_RESULTS/"

_KINDS = {"NO2": "tropomi", "AER_LH": "aerosol_height"}


def require_product(dataset: Any, path: Path, product: str, variable: str) -> None:
    """Refuse a file that lacks the product's main variable, saying what it is instead."""
    if netcdf.find_variable(dataset, variable) is not None:
        return
    named = re.search(r"S5P_\w{4}_L2__(\w{6})", f"{getattr(dataset, 'id', '')} {path.name}")
    found, wanted = named[1].rstrip("_") if named else None, f"Use Sentinel-5P L2__{product} files."
    if found not in (None, product):
        fix = f'Load it as kind = "{_KINDS[found]}".' if found in _KINDS else wanted
        raise InputError(path, f"is the Sentinel-5P {found} product, not {product}", fix)
    if "HDFEOS" in dataset.groups:
        raise InputError(path, "is an HDF-EOS file, not Sentinel-5P", 'Load OMI granules as kind = "omi".')
    if "PRODUCT" not in dataset.groups:
        raise InputError(path, f"is not a Sentinel-5P {product} granule: it has no group PRODUCT", wanted)
    if not dataset["PRODUCT"].variables:
        raise InputError(path, "holds no pixels, only a granule's metadata", "Download the whole granule.")
    required(dataset, path, variable)


def required(dataset: Any, path: Path, name: str) -> Any:
    """A variable that the reader cannot do without."""
    variable = netcdf.find_variable(dataset, name)
    if variable is None:
        raise InputError(
            path, f"lacks the variable {name}", "Use the whole granule, or a subset that includes it."
        )
    return variable


def _scan_times(dataset: Any, path: Path) -> NDArray[np.datetime64]:
    delta = required(dataset, path, "PRODUCT/delta_time")
    if "since" in str(getattr(delta, "units", "")):
        return netcdf.times(delta, path)
    midnight = netcdf.times(required(dataset, path, "PRODUCT/time"), path)
    milliseconds = netcdf.floats(delta, path).astype("timedelta64[ms]")
    return midnight.reshape(-1, *[1] * (milliseconds.ndim - 1)) + milliseconds


def open_granule(dataset: Any, path: Path, nearby: Nearby | None) -> Granule:
    """The swath of any level-2 product, whole or a subset."""
    latitude, longitude = (
        netcdf.floats(required(dataset, path, f"PRODUCT/{name}"), path) for name in ("latitude", "longitude")
    )
    if not latitude.size:
        raise InputError(path, "holds no pixels", "Download the whole granule, or a subset that it overlaps.")
    time = _scan_times(dataset, path)
    if latitude.ndim == 3 and len(latitude) == 1:
        latitude, longitude, time = latitude[0], longitude[0], time[0]
    return Granule(path, time[:, None] if time.ndim == 1 else time, latitude, longitude, nearby)


def quality(dataset: Any, granule: Granule) -> NDArray[np.float64]:
    """qa_value in exact hundredths, which its 32-bit scale factor misses; 0 for fill."""
    variable = required(dataset, granule.path, "PRODUCT/qa_value")
    return np.nan_to_num(np.round(granule.values(variable, "quality, 0 to 1"), 2))


def identity(dataset: Any) -> dict[str, object]:
    """The orbit and the processor's version, where the attributes give them."""
    orbit = re.search(r"\d+", str(getattr(dataset, "orbit", "")))
    version = getattr(dataset, "processor_version", None)
    return {"orbit": int(orbit[0]) if orbit else None, "processor": None if version is None else str(version)}
