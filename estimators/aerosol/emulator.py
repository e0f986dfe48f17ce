"""A Gaussian-process emulator of our sectional model. It is not the paper's emulator of SAM-TOMAS."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.aerosol.plume import (
    DENSITY_KG_PER_M3,
    SPREAD_PER_DISTANCE,
    Floats,
    Plume,
    exposure_kg_s_per_m3,
    particles_per_kg,
)

FAST_KERNEL_M3_PER_S = 1e-13
"""About the rate at which large particles sweep up the smallest, the first change in a plume."""
NUGGET = 1e-6
"""Added to the correlation matrix's diagonal, to keep it invertible."""
_PLUMES_PER_BLOCK = 2048


class Prediction(NamedTuple):
    """The aged mode, with the standard deviations of the emulator about the sectional model."""

    dpm_nm: Floats
    sigma: Floats
    dpm_sd_nm: Floats
    sigma_sd: Floats


def features_of(
    plume: Plume,
    density_kg_per_m3: float = DENSITY_KG_PER_M3,
    spread_per_distance: float = SPREAD_PER_DISTANCE,
) -> Floats:
    """A row per plume: ln D_pm0, ln σ0 and ln(1 + collisions per particle at a fast kernel).

    Nothing is lost: flux, area, wind, depth and age act on the model only through the exposure.
    """
    number = particles_per_kg(plume["dpm0_nm"], plume["sigma0"], density_kg_per_m3)
    collisions = FAST_KERNEL_M3_PER_S * number * exposure_kg_s_per_m3(plume, spread_per_distance)
    columns = np.log(plume["dpm0_nm"]), np.log(plume["sigma0"]), np.log1p(collisions)
    return np.column_stack([np.ravel(column) for column in columns])


def change_scale(features: Floats) -> Floats:
    """What the changes in ln D_pm and ln σ are divided by before the process sees them.

    Both vanish without collisions, so a fresh plume keeps its size exactly. Diameter then grows without
    bound while width settles, so that what is left to emulate stays level beyond the training runs.
    """
    return np.column_stack([features[:, 2], -np.expm1(-features[:, 2])])


@dataclass(frozen=True)
class Emulator:
    """A trained process with a Matérn 5/2 correlation, as plain arrays. Columns of two are D_pm and σ."""

    features: Floats
    """Of the training runs."""
    targets: Floats
    """Their changes in ln D_pm and ln σ, over `change_scale`."""
    length_scales: Floats
    amplitudes: Floats
    """Prior standard deviations of the targets."""

    def predict(
        self,
        plume: Plume,
        density_kg_per_m3: float = DENSITY_KG_PER_M3,
        spread_per_distance: float = SPREAD_PER_DISTANCE,
    ) -> Prediction:
        """The aged mode before any gain or loss of organic aerosol; NaN where the depth is not known."""
        features = features_of(plume, density_kg_per_m3, spread_per_distance)
        mean, deviation = np.full((2, len(features), 2), np.nan)
        known = np.flatnonzero(np.isfinite(features).all(axis=1))
        for start in range(0, known.size, _PLUMES_PER_BLOCK):
            block = known[start : start + _PLUMES_PER_BLOCK]
            mean[block], deviation[block] = self._posterior(features[block])
        scale = change_scale(features)
        # Coagulation never shrinks the median, and no width lies under 1, however far we extrapolate.
        floor = np.column_stack([features[:, 0], np.zeros(len(features))])
        aged = np.exp(np.maximum(features[:, :2] + scale * mean, floor))
        columns = (*aged.T, *(aged * scale * deviation).T)
        return Prediction(*(column.reshape(plume["age_min"].shape)[()] for column in columns))

    def _posterior(self, features: Floats) -> tuple[Floats, Floats]:
        whitened = self._correlation(features) @ self._whitening
        level = self.targets.mean(axis=0)
        mean = level + whitened @ (self._whitening.T @ (self.targets - level))
        unexplained = np.maximum(1 + NUGGET - np.einsum("ij,ij->i", whitened, whitened), 0)
        return mean, np.outer(np.sqrt(unexplained), self.amplitudes)

    def _correlation(self, features: Floats) -> Floats:
        from scipy.spatial.distance import cdist

        scales = self.length_scales / np.sqrt(5)
        distance = cdist(features / scales, self.features / scales)
        return (1 + distance * (1 + distance / 3)) * np.exp(-distance)

    @cached_property
    def _whitening(self) -> Floats:
        correlation = self._correlation(self.features) + NUGGET * np.eye(len(self.features))
        return np.linalg.inv(np.linalg.cholesky(correlation)).T
