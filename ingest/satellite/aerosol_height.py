"""TROPOMI aerosol layer height (L2__AER_LH). Its grid is not that of the NO2, so the two join by position."""

from pathlib import Path

import pandas as pd

from ingest.reading import Reading
from ingest.satellite import netcdf, s5p
from ingest.satellite.granule import Nearby

_HEIGHT = "PRODUCT/aerosol_mid_height"
_TO_KM = {"m": 0.001, "km": 1.0}


def read_aerosol_height(path: Path, nearby: Nearby | None = None) -> Reading:
    """The frame `aerosol_heights`: the pixels that hold a retrieval."""
    with netcdf.open_netcdf(path) as dataset:
        s5p.require_product(dataset, path, "AER_LH", _HEIGHT)
        granule, values = s5p.open_granule(dataset, path, nearby), []
        for name, meaning, factors, unit in (
            (_HEIGHT, "layer height above the geoid", _TO_KM, "m"),
            (s5p.INPUT_DATA + "surface_altitude", "height of the ground", _TO_KM, "m"),
            ("PRODUCT/aerosol_mid_pressure", "layer pressure", netcdf.TO_HPA, "Pa"),
        ):
            variable = s5p.required(dataset, path, name)
            factor = netcdf.unit_factor(variable, path, factors, unit)
            values.append(factor * granule.values(variable, meaning, getattr(variable, "units", unit)))
        layer_km, ground_km, pressure_hpa = values
        pixels = pd.DataFrame(granule.places()).assign(
            height_km=layer_km - ground_km, pressure_hpa=pressure_hpa, qa_value=s5p.quality(dataset, granule)
        )
        return granule.reading("aerosol_heights", pixels.dropna(), "AER_LH", **s5p.identity(dataset))
