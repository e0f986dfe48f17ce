"""Pixel corners for a swath that has only centres."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def derive_corners(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """Each corner amid its four centres, as (scanline, row, 4). Vectors make the antimeridian harmless."""
    north, east = np.radians(latitude), np.radians(longitude)
    centres = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    centres = np.pad(centres, ((0, 0), (1, 1), (1, 1)), "reflect", reflect_type="odd")
    x, y, z = _ring(_ring(centres).mean(axis=-1))
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def _ring(grid: Floats) -> Floats:
    return np.stack([grid[:, :-1, :-1], grid[:, :-1, 1:], grid[:, 1:, 1:], grid[:, 1:, :-1]], axis=-1)
