"""Finds the fires that two sets of rates share."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.sphere import position_km, to_minutes


def seen_in(
    fires: pd.DataFrame, others: pd.DataFrame, within_km: float, within_h: float
) -> NDArray[np.bool_]:
    """Which fires have one of the others within the ellipsoid of that distance and time."""
    from scipy.spatial import KDTree

    def scaled(rows: pd.DataFrame) -> NDArray[np.float64]:
        place = position_km(rows["latitude"], rows["longitude"]) / within_km
        return np.column_stack([place, to_minutes(rows["time"]) / 60 / within_h])

    return np.isfinite(KDTree(scaled(others)).query(scaled(fires), distance_upper_bound=1)[0])
