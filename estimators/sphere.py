"""Places as vectors, in which the antimeridian and the poles are like anywhere else."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0


def position_km(latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.float64]:
    """x, y and z along a new last axis. Over a fire's size the chord equals the distance on the ground."""
    north, east = np.radians(np.asarray(latitude, float)), np.radians(np.asarray(longitude, float))
    ring = EARTH_RADIUS_KM * np.cos(north)
    return np.stack([ring * np.cos(east), ring * np.sin(east), EARTH_RADIUS_KM * np.sin(north)], axis=-1)


def to_degrees(vectors: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Latitude and longitude of vectors of any length."""
    x, y, z = vectors.T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def to_minutes(time: ArrayLike) -> NDArray[np.float64]:
    """Minutes since 1970."""
    return np.asarray(time, "datetime64[s]").astype(np.int64) / 60


def solar_zenith_deg(latitude: ArrayLike, longitude: ArrayLike, time: ArrayLike) -> NDArray[np.float64]:
    """The sun's angle from overhead, to about a degree, from its mean orbit and the equation of time."""
    stamps = pd.DatetimeIndex(np.asarray(time, "datetime64[s]"))
    day = stamps.day_of_year.to_numpy(float)
    season = 2 * np.pi * (day - 81) / 365
    declination = np.radians(23.44) * np.sin(season)
    equation_min = 9.87 * np.sin(2 * season) - 7.53 * np.cos(season) - 1.5 * np.sin(season)
    clock_min = (stamps.hour * 60 + stamps.minute).to_numpy(float)
    hour_angle = np.radians((clock_min + equation_min) / 4 - 180 + np.asarray(longitude, float))
    north = np.radians(np.asarray(latitude, float))
    cosine = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))
