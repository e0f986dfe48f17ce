"""Shapefiles and some rasters are several files that must be read, and watched for changes, together."""

from collections.abc import Sequence
from pathlib import Path

_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
_RASTER_PARTS = (".tfw", ".hdr", ".prj")
_NEVER_DATA = (*_SHAPEFILE_PARTS, *_RASTER_PARTS, ".sbn", ".sbx", ".qix", ".ovr", ".xml")


def with_sidecars(paths: Sequence[Path]) -> list[tuple[Path, ...]]:
    """Each main file with its sidecars. A sidecar that a glob caught beside its main file is not a load."""
    families = {_family(path) for path in paths if path.suffix.lower() not in _NEVER_DATA}
    return [
        (path, *_sidecars(path))
        for path in paths
        if path.suffix.lower() not in _NEVER_DATA or _family(path) not in families
    ]


def _family(path: Path) -> tuple[Path, str]:
    return path.parent, path.name.split(".")[0]


def _sidecars(path: Path) -> list[Path]:
    parts = {".shp": _SHAPEFILE_PARTS, ".tif": _RASTER_PARTS, ".tiff": _RASTER_PARTS, ".bil": _RASTER_PARTS}
    suffixes = parts.get(path.suffix.lower(), ())
    beside = (path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix) for suffix in suffixes)
    return [sidecar for sidecar in beside if sidecar.is_file()]
