"""Finds the detections that overlapping downloads repeat."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.sphere import position_km, to_minutes

Index = NDArray[np.intp]
_ROWS_AT_ONCE = 100_000
_FRP_ROUNDING_MW = 0.051
"""Some layouts give power to 0.1 MW and others to 0.01."""


def find_repeats(
    reports: pd.DataFrame,
    same_pixel_km: float = 0.1,
    reprocessed_km: float = 2.0,
    overpass_min: float = 20.0,
) -> NDArray[np.bool_]:
    """Which rows another row stands for. Give the rows file by file; the earlier file's are kept.

    Columns: `satellite`, `time`, `latitude`, `longitude`, `frp_mw`, `file` and `rank` (higher for a better
    processing). Only rows of one satellite and overpass are compared, and there are three kinds of repeat:

    - the same time, place and power;
    - in another file, the same but for rounding: within `same_pixel_km`. Within one file such rows are two
      scans that overlap, and both count;
    - within `reprocessed_km` of a row of higher rank. Reprocessing moves pixels, changes their power and
      drops some, so the two versions cannot be paired one to one.
    """
    from scipy.spatial import KDTree

    repeated = reports.duplicated(["satellite", "rank", "time", "latitude", "longitude", "frp_mw"]).to_numpy(
        copy=True
    )
    vectors = position_km(reports["latitude"], reports["longitude"])
    minutes, rank = to_minutes(reports["time"]), reports["rank"].to_numpy()
    power, file = reports["frp_mw"].to_numpy(float), pd.factorize(reports["file"])[0]

    def pairs(left: Index, right: Index, distance_km: float) -> tuple[Index, Index]:
        """Every pair within the distance in one overpass: a box in space and time, then the sphere in it."""
        left_tree, right_tree = (
            KDTree(
                np.column_stack([vectors[rows] / distance_km, minutes[rows] / overpass_min]),
                balanced_tree=False,
            )
            for rows in (left, right)
        )
        found = left_tree.sparse_distance_matrix(right_tree, 1 + 1e-6, p=np.inf, output_type="ndarray")
        one, other = left[found["i"]], right[found["j"]]
        close = np.linalg.norm(vectors[one] - vectors[other], axis=1) <= distance_km
        return one[close], other[close]

    for rows in reports.groupby("satellite").indices.values():
        for level in np.unique(rank[rows]):
            own, better = rows[(rank[rows] == level) & ~repeated[rows]], rows[rank[rows] > level]
            if len(np.unique(file[own])) > 1:
                one, other = pairs(own, own, same_pixel_km)
                same = (np.abs(power[one] - power[other]) <= _FRP_ROUNDING_MW) & (file[one] > file[other])
                repeated[one[same]] = True
            if len(better):
                for at in range(0, len(own), _ROWS_AT_ONCE):
                    repeated[pairs(own[at : at + _ROWS_AT_ONCE], better, reprocessed_km)[0]] = True
    return repeated
