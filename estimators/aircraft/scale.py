"""MERET's scale, the ppm of burned carbon per unit of tracer, from successive differences.

Tracers fix C_burn only up to a factor. The paper regresses them on x = CO2 + CO, and the background's
variance dilutes that slope. We regress the change in x between neighbouring samples on the change in the
tracers: a wandering background then nearly cancels, and a robust loss sets its jumps aside.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize

from estimators.aircraft.parameters import MeretParameters
from estimators.errors import EstimateError

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
_MIN_PAIRS = 5
_ITERATIONS = 30
_SETTLED = 1e-3


@dataclass(frozen=True)
class Scale:
    """C_burn is the tracers' consensus times `ppm_per_unit`, which has an element per sample."""

    ppm_per_unit: Floats
    se_fraction: float
    """Relative error that all samples share."""
    plume_se_fraction: Floats
    """For each sample, the further relative error that its plume's samples share."""


@dataclass(frozen=True)
class _Pairs:
    """Changes between neighbouring samples of a plume."""

    plume: Codes
    carbon: Floats
    by_type: Floats
    """Change in the consensus, a column per fire type."""
    share: Floats
    """The pair's share in each fire type."""
    level: Floats
    noise: Floats
    """Variance that the tracers' own errors add to the change in the consensus."""


def _pairs(
    readings: Floats,
    consensus: Floats,
    weight: Floats,
    samples: pd.DataFrame,
    fire_type: Codes,
    p: MeretParameters,
) -> _Pairs:
    n_tracers, types = readings.shape[1], np.eye(fire_type.max() + 1)[fire_type]
    weights = np.isfinite(readings) * weight
    weights /= weights.sum(axis=1, keepdims=True)
    departures = np.nan_to_num(readings - consensus[:, None])
    parts = [samples[["carbon_ppm"]], departures, weights, types, types * consensus[:, None]]
    step = np.floor(samples["seconds"].to_numpy() / p.difference_step_s)
    with_carbon = samples["carbon_ppm"].notna().to_numpy()
    keys = [samples["plume"].to_numpy()[with_carbon], step[with_carbon]]
    means = pd.DataFrame(np.hstack(parts)[with_carbon]).groupby(keys).mean()
    plume = means.index.get_level_values(0).to_numpy()
    rows = np.flatnonzero(plume[1:] == plume[:-1])
    before, after = means.to_numpy()[rows], means.to_numpy()[rows + 1]
    edges = np.cumsum([1, n_tracers, n_tracers, types.shape[1]])
    carbon, departures, _, _, by_type = np.split(after - before, edges, axis=1)
    _, _, weights, share, level = np.split((after + before) / 2, edges, axis=1)
    noise = ((weights * departures) ** 2).sum(axis=1) / (1 - (weights**2).sum(axis=1))
    return _Pairs(plume[rows], carbon[:, 0], by_type, share, level.sum(axis=1), noise)


def _robust_weights(residual: Floats, level: Floats, freedom: float) -> tuple[Floats, Floats]:
    """Weights and curvatures of Student's t, whose width grows with the smoke as timing errors do."""
    floor = max(1.5 * float(np.median(np.abs(residual))), 1e-6)
    squared, growth = (residual / floor) ** 2, (level / np.median(np.abs(level))) ** 2

    def cost(log_parts: Floats) -> tuple[float, Floats]:
        constant, growing = np.exp(log_parts)
        variance = constant + growing * growth
        z2 = squared / variance
        gradient = (1 - (freedom + 1) * z2 / (freedom + z2)) / variance
        loss = np.log(variance) + (freedom + 1) * np.log1p(z2 / freedom)
        return loss.mean(), np.array([constant * gradient.mean(), growing * (gradient * growth).mean()])

    best = optimize.minimize(cost, [-1.0, -1.0], jac=True, method="L-BFGS-B", bounds=[(-4, 5), (-12, 5)])
    variance = np.exp(best.x[0]) + np.exp(best.x[1]) * growth
    z2 = squared / variance
    weights = (freedom + 1) / (freedom + z2) / (variance * floor**2)
    return weights, weights * (freedom - z2) / (freedom + z2)


def _type_scales(pairs: _Pairs, weights: Floats, noise: Floats, pooled: float, spread: float) -> Floats:
    """Each type's scale, drawn toward the pooled one. Tracer noise is taken out of the sums of squares."""
    squares = pairs.by_type.T @ (weights[:, None] * pairs.by_type)
    squares -= np.diag(np.minimum(noise @ pairs.share, np.linalg.eigvalsh(squares)[0] / 2))
    prior = 1 / (spread * pooled) ** 2
    scales = np.linalg.solve(
        squares + prior * np.eye(len(squares)), pairs.by_type.T @ (weights * pairs.carbon) + prior * pooled
    )
    return np.clip(scales / pooled, 1 / 3, 3)


