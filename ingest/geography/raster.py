"""What the readers of grids return."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ingest.errors import InputError


@dataclass(frozen=True)
class Raster:
    """An open regular grid. The origin is the outer corner of its first cell; `crs` None is plain degrees."""

    name: str
    crs: str | None
    x_origin: float
    y_origin: float
    x_step: float
    y_step: float
    n_rows: int
    n_columns: int
    read_rows: Callable[[int, int], np.ma.MaskedArray]
    """Rows from a start up to a stop, masked where the file has no data."""
    year: int | None = None
    labels: Mapping[int, str] = field(default_factory=dict)
    """The file's own names for its values."""


def projection_of(crs: Any) -> str | None:
    """A CRS as WKT; None for degrees from Greenwich on any datum, since MODIS grids mislabel theirs."""
    from pyproj import CRS

    parsed = CRS.from_user_input(crs)
    plain = (
        parsed.is_geographic
        and not parsed.is_derived
        and parsed.prime_meridian is not None
        and parsed.prime_meridian.longitude == 0
        and np.isclose(parsed.axis_info[0].unit_conversion_factor, np.radians(1))
    )
    return None if plain else parsed.to_wkt()


def require_degrees(path: Path, x: tuple[float, float], y: tuple[float, float], slack: float = 1e-6) -> None:
    """Refuse a map that has no projection and whose extent cannot be degrees."""
    if min(x) < -360 - slack or max(x) > 360 + slack or max(map(abs, y)) > 90 + slack:
        raise InputError(
            path,
            f"it names no projection, yet spans x {min(x):g} to {max(x):g} and y {min(y):g} to {max(y):g}, "
            "which are not longitudes and latitudes",
            "Save it with its projection (a shapefile needs its .prj), or in degrees with longitude first.",
        )


def year_in_name(path: Path) -> int | None:
    """The year of a MODIS name (`.A2019001.`, `_doy2019001`), or a lone year in any other name."""
    if modis := re.search(r"(?:[._]A|doy)((?:19|20)\d\d)[0-3]\d\d(?!\d)", path.name):
        return int(modis[1])
    years = set(re.findall(r"(?<![0-9A-Za-z])((?:19|20)\d\d)(?![0-9A-Za-z])", path.name))
    return int(years.pop()) if len(years) == 1 else None
