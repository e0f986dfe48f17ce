"""GFED's 14 regions (van der Werf et al. 2017, doi:10.5194/essd-9-697-2017), from coarse outlines of our own.

The outlines follow the parallels and national borders that define the regions, to about a degree. They
run on through the sea, so that islands and flights off a coast have a region too.
"""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

CELL_DEG = 0.25
_ROWS, _COLUMNS = round(180 / CELL_DEG), round(360 / CELL_DEG)

# Each outline is a region and its corners as "longitude,latitude". A later outline covers an earlier one.
_OUTLINES = (
    ("AUST", "-180,-90 180,-90 180,0 -180,0"),
    ("CEAS", "20,0 180,0 180,60 20,60"),
    ("SHSA", "-130,-90 -20,-90 -20,0 -130,0"),
    ("NHSA", "-90,0 -30,0 -30,20 -90,20"),
    ("CEAM", "-180,0 -90,0 -78,7 -77,8.7 -73,14 -62,11.7 -30,11.7 -30,40 -180,40"),
    (
        "TENA",
        "-180,0 -130,0 -120,32.5 -114.8,32.6 -111,31.3 -108.2,31.3 -106.5,31.8 -104.5,29.6 -103.2,29 "
        "-101.5,29.8 -99,26.4 -97,25.9 -80,24 -79.5,28 -30,28 -30,55 -180,55",
    ),
    (
        "BONA",
        "-180,48.3 -123.3,48.3 -123,49 -95,49 -88.5,48.2 -82.5,45.5 -83,41.8 -79,43 -75,45 -71.5,45 "
        "-69.2,47.4 -67.8,47 -67,43 -30,43 -30,90 -180,90",
    ),
    ("SHAF", "-20,-90 75,-90 75,0 -20,0"),
    ("NHAF", "-30,0 60,0 60,23.5 -30,23.5"),
    (
        "MIDE",
        "-30,23.5 37,23.5 43.3,12.5 52,13 65,13 65,25 75,30 75,37.3 71,38.3 68,37 65.5,37.5 62.5,35.3 "
        "57,38.2 54,37.3 49,38.3 48,39.6 45,39 43.5,41.2 35,43 -30,43",
    ),
    (
        "SEAS",
        "60,0 61.6,25 63,27 61,29.7 66.3,29.8 66.6,31.2 69.3,32 71.5,36.5 75,37 79.5,35 78.8,31.5 86,28 "
        "92,27.8 96,29.3 98.7,27.5 97.6,24 99.5,22.3 101.6,21.2 102,22.5 105.3,23.3 108,21.5 107.5,18 "
        "112,16 120,21 150,21 150,0",
    ),
    (
        "EQAS",
        "90,-11 120,-11.5 128,-9.7 143,-9.7 155,-14 160,-25 180,-25 180,10 130,10 127,5 119.5,4.5 "
        "119.5,6 117,7.7 104,7 101.5,5.8 100,6.6 90,6.3",
    ),
    (
        "BOAS",
        "25,55 71,55 77,53.7 80,51 84,51 87.3,49.2 92,50.7 98,49.8 99,52 103,50.3 108,49.4 114,50.2 "
        "117.8,49.5 119.3,50.3 121,53.3 125.5,53 127.6,49.8 130.7,48.8 131,47.7 134.7,48.3 133,45 "
        "131,44.9 130.7,42.3 141,45.7 145,45 146,43 180,43 180,90 25,90",
    ),
    ("BOAS", "-180,60 -169,60 -169,90 -180,90"),
    (
        "EURO",
        "-30,36 -2,36 9,38 12,37.5 14,34 27,34 28,36.3 26,38 26.2,41 28,42 30,45.3 28.2,45.5 28,47 "
        "26.6,48.3 22.3,48 24,50.5 23.5,54 25.7,54.3 28.2,56.2 27.5,58 28,60.5 31.5,63 29.8,64.5 "
        "28.7,69 31,70 35,81 35,90 -60,90 -60,82 -74,78 -58,68 -50,57 -30,57",
    ),
)
REGIONS = tuple(dict.fromkeys(code for code, _ in _OUTLINES))
_CODES = np.array(["all", *REGIONS], object)


def outlines() -> list[tuple[str, NDArray[np.float64]]]:
    """Each outline's region and its corners (longitude, latitude). A later outline covers an earlier one."""
    return [
        (code, np.array([corner.split(",") for corner in corners.split()], float))
        for code, corners in _OUTLINES
    ]


def region_at(latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.object_]:
    """The code of the GFED region at each place, such as 'SHAF'.

    Args:
        latitude: Degrees north, -90 to 90.
        longitude: Degrees east, as -180 to 180 or 0 to 360.

    Returns:
        One code a place; 'all' where the position is missing or impossible. Within about a degree of a
        border it may differ from GFED's own mask.
    """
    return np.asarray(region_categories(latitude, longitude), object)


def region_categories(latitude: ArrayLike, longitude: ArrayLike) -> pd.Categorical:
    """`region_at` as a categorical array, which is faster for millions of places."""
    north, east = np.broadcast_arrays(*(np.atleast_1d(np.asarray(x, float)) for x in (latitude, longitude)))
    known = (np.abs(north) <= 90) & (np.abs(east) <= 360)
    row = np.minimum((np.where(known, north + 90, 0) / CELL_DEG).astype(np.int32), _ROWS - 1)
    column = (np.where(known, east + 540, 0) / CELL_DEG).astype(np.int32) % _COLUMNS
    return pd.Categorical.from_codes(_grid()[row, column] * known, pd.Index(_CODES))


def region_cells() -> NDArray[np.object_]:
    """The code of every cell of `CELL_DEG`, in rows from 90° S and columns from 180° W, for joins in SQL."""
    return _CODES[_grid()]


@cache
def _grid() -> NDArray[np.uint8]:
    grid = np.zeros((_ROWS, _COLUMNS), np.uint8)
    for code, corners in outlines():
        grid[_inside(corners)] = list(_CODES).index(code)
    return grid


def _inside(corners: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The cells whose centre has an odd number of the polygon's edges to its west."""
    latitude = (np.arange(_ROWS) + 0.5) * CELL_DEG - 90
    crossed = np.zeros((_ROWS, _COLUMNS + 1), bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        rows = np.flatnonzero((y0 <= latitude) != (y1 <= latitude))
        longitude = x0 + (latitude[rows] - y0) * (x1 - x0) / (y1 - y0)
        crossed[rows, np.round((longitude + 180) / CELL_DEG).astype(int)] ^= True
    spanned = crossed.any(axis=1)
    crossed[spanned] = np.logical_xor.accumulate(crossed[spanned], axis=1)
    return crossed[:, :_COLUMNS]