def _pool_plumes(
    products: Floats, squares: Floats, variances: Floats, spread: float
) -> tuple[float, float, Floats, Floats]:
    """A random-effects mean of the plumes' scales (products / squares), its error, and each plume's own."""
    known = variances > 0
    variances = np.where(known, variances, 1.0)

    def pooled(tau: float) -> tuple[float, Floats, Floats]:
        total = variances + (tau * squares) ** 2
        mean = (squares * products / total).sum() / (squares**2 / total).sum()
        return mean, total, products - mean * squares

    def deviance(tau: float) -> float:
        _, total, misfit = pooled(tau)
        return float(np.sum(np.log(total) + misfit**2 / total) + np.log((squares**2 / total).sum()))

    widest = spread * abs(pooled(0)[0])
    several = known.sum() > 1
    tau = (
        float(optimize.minimize_scalar(deviance, bounds=(0, widest), method="bounded").x) if several else 0.0
    )
    mean, total, misfit = pooled(tau)
    dispersion = max(1.0, (misfit**2 / total).sum() / max(known.sum() - 1, 1))
    se = float(np.sqrt(dispersion / (squares**2 / total).sum()))
    return mean, se, mean + tau**2 * squares * misfit / total, tau * np.sqrt(variances / total)


def scale_from_differences(
    readings: Floats,
    consensus: Floats,
    weight: Floats,
    samples: pd.DataFrame,
    fire_type: Codes,
    p: MeretParameters,
) -> Scale:
    """Fit Δx = k Δu + (change in background), with k varying by fire type and by plume.

    `readings` are the tracers over their slopes, a column each, and `consensus` (u) is their mean under
    `weight`. Noise in u would bias k low and the ratios high, so its variance, which the tracers'
    disagreement shows, is subtracted. Types and plumes are shrunk toward the study's scale, so a plume with
    little signal borrows it. Not corrected: a background that changes in step with the smoke.
    """
    pairs = _pairs(readings, consensus, weight, samples, fire_type, p)
    change = pairs.by_type.sum(axis=1)
    if np.count_nonzero(change) < _MIN_PAIRS:
        raise EstimateError(
            f"only {np.count_nonzero(change)} pairs of neighbouring smoke samples have CO2",
            f"The scale needs {_MIN_PAIRS}: use a finer time base, or more flights.",
        )
    large = np.abs(change) >= np.median(np.abs(change[change != 0]))
    mean = float(np.median(pairs.carbon[large] / change[large]))
    n_plumes = int(samples["plume"].max()) + 1
    by_type, by_plume = np.ones(pairs.share.shape[1]), np.full(n_plumes, mean)
    for _ in range(_ITERATIONS):
        residual, earlier = pairs.carbon - by_plume[pairs.plume] * change, by_plume
        weights, curvature = _robust_weights(residual, pairs.level, p.jump_degrees_of_freedom)
        firmness = float(np.clip(curvature.sum() / weights.sum(), 0.3, 1))
        noise = firmness * weights * pairs.noise
        if len(by_type) > 1 and mean > 0:
            by_type = _type_scales(pairs, weights, noise, mean, p.scale_spread)
            by_type /= np.average(by_type, weights=pairs.share.sum(axis=0))
            change = pairs.by_type @ by_type
        products, raw, excess = (
            np.bincount(pairs.plume, terms, n_plumes).astype(float)
            for terms in (
                weights * change * pairs.carbon,
                weights * change**2,
                noise * (pairs.share @ by_type) ** 2,
            )
        )
        squares = raw - np.minimum(excess, raw / 2)
        mean, se, by_plume, plume_sd = _pool_plumes(products, squares, raw / firmness, p.scale_spread)
        if np.abs(by_plume - earlier).max() < _SETTLED * abs(mean):
            break
    if not mean > se:
        raise EstimateError(
            "CO2 + CO does not rise with the tracers, so their scale is unknown",
            "It needs denser smoke, or instruments that are aligned in time.",
        )
    by_plume = np.clip(by_plume, mean / 3, mean * 3)
    plume = samples["plume"].to_numpy()
    return Scale(by_type[fire_type] * by_plume[plume], se / mean, (plume_sd / by_plume)[plume])
