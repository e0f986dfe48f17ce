"""A grid of classes in netCDF, on one-dimensional coordinates, with one map or one a year."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ingest.errors import InputError, did_you_mean
from ingest.geography.raster import Raster, projection_of, require_degrees

_AXES = {
    "x": {"lon", "longitude", "x", "xdim", "degrees_east", "projection_x_coordinate"},
    "y": {"lat", "latitude", "y", "ydim", "degrees_north", "projection_y_coordinate"},
}


@contextmanager
def open_netcdf(path: Path, variable: str | None, usual_names: Sequence[str]) -> Iterator[list[Raster]]:
    """The grids of the variable asked for, else of the only one on a map, else of one with a usual name."""
    import netCDF4

    try:
        with netCDF4.Dataset(path) as dataset:
            yield _rasters(path, dataset, _choose(path, dataset, variable, usual_names))
    except (OSError, RuntimeError) as error:
        raise InputError(
            path, f"it cannot be read as netCDF ({error})", "Download it again; it may have been cut short."
        ) from error


def _coordinate(dataset: Any, values: Any, axis: str) -> Any:
    for candidate in dataset.variables.values():
        words = (candidate.name, getattr(candidate, "standard_name", ""), getattr(candidate, "units", ""))
        along = candidate.ndim == 1 and candidate.dimensions[0] in values.dimensions
        if along and _AXES[axis] & {str(word).casefold() for word in words}:
            return candidate
    return None


def _choose(path: Path, dataset: Any, variable: str | None, usual_names: Sequence[str]) -> Any:
    maps = [
        name
        for name, values in dataset.variables.items()
        if values.ndim >= 2 and all(_coordinate(dataset, values, axis) is not None for axis in _AXES)
    ]
    if not maps:
        raise InputError(
            path,
            "no variable lies on one-dimensional latitude and longitude (or y and x) coordinates",
            "Give a map on a regular grid.",
        )
    if variable is not None:
        chosen = [name for name in maps if name == variable]
    else:
        chosen = maps if len(maps) == 1 else [name for name in maps if name.casefold() in usual_names]
    if len(chosen) != 1:
        cause = f"it has no map named {variable!r}" if variable else "it holds several maps"
        raise InputError(
            path, cause, f"{did_you_mean(variable or '', maps)}Set variable to one of: {', '.join(maps)}."
        )
    return dataset[chosen[0]]


def _edge_and_step(path: Path, coordinate: Any, wraps: bool) -> tuple[float, float]:
    centres = np.ma.filled(coordinate[:].astype(float), np.nan)
    if wraps:
        centres = np.unwrap(centres, period=360)
    step = (centres[-1] - centres[0]) / max(len(centres) - 1, 1)
    if not step or not np.allclose(centres, centres[0] + step * np.arange(len(centres)), 0, abs(step) / 10):
        raise InputError(
            f"{path}, variable {coordinate.name!r}",
            "its values are not evenly spaced, or there is only one",
            "Regrid the map to a regular grid, by nearest neighbour.",
        )
    metres = 1000 if getattr(coordinate, "units", "") == "km" else 1
    return float(centres[0] - step / 2) * metres, float(step) * metres


def _projection(path: Path, dataset: Any, values: Any, x: Any) -> str | None:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    mapping = dataset.variables.get(getattr(values, "grid_mapping", ""))
    in_degrees = x.name.casefold().startswith("lon") or getattr(x, "units", "") == "degrees_east"
    if mapping is None or in_degrees:
        return None
    try:
        return projection_of(getattr(mapping, "proj4", None) or CRS.from_cf(mapping.__dict__))
    except (CRSError, KeyError) as error:
        raise InputError(
            f"{path}, variable {mapping.name!r}",
            "its projection is not understood",
            "Give it a crs_wkt attribute.",
        ) from error


def _years(path: Path, dataset: Any, dimension: str) -> list[int | None]:
    import netCDF4

    axis = dataset.variables.get(dimension)
    size = len(dataset.dimensions[dimension])
    years: list[int | None] = []
    if axis is not None and " since " in getattr(axis, "units", ""):
        try:
            dates = netCDF4.num2date(axis[:], axis.units, getattr(axis, "calendar", "standard"))
            years = [date.year for date in np.atleast_1d(np.asarray(dates))]
        except ValueError:
            years = []
    elif axis is not None and dimension.casefold() in ("year", "years", "time"):
        years = [int(year) for year in axis[:] if 1900 <= year <= 2200]
    if len(set(years)) == size:
        return years
    if size == 1:
        return [None]
    raise InputError(
        path,
        f"the map has {size} layers along {dimension!r}, and they are not one a year",
        "Give one class per cell and year, not fractions per class or monthly maps.",
    )


def _labels(values: Any) -> dict[int, str]:
    codes = np.atleast_1d(getattr(values, "flag_values", []))
    meanings = str(getattr(values, "flag_meanings", "")).split()
    if codes.dtype.kind not in "iuf" or len(codes) != len(meanings):
        return {}
    if str(getattr(values, "_Unsigned", "")).casefold() == "true":
        codes = codes.astype(f"u{values.dtype.itemsize}")
    return {int(code): meaning for code, meaning in zip(codes, meanings, strict=True)}


def _rasters(path: Path, dataset: Any, values: Any) -> list[Raster]:
    x, y = (_coordinate(dataset, values, axis) for axis in _AXES)
    crs = _projection(path, dataset, values, x)
    if crs is None:
        require_degrees(path, (x[:].min(), x[:].max()), (y[:].min(), y[:].max()))
    (x_origin, x_step), (y_origin, y_step) = (
        _edge_and_step(path, x, crs is None),
        _edge_and_step(path, y, False),
    )
    x_dimension, y_dimension = x.dimensions[0], y.dimensions[0]
    others = [name for name in values.dimensions if name not in (x_dimension, y_dimension)]
    years_along = {name: _years(path, dataset, name) for name in others}
    dated = [name for name in others if years_along[name] != [None]]
    if len(dated) > 1 or x_dimension == y_dimension:
        raise InputError(
            path, f"{values.name!r} is not a grid with one time axis", "Give a map on a regular grid."
        )

    def read_rows(layer: int, start: int, stop: int) -> np.ma.MaskedArray:
        picks = {y_dimension: slice(start, stop), x_dimension: slice(None)} | dict.fromkeys(dated, layer)
        rows = np.ma.asarray(values[tuple(picks.get(name, 0) for name in values.dimensions)])
        return rows.T if values.dimensions.index(x_dimension) < values.dimensions.index(y_dimension) else rows

    geometry = (x_origin, y_origin, x_step, y_step, y.size, x.size)
    return [
        Raster(values.name, crs, *geometry, partial(read_rows, layer), year, _labels(values))
        for layer, year in enumerate(years_along[dated[0]] if dated else [None])
    ]
