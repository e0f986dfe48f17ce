"""A cell's curves, evaluated and reconciled over MCE."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.synthesis.assumptions import LOWEST_MCE, Assumptions
from estimators.synthesis.consistency import REASONS, reconcile
from estimators.synthesis.evidence import ALL, smoldering
from estimators.synthesis.mixed_model import Floats

_KNOTS = 25  # evenly spaced in ln(1 - MCE); straight lines between them follow a trend within about 1 %


@dataclass(frozen=True)
class Cell:
    """A biome, or an ecoregion or season of one. `mce` is NaN where nothing tells it."""

    biome: str
    curves: pd.DataFrame
    mce: float
    mce_basis: str | None
    x_variance: float
    """Variance of ln(1 - MCE) among new studies."""
    x_error_variance: float
    ecoregion: str = ALL
    season: str = ALL

    def knots(self, assumptions: Assumptions) -> Floats:
        """The MCEs at which factors are stored. Straight lines between them keep every sum and order."""
        grid = 1 - np.geomspace(1 - assumptions.lowest_trend_mce, 1 - assumptions.highest_trend_mce, _KNOTS)
        return np.unique([LOWEST_MCE, *grid.round(6), *assumptions.class_mces.values(), self.mce, 1.0])

    def factors(self, mces: ArrayLike, assumptions: Assumptions) -> tuple[Floats, Floats]:
        """Species by MCEs, in g/kg: as fitted, and reconciled."""
        at = np.nan_to_num(np.append(self.mce, mces), nan=assumptions.typical_mce)
        x = smoldering(at, assumptions)
        slope, ef = (self.curves[name].to_numpy(float)[:, None] for name in ("slope", "ef"))
        raw = ef * np.exp(slope * (x - x[0]))
        role = self.curves["mce_role"].to_numpy(str)
        raw[role == "CO2"] *= at / at[0]
        raw[role == "CO"] *= (1 - at) / max(1 - at[0], 1e-12)
        return raw[:, 1:], reconcile(raw, self.curves, at, 0, self.biome, assumptions)[:, 1:]

    def rows(self, mce: float | None, assumptions: Assumptions) -> pd.DataFrame:
        """Factors, errors and standing by species, for fires of one MCE, or with None for any of the cell's.

        The range is where 68 % of new field studies should fall. With None it allows for their unknown MCE.
        """
        curves, at = self.curves, self.mce if mce is None else mce
        raw, ef = (matrix[:, 0] for matrix in self.factors([at], assumptions))
        step = np.nan_to_num(smoldering(at, assumptions) - smoldering(self.mce, assumptions))
        error = (
            curves["error_variance"] + 2 * step * curves["covariance"] + step**2 * curves["slope_variance"]
        )
        error, study = error.to_numpy(float).clip(0), curves["study_variance"].to_numpy(float)
        role = curves["mce_role"].to_numpy(str)
        if mce is None and np.isfinite(at):
            sensitivity = np.select(
                [role == "CO", role == "CO2"], [1.0, (at - 1) / at], curves["slope"].to_numpy(float)
            )
            error = error + sensitivity**2 * self.x_error_variance
            study = study + sensitivity**2 * self.x_variance
        median, width = ef / curves["mean_factor"].to_numpy(float), np.exp(np.sqrt(error + study))
        adjustment = np.divide(ef, raw, out=np.ones_like(ef), where=raw > 0)
        tolerance = assumptions.mce_tolerance + 1e-9
        covered = (curves["mce_min"] - tolerance <= at) & (at <= curves["mce_max"] + tolerance)
        # Evidence that states no MCE is taken to hold at the reference, and nowhere else.
        unstated = curves["mce_min"].isna() & (not abs(at - self.mce) > tolerance)
        return pd.DataFrame(
            {
                "ef_g_per_kg": ef,
                "se_g_per_kg": ef * np.sqrt(error),
                "low_g_per_kg": median / width,
                "high_g_per_kg": np.maximum(median * width, ef),
                "median_g_per_kg": median,
                "mce": at,
                "mce_basis": self.mce_basis if mce is None else "class",
                "extrapolated": ~(covered | unstated),
                "consistency_factor": adjustment,
                "note": _notes(curves, adjustment, role),
                **curves[["n_studies", "basis", "measured_share", "in_nmoc", "mce_min", "mce_max"]],
            },
            index=curves.index.rename("species"),
        )


def _notes(curves: pd.DataFrame, adjustment: Floats, role: np.ndarray) -> list[str | None]:
    notes = curves["note"].tolist()
    # CO2 and CO always give way a little to the other carbon, which needs no remark.
    noticeable = np.abs(adjustment - 1) > np.where(role == "", 0.005, 0.03)
    for position in np.flatnonzero(noticeable & ~curves["summed"].to_numpy(bool)):
        reason = REASONS.get(curves.index[position], "so that carbon closes")
        notes[position] = "; ".join(
            filter(None, [notes[position], f"scaled by {adjustment[position]:.3g} {reason}"])
        )
    return [note or None for note in notes]
