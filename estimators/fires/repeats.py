"""Finds the detections that overlapping downloads repeat."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.sphere import position_km, to_minutes

if TYPE_CHECKING:
    from scipy.spatial import KDTree

Index = NDArray[np.intp]
_ROWS_AT_ONCE = 100_000
_FRP_ROUNDING_MW = 0.051
"""Some layouts give power to 0.1 MW and others to 0.01."""
_FRP_TOLERANCE = 0.02
"""Two deliveries of one pixel may differ by this share of its power."""
_SAME_CENTRE_KM = 0.01
"""Covers coordinates rounded to four decimals. Of a day's real VIIRS pixels, 0.03 % have another so near."""


def find_repeats(
    reports: pd.DataFrame,
    same_pixel_km: float = 0.1,
    reprocessed_km: float = 2.0,
    overpass_min: float = 20.0,
) -> NDArray[np.bool_]:
    """Mark the detections that repeat another, so that each pixel of an overpass counts once.

    The rules are our own. Only rows of one satellite within `overpass_min` of each other are compared. Their
    powers agree if they differ by at most 0.05 MW plus 2 %. A row repeats an earlier row of the same rank if

    - both are in one file, at the same coordinates, and their powers agree. Other close rows in one file come
      from scans that overlap, and both count;
    - or they are in different files, and lie within 10 m, or within `same_pixel_km` with powers that agree.

    A row is also replaced by any row of higher rank within `reprocessed_km`. Reprocessing moves pixels,
    changes their power and drops some, so two versions cannot be paired one to one.

    Args:
        reports: The rows, file by file, with the preferred file first. Columns: `satellite`, `time` (UTC),
            `latitude` and `longitude` (degrees), `frp_mw`, `file`, and `rank` (higher for a better
            processing). A row without power, such as a static source, can only replace others.
        same_pixel_km: How far rounding may move a pixel between two files, up to about 1 km.
        reprocessed_km: How far reprocessing may move a pixel.
        overpass_min: The longest time between two rows of one overpass, in minutes; under an orbit's 100.

    Returns:
        True for each row to leave out.
    """
    pixels = _Pixels(reports, overpass_min)
    repeated = np.zeros(len(reports), bool)
    rank, has_power = reports["rank"].to_numpy(), ~np.isnan(pixels.power_mw)
    satellite = pd.factorize(reports["satellite"])[0]
    for number in range(satellite.max(initial=-1) + 1):
        rows = np.flatnonzero(satellite == number)
        for level in pd.unique(rank[rows]):
            own = rows[(rank[rows] == level) & has_power[rows]]
            repeated[pixels.exact_copies(own)] = True
            own = own[~repeated[own]]
            repeated[pixels.near_copies(own, same_pixel_km)] = True
            repeated[pixels.replaced(own, rows[rank[rows] > level], reprocessed_km)] = True
    return repeated


class _Pixels:
    """The searches among one satellite's rows. Each first narrows them down, since few rows have a rival."""

    def __init__(self, reports: pd.DataFrame, overpass_min: float) -> None:
        self.power_mw = reports["frp_mw"].to_numpy(float)
        self._latitude, self._longitude = (reports[key].to_numpy(float) for key in ("latitude", "longitude"))
        self._file = pd.factorize(reports["file"])[0]
        # Time is counted in overpasses. Rows of one overpass lie in the same slot or in neighbouring ones.
        minutes = to_minutes(reports["time"])
        self._time = (minutes - (minutes.min() if len(minutes) else 0)) / overpass_min
        self._slot = self._time.astype(np.intp) + 1
        self._n_slots = self._slot.max(initial=0) + 2
        self._shares_place = _is_shared(self._latitude * 1e7 + self._longitude * np.pi)

    def exact_copies(self, rows: Index) -> Index:
        rows = rows[self._shares_place[rows]]
        values = (self._time, self._latitude, self._longitude, self.power_mw)
        copies = pd.DataFrame(np.column_stack([column[rows] for column in values])).duplicated().to_numpy()
        left = rows[~copies]
        self._shares_place[left] = _is_shared(self._latitude[left])
        return rows[copies]

    def near_copies(self, rows: Index, distance_km: float) -> Index:
        slot, file = self._slot[rows], self._file[rows]
        first, last = np.full(self._n_slots, len(self._file)), np.full(self._n_slots, -1)
        np.minimum.at(first, slot, file)
        np.maximum.at(last, slot, file)
        in_several_files = _around(first).min(axis=0) < _around(last).max(axis=0)
        rows = rows[self._shares_place[rows] | in_several_files[slot]]
        if not len(rows):
            return rows
        pairs = self._tree(rows, distance_km).query_pairs(1 + 1e-6, p=np.inf, output_type="ndarray")
        earlier, later = rows[pairs.T]
        apart_km = self._distance_km(earlier, later)
        one, other = self.power_mw[earlier], self.power_mw[later]
        agree = np.abs(one - other) <= _FRP_ROUNDING_MW + _FRP_TOLERANCE * np.maximum(one, other)
        across_files = (apart_km <= distance_km) & (agree | (apart_km <= _SAME_CENTRE_KM))
        return later[
            np.where(self._file[earlier] == self._file[later], agree & (apart_km == 0), across_files)
        ]

    def replaced(self, rows: Index, better: Index, distance_km: float) -> Index:
        rows = self._in_overpasses_of(rows, better)
        if not len(rows):
            return rows
        better = self._in_overpasses_of(better, rows)
        tree, found = self._tree(better, distance_km), []
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[start : start + _ROWS_AT_ONCE]
            pairs = self._tree(some, distance_km).sparse_distance_matrix(
                tree, 1 + 1e-6, p=np.inf, output_type="ndarray"
            )
            one, other = some[pairs["i"]], better[pairs["j"]]
            found.append(np.unique(one[self._distance_km(one, other) <= distance_km]))
        return np.concatenate(found)

    def _in_overpasses_of(self, rows: Index, others: Index) -> Index:
        is_used = np.zeros(self._n_slots, bool)
        is_used[self._slot[others]] = True
        return rows[_around(is_used).max(axis=0)[self._slot[rows]]]

    def _tree(self, rows: Index, distance_km: float) -> "KDTree":
        """In this tree, rows within the distance and one overpass differ by at most 1 on every axis."""
        from scipy.spatial import KDTree

        points = np.column_stack([self._position_km(rows) / distance_km, self._time[rows]])
        return KDTree(points, balanced_tree=False, compact_nodes=False)

    def _position_km(self, rows: Index) -> NDArray[np.float64]:
        return position_km(self._latitude[rows], self._longitude[rows])

    def _distance_km(self, one: Index, other: Index) -> NDArray[np.float64]:
        return np.linalg.norm(self._position_km(one) - self._position_km(other), axis=1)


def _is_shared(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which values occur more than once. Few do, so it is quicker to sort them all than to hash them."""
    ordered = np.sort(values)
    return pd.Index(values).isin(ordered[1:][ordered[1:] == ordered[:-1]])


def _around(by_slot: NDArray[np.generic]) -> NDArray[np.generic]:
    """Three rows: the values of the slot before, of the slot itself, and of the slot after."""
    return np.stack([np.roll(by_slot, shift) for shift in (1, 0, -1)])
