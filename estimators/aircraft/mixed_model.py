"""MERET's mixed model, fitted by REML at a cost that hardly grows with the number of samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, sparse

from estimators.errors import EstimateError

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
_LOG_RATIO_BOUNDS = (-20.0, 14.0)


@dataclass(frozen=True)
class MixedFit:
    """The fixed effects, the predicted random effects and the three variances."""

    intercept: float
    slope: float
    group_slopes: Floats
    """The fixed slope plus each group's own."""
    sample_intercepts: Floats
    slope_variance: float
    intercept_variance: float
    residual_variance: float


def fit_mixed_model(
    y: Floats, x: Floats, sample: Codes, group: Codes, weight: Floats | None = None
) -> MixedFit:
    """Fit y = intercept + (slope + b[group]) x + c[sample] + e, with b, c and e normal; var(e) ∝ 1/weight.

    This is Eq. 17 of Chatfield and Andreae (2020), `y ~ x + (x - 1 | species.type) + (1 | id)` in lme4.
    All arguments have an element per observation; `sample` and `group` count from 0.

    The sample intercepts are eliminated in closed form. What they take from the normal equations depends
    only on a sample's total weight, so the data are summed once per distinct total, and each evaluation of
    the likelihood factorises one matrix as small as the number of groups.
    """
    weight = np.ones(len(y)) if weight is None else weight
    n, n_groups, x_sd = len(y), int(group.max()) + 1, float(np.std(x))
    if n < 4 or not x_sd > 0:
        raise EstimateError("the mixed model's predictor does not vary", "It needs smoke of varying density.")
    unit_x, each = x / x_sd, np.arange(n)
    slopes = sparse.csr_array((unit_x, (each, group)), shape=(n, n_groups))
    design = sparse.hstack([slopes, sparse.csr_array(np.column_stack([np.ones(n), unit_x, y]))], "csr")
    weighted = sparse.diags_array(weight) @ design
    gram = (design.T @ weighted).toarray()
    gram[-1, -1] *= 1 + 1e-10  # Keeps an exact fit positive definite.
    sums = (sparse.csr_array((np.ones(n), (sample, each))) @ weighted).toarray()
    totals, kind, counts = np.unique(np.bincount(sample, weight), return_inverse=True, return_counts=True)
    absorbed = np.stack([sums[kind == k].T @ sums[kind == k] for k in range(len(totals))], axis=-1)
    random = np.arange(n_groups)

    def factorise(log_ratios: Floats) -> Floats:
        slope_ratio, intercept_ratio = np.exp(log_ratios)
        matrix = gram - absorbed @ (intercept_ratio / (1 + intercept_ratio * totals))
        matrix[random, random] += 1 / slope_ratio
        return np.linalg.cholesky(matrix)

    def deviance(log_ratios: Floats) -> float:
        try:
            log_diagonal = 2 * np.log(factorise(log_ratios).diagonal())
        except np.linalg.LinAlgError:
            return 1e300
        log_determinant = log_diagonal[:-1].sum() + counts @ np.log1p(np.exp(log_ratios[1]) * totals)
        return float(log_determinant + n_groups * log_ratios[0] + (n - 2) * log_diagonal[-1])

    best = optimize.minimize(
        deviance,
        np.zeros(2),
        method="Nelder-Mead",
        bounds=[_LOG_RATIO_BOUNDS] * 2,
        options={"initial_simplex": [[0, 0], [-2, 0], [0, -2]], "xatol": 1e-4, "fatol": 1e-8 * n},
    )
    if best.fun >= 1e300:
        raise EstimateError("the mixed model is singular", "It needs tracers that vary with the smoke.")
    lower = factorise(best.x)
    effects = linalg.solve_triangular(lower[:-1, :-1].T, lower[-1, :-1])
    slope_ratio, intercept_ratio = np.exp(best.x)
    residual_variance = float(lower[-1, -1] ** 2 / (n - 2))
    shrinkage = intercept_ratio / (1 + intercept_ratio * totals[kind])
    return MixedFit(
        intercept=float(effects[-2]),
        slope=float(effects[-1] / x_sd),
        group_slopes=(effects[-1] + effects[:n_groups]) / x_sd,
        sample_intercepts=shrinkage * (sums[:, -1] - sums[:, :-1] @ effects),
        slope_variance=float(slope_ratio * residual_variance / x_sd**2),
        intercept_variance=float(intercept_ratio * residual_variance),
        residual_variance=residual_variance,
    )
