"""The closed forms of Sakamoto et al. (2016): four fits and the organic-aerosol correction."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimators.aerosol.plume import Floats, Plume

SIGMA_LIMIT = 1.2
"""The width that the paper's simulations tend to."""


class Mode(NamedTuple):
    """A lognormal number distribution: median dry diameter and geometric standard deviation."""

    dpm_nm: Floats
    sigma: Floats


class PowerLaw(NamedTuple):
    """A row of the paper's Table 3: a · loading^b · minutes^c."""

    a: float
    b: float
    c: float

    def __call__(self, loading: Floats, age_min: Floats) -> Floats:
        return self.a * loading**self.b * age_min**self.c


def fit_dmdx(plume: Plume) -> Mode:
    """Eqs. 1 and 3, on dM/dx in kg/m. Valid where `plume.in_range(with_mixing_depth=False)`.

    D_pm = D_pm0 + A·L^b·t^c and σ = σ0 + A·L^b·t^c · (1.2 − σ0), with t in minutes.
    Departure: σ stops at 1.2, which the printed form overshoots in dense or old plumes.
    """
    growth, narrowing = PowerLaw(4.268, 0.3854, 0.4915), PowerLaw(0.05940, 0.1915, 0.3569)
    return _fit(plume, plume.loading_kg_per_m, growth, narrowing)


def fit_dmdxdz(plume: Plume) -> Mode:
    """Eqs. 2 and 4: as `fit_dmdx`, on dM/dxdz in kg/m². Valid where `plume.in_range()`."""
    growth, narrowing = PowerLaw(84.58, 0.4191, 0.4870), PowerLaw(0.2390, 0.1889, 0.3540)
    return _fit(plume, plume.loading_kg_per_m2, growth, narrowing)


def _fit(plume: Plume, loading: Floats, growth: PowerLaw, narrowing: PowerLaw) -> Mode:
    progress = np.minimum(narrowing(loading, plume["age_min"]), 1)
    return Mode(
        plume["dpm0_nm"] + growth(loading, plume["age_min"]),
        plume["sigma0"] + progress * (SIGMA_LIMIT - plume["sigma0"]),
    )


def organic_growth(oa_ratio: ArrayLike, bc_fraction: ArrayLike) -> Floats:
    """Eq. 5: the factor ((OA' + BC) / (OA + BC))^(1/3) on D_pm. Number and σ stay as they are.

    `oa_ratio` is OA' / OA, and `bc_fraction` is BC / (OA + BC) at emission. The paper trusts it for
    gains and losses up to a factor of about 2.
    """
    black = np.asarray(bc_fraction, float)
    return np.cbrt(np.asarray(oa_ratio, float) * (1 - black) + black)
