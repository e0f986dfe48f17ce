"""A day's dry matter from the radiative power that a few overpasses see."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

TRACK_SPACING_KM = 2790.0
"""Between successive orbits at the equator: 2750 for Terra and Aqua, 2830 for the VIIRS satellites."""


@dataclass(frozen=True)
class DiurnalCycle:
    """Power through the local solar day: a floor plus a Gaussian, the form of Vermote et al. (2009).

    Vermote et al. fit the three numbers by region. Ours are an assumption for the whole globe.
    """

    peak_hour: float = 13.5
    width_h: float = 3.0
    floor: float = 0.1
    """As a share of the Gaussian's height."""

    def __call__(self, hour: ArrayLike) -> NDArray[np.float64]:
        from_peak_h = (np.asarray(hour, float) - self.peak_hour + 12) % 24 - 12
        return self.floor + np.exp(-0.5 * (from_peak_h / self.width_h) ** 2)

    def seconds_per_detection(self, overpass_hours: Sequence[float]) -> float:
        """MJ per MW detected: the cycle's integral over its sum at the day's overpasses.

        Every overpass counts, whether or not it saw the fire, so more satellites do not give more mass.
        """
        return float(86_400 * self(np.arange(0, 24, 1 / 60)).mean() / self(overpass_hours).sum())


def looks_per_overpass(latitude: ArrayLike, swath_km: ArrayLike) -> NDArray[np.float64]:
    """How often, on average, a polar orbiter's swaths cover a place in one half of a day.

    Swaths leave gaps at the equator and overlap toward the poles. Held constant beyond 80°.
    """
    spacing_km = TRACK_SPACING_KM * np.cos(np.radians(np.minimum(np.abs(latitude), 80)))
    return np.asarray(swath_km, float) / spacing_km
