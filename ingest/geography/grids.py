"""Opens a grid of classes in any format, told by its first bytes."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from ingest.errors import InputError
from ingest.geography.geotiff import open_geotiff
from ingest.geography.netcdf_grid import open_netcdf
from ingest.geography.raster import Raster

_NETCDF = (b"CDF", b"\x89HDF")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HDF4 = b"\x0e\x03\x13\x01"
_GRID_SUFFIXES = (".tif", ".tiff", ".nc", ".nc4", ".hdf", ".asc", ".bil", ".img")


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def is_grid(path: Path) -> bool:
    """Whether a file is a raster rather than polygons or text."""
    return path.suffix.lower() in _GRID_SUFFIXES or _first_bytes(path).startswith((*_NETCDF, *_TIFF, _HDF4))


def open_grids(
    path: Path, variable: str | None = None, band: int | None = None, usual_names: Sequence[str] = ()
) -> AbstractContextManager[list[Raster]]:
    """The grids of a file: one, or one a year."""
    start = _first_bytes(path)
    if start == _HDF4:
        raise InputError(
            path,
            "it is HDF4, which is not read",
            "Convert its layer of classes to GeoTIFF with gdal_translate.",
        )
    if start.startswith(_NETCDF):
        if band is not None:
            raise InputError(path, "band is set, but this is netCDF", "Set variable instead.")
        return open_netcdf(path, variable, usual_names)
    if variable is not None:
        raise InputError(path, "variable is set, but this is not netCDF", "Set band instead.")
    return open_geotiff(path, band)
