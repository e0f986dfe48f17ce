"""OMI's view of fires, by counting drifting parcels of smoke. It shares no formula with the estimator."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators.omi.footprints import Floats
from estimators.sphere import EARTH_RADIUS_KM, position_km, to_degrees

_ALTITUDE_KM, _HALF_VIEW_DEG, _SCANLINE_KM = 705.0, 57.0, 13.0
_STEP_S, _STEPS = 20.0, 1440
_DIFFUSIVITY_M2_PER_S = 100.0
_MOLECULES_PER_G_OF_NO = 2.00698e22


@dataclass(frozen=True)
class Track:
    """A stretch of swath, centred on a place, whose 60 rows widen away from nadir."""

    latitude: float
    longitude: float
    n_scanlines: int
    heading_deg: float = -12.0

    @cached_property
    def _axes(self) -> Floats:
        """Unit vectors: up, ahead and to the right."""
        up = position_km([self.latitude], [self.longitude])[0] / EARTH_RADIUS_KM
        east = np.cross([0, 0, 1], up) / np.hypot(up[0], up[1])
        turn = np.radians(self.heading_deg)
        ahead = np.cos(turn) * np.cross(up, east) + np.sin(turn) * east
        return np.array([up, ahead, np.cross(ahead, up)])

    @cached_property
    def _edges(self) -> tuple[Floats, Floats]:
        """Angles at the Earth's centre, along and across the track."""
        along = (np.arange(self.n_scanlines + 1) - self.n_scanlines / 2) * _SCANLINE_KM / EARTH_RADIUS_KM
        view = np.radians(np.linspace(-_HALF_VIEW_DEG, _HALF_VIEW_DEG, 61))
        return along, np.arcsin((1 + _ALTITUDE_KM / EARTH_RADIUS_KM) * np.sin(view)) - view

    def places(self, along: float = 0.5, across: float = 0.5) -> Floats:
        """Latitude and longitude, as (2, scanline, row), at these fractions of the way through each pixel."""
        ahead, right = (
            edges[:-1] + fraction * np.diff(edges)
            for edges, fraction in zip(self._edges, (along, across), strict=True)
        )
        ahead, right = np.meshgrid(ahead, right, indexing="ij")
        local = np.stack(
            [np.cos(right) * np.cos(ahead), np.cos(right) * np.sin(ahead), np.sin(right)], axis=-1
        )
        return np.reshape(to_degrees(local.reshape(-1, 3) @ self._axes), (2, *ahead.shape))

    def columns(self, latitude: Floats, longitude: Floats, molecules: Floats) -> Floats:
        """The molecules per cm² that parcels at these places give each pixel."""
        up, ahead, right = self._axes @ position_km(latitude, longitude).T / EARTH_RADIUS_KM
        counted = np.histogram2d(np.arctan2(ahead, up), np.arcsin(right), self._edges, weights=molecules)[0]
        along, across = self._edges
        return counted / (np.outer(np.diff(along), np.diff(np.sin(across))) * (EARTH_RADIUS_KM * 1e5) ** 2)


def smoke_columns(
    track: Track,
    fires: pd.DataFrame,
    wind_m_per_s: tuple[float, float],
    random: np.random.Generator,
    lifetime_h: float = 2.0,
    no2_to_nox: float = 0.75,
) -> Floats:
    """NO2 over `fires` (a place and `nox_g_per_s`) that have burned steadily for eight hours."""
    age_s = (np.arange(_STEPS) + 0.5) * _STEP_S
    left = np.cumprod(np.full(_STEPS, 1 - _STEP_S / (3600 * lifetime_h)))
    molecules = (
        fires["nox_g_per_s"].to_numpy()[:, None] * _STEP_S * _MOLECULES_PER_G_OF_NO * no2_to_nox * left
    )
    spread_m = np.sqrt(2 * _DIFFUSIVITY_M2_PER_S * age_s)
    east, north = (
        np.degrees((speed * age_s + spread_m * random.normal(size=molecules.shape)) / 1000 / EARTH_RADIUS_KM)
        for speed in wind_m_per_s
    )
    latitude = fires["latitude"].to_numpy()[:, None] + north
    longitude = fires["longitude"].to_numpy()[:, None] + east / np.cos(np.radians(latitude))
    return track.columns(latitude.ravel(), longitude.ravel(), molecules.ravel())
