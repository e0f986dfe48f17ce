"""Reads granules, keeping the pixels near the warehouse's fires and sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimators.satellite.plume import Floats
from estimators.sphere import position_km
from ingest.reading import Reading
from ingest.satellite.aerosol_height import read_aerosol_height
from ingest.satellite.tropomi_no2 import read_no2
from ingest.satellite.viirs_aod import read_aod
from inventory.plugin import Load, LoadContext, StepContext
from inventory.tropomi.settings import AodSource, GranuleSettings, GranuleSource

_HALF_CELL_DIAGONAL_KM = 80.0
"""Of a cell of one degree."""


@dataclass(frozen=True)
class Targets:
    """Where and when there are fires, and where there are sites. Rows of places are (latitude, longitude)."""

    fire_times: NDArray[np.datetime64]
    fire_places: Floats
    site_places: Floats
    keep_km: float
    offset: np.timedelta64

    def __call__(
        self, latitude: Any, longitude: Any, start: np.datetime64, end: np.datetime64
    ) -> NDArray[np.bool_]:
        """Which pixels lie near a site, or near a fire that burned at about the granule's time."""
        from scipy.spatial import KDTree

        burning = (self.fire_times >= start - self.offset) & (self.fire_times <= end + self.offset)
        places = np.vstack([self.fire_places[burning], self.site_places])
        if not len(places):
            return np.zeros(len(latitude), bool)
        tree = KDTree(position_km(*places.T))

        def within(km: float, north: Any, east: Any) -> NDArray[np.bool_]:
            return np.isfinite(tree.query(position_km(north, east), distance_upper_bound=km)[0])

        # Whole degrees rule out most of a swath before any trigonometry is spent on it.
        cell = (latitude + 90).astype(np.int32) * 360 + (longitude + 360).astype(np.int32) % 360
        touched = np.flatnonzero(np.bincount(cell))
        possible = np.zeros(181 * 360, bool)
        possible[touched] = within(
            self.keep_km + _HALF_CELL_DIAGONAL_KM, touched // 360 - 89.5, touched % 360 + 0.5
        )
        near = possible[cell]
        near[near] = within(self.keep_km, latitude[near], longitude[near])
        return near


def find_targets(context: StepContext) -> Targets:
    """The fires and sites that granules are read for."""
    settings = context.settings(GranuleSettings)
    fires = context.frame(
        "select time, latitude, longitude from store.fires where frp_mw >= ?", [settings.min_frp_mw]
    )
    return Targets(
        fires["time"].to_numpy("datetime64[ms]"),
        fires[["latitude", "longitude"]].to_numpy(float),
        context.frame("select latitude, longitude from store.sites").to_numpy(float),
        settings.keep_km,
        np.timedelta64(round(settings.max_fire_offset_min * 60), "s"),
    )


def _filtered(reading: Reading, source: GranuleSource) -> Reading:
    name, pixels = next(iter(reading.frames.items()))
    reading.frames[name] = source.select(pixels)
    return reading


def load_no2(load: Load, source: GranuleSource, context: LoadContext) -> Reading:
    """The kind `tropomi`."""
    return _filtered(read_no2(load.paths[0], context.prepared), source)


def load_aerosol_height(load: Load, source: GranuleSource, context: LoadContext) -> Reading:
    """The kind `aerosol_height`."""
    return _filtered(read_aerosol_height(load.paths[0], context.prepared), source)


def load_aod(load: Load, source: AodSource, context: LoadContext) -> Reading:
    """The kind `aod`."""
    return _filtered(read_aod(load.paths[0], context.prepared, source.min_quality), source)
