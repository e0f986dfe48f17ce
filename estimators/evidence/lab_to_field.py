"""From lab fires to wildfires, which smoulder more (Selimovic et al. 2018, section 3.2)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Form = Literal["linear", "power"]
_FEWEST_TO_FIT = 3


@dataclass(frozen=True)
class Estimate:
    """A value for the field, with its standard error (NaN from one fire) and the number of fires used."""

    value: float
    se: float
    n: int


@dataclass(frozen=True)
class MceFit:
    """`linear`: a + b·MCE. `power`: a·MCE^b, fitted in logarithms as the paper's Table 4 is."""

    form: Form
    a: float
    b: float
    r2: float
    n: int
    mce_min: float
    mce_max: float
    covariance: NDArray[np.float64]

    def at(self, mce: float) -> Estimate:
        """Method 1, the preferred one. A power law gives the geometric mean of the fires at that MCE."""
        x = np.array([1, np.log(mce) if self.form == "power" else mce])
        se = float(np.sqrt(max(x @ self.covariance @ x, 0)))
        if self.form == "linear":
            return Estimate(self.a + self.b * mce, se, self.n)
        value = self.a * mce**self.b
        return Estimate(value, value * se, self.n)


def fit_on_mce(mce: ArrayLike, values: ArrayLike, form: Form = "linear") -> MceFit | None:
    """Least squares over the fires. None for under three, or if they all have one MCE."""
    mce, y = np.asarray(mce, float), np.asarray(values, float)
    usable = np.isfinite(mce) & np.isfinite(y) & ((y > 0) | (form == "linear"))
    mce, y = mce[usable], y[usable]
    if len(y) < _FEWEST_TO_FIT or np.ptp(mce) < 1e-6:
        return None
    x, y = (np.log(mce), np.log(y)) if form == "power" else (mce, y)
    inverse = np.linalg.pinv(np.column_stack([np.ones_like(x), x]))
    intercept, slope = inverse @ y
    residual = np.sum((y - intercept - slope * x) ** 2)
    r2 = 1 - residual / np.sum((y - y.mean()) ** 2) if np.ptp(y) else np.nan
    with np.errstate(over="ignore"):
        a = np.exp(intercept) if form == "power" else intercept
    if not np.isfinite(a):
        return None
    covariance = residual / (len(y) - 2) * inverse @ inverse.T
    return MceFit(form, float(a), float(slope), float(r2), len(y), mce.min(), mce.max(), covariance)


def plain_mean(values: ArrayLike) -> Estimate | None:
    """Method 2: the mean of all fires."""
    known = np.asarray(values, float)
    known = known[np.isfinite(known)]
    if not len(known):
        return None
    se = known.std(ddof=1) / np.sqrt(len(known)) if len(known) > 1 else np.nan
    return Estimate(float(known.mean()), float(se), len(known))


def mean_near_mce(mce: ArrayLike, values: ArrayLike, field_mce: float, window: float) -> Estimate | None:
    """Method 3: the mean of the fires within `window` of the field's MCE."""
    return plain_mean(np.asarray(values, float)[np.abs(np.asarray(mce, float) - field_mce) <= window])


def scaled_by_co(values: ArrayLike, co_g_per_kg: ArrayLike, field_co_g_per_kg: float) -> Estimate | None:
    """Method 4: the fires' mean ratio to CO, times the field's CO. It suits smouldering compounds."""
    co = np.asarray(co_g_per_kg, float)
    return plain_mean(np.asarray(values, float)[co > 0] / co[co > 0] * field_co_g_per_kg)
