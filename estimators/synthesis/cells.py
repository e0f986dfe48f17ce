"""A cell's curves, evaluated and reconciled over MCE."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators.synthesis.assumptions import LOWEST_MCE, Assumptions
from estimators.synthesis.consistency import REASONS, Columns, reconcile
from estimators.synthesis.evidence import ALL, smoldering
from estimators.synthesis.mixed_model import Floats

_KNOTS = 25  # evenly spaced in ln(1 - MCE); straight lines between them follow a trend within about 1 %
_PASSED_ON = ("species", "n_studies", "basis", "measured_share", "in_nmoc", "mce_min", "mce_max")


@dataclass(frozen=True)
class Cell:
    """A biome, or an ecoregion or season of one. `mce` is NaN where nothing tells it."""

    biome: str
    curves: Columns
    """A row per species. Plain arrays, since satellites give hundreds of small cells."""
    mce: float
    mce_basis: str | None
    x_variance: float
    """Variance of ln(1 - MCE) among new studies."""
    x_error_variance: float
    ecoregion: str = ALL
    season: str = ALL

    def keys(self, n_rows: int) -> Columns:
        """The cell's biome, ecoregion and season, as columns."""
        return {key: np.full(n_rows, getattr(self, key), object) for key in ("biome", "ecoregion", "season")}

    def knots(self, assumptions: Assumptions) -> Floats:
        """The MCEs at which factors are stored. Straight lines between them keep every sum and order."""
        grid = 1 - np.geomspace(1 - assumptions.lowest_trend_mce, 1 - assumptions.highest_trend_mce, _KNOTS)
        return np.unique([LOWEST_MCE, *grid.round(6), *assumptions.class_mces.values(), self.mce, 1.0])

    def factors(self, mces: ArrayLike, assumptions: Assumptions) -> tuple[Floats, Floats]:
        """Species by MCEs, in g/kg: as fitted, and reconciled."""
        curves, at = self.curves, np.nan_to_num(np.append(self.mce, mces), nan=assumptions.typical_mce)
        x = smoldering(at, assumptions)
        raw = curves["ef"][:, None] * np.exp(curves["slope"][:, None] * (x - x[0]))
        raw[curves["mce_role"] == "CO2"] *= at / at[0]
        raw[curves["mce_role"] == "CO"] *= (1 - at) / (1 - at[0])
        return raw[:, 1:], reconcile(raw, curves, at, self.biome, assumptions)[:, 1:]

    def rows(self, mce: float | None, assumptions: Assumptions) -> Columns:
        """Factors, errors and standing by species, for fires of one MCE, or with None for any of the cell's.

        The range is where 68 % of new field studies should fall. With None it allows for their unknown MCE.
        """
        curves, at = self.curves, self.mce if mce is None else mce
        raw, ef = (matrix[:, 0] for matrix in self.factors([at], assumptions))
        step = np.nan_to_num(smoldering(at, assumptions) - smoldering(self.mce, assumptions))
        error = curves["error_variance"] + step * (2 * curves["covariance"] + step * curves["slope_variance"])
        error, study, role = error.clip(0), curves["study_variance"], curves["mce_role"]
        if mce is None and np.isfinite(at):
            sensitivity = np.select([role == "CO", role == "CO2"], [1.0, (at - 1) / at], curves["slope"])
            error = error + sensitivity**2 * self.x_error_variance
            study = study + sensitivity**2 * self.x_variance
        median, width = ef / curves["mean_factor"], np.exp(np.sqrt(error + study))
        adjustment = np.divide(ef, raw, out=np.ones_like(ef), where=raw > 0)
        tolerance = assumptions.mce_tolerance + 1e-9
        covered = (curves["mce_min"] - tolerance <= at) & (at <= curves["mce_max"] + tolerance)
        # Evidence that states no MCE is taken to hold at the reference, and nowhere else.
        unstated = np.isnan(curves["mce_min"]) & (not abs(at - self.mce) > tolerance)
        return {
            **self.keys(len(ef)),
            **{name: curves[name] for name in _PASSED_ON},
            "ef_g_per_kg": ef,
            "se_g_per_kg": ef * np.sqrt(error),
            "low_g_per_kg": median / width,
            "high_g_per_kg": np.maximum(median * width, ef),
            "median_g_per_kg": median,
            "mce": np.full(len(ef), at),
            "mce_basis": np.full(len(ef), self.mce_basis if mce is None else "class", object),
            "extrapolated": ~(covered | unstated),
            "consistency_factor": adjustment,
            "note": _notes(curves, adjustment),
        }


def stacked(parts: Sequence[Columns]) -> pd.DataFrame:
    """Sets of the same columns, one under the other."""
    names = parts[0] if parts else ()
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in names})


def factor_table(cells: Iterable[Cell], assumptions: Assumptions) -> pd.DataFrame:
    """The rows of the cells, each at its own MCE and, where it has one, at those of the classes."""
    return stacked(
        [
            {**cell.rows(mce, assumptions), "mce_class": np.full(len(cell.curves["ef"]), name, object)}
            for cell in cells
            for name, mce in {ALL: None, **(assumptions.class_mces if np.isfinite(cell.mce) else {})}.items()
        ]
    )


def _notes(curves: Columns, adjustment: Floats) -> np.ndarray:
    notes = curves["note"].copy()
    # CO2 and CO always give way a little to the other carbon, which needs no remark.
    noticeable = np.abs(adjustment - 1) > np.where(curves["mce_role"] == "", 0.005, 0.03)
    for row in np.flatnonzero(noticeable & ~curves["summed"]):
        other = "so that carbon closes" + " and PM2.5 holds it" * bool(curves["in_fine_particles"][row])
        reason = REASONS.get(curves["species"][row], other)
        notes[row] = f"{notes[row]}; scaled by {adjustment[row]:.3g} {reason}".removeprefix("; ")
    notes[notes == ""] = None
    return notes
