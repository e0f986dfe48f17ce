"""Named polygons in any vector format that geopandas reads, zipped or not."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ingest.errors import InputError, did_you_mean
from ingest.geography.raster import projection_of, require_degrees
from ingest.limits import member_names, open_zip
from ingest.reading import ColumnUse, Reading, Reject

_NAME_FIELDS = ("eco_name", "ecoregion", "ecoregion_name", "us_l3name", "na_l3name", "name", "region")
_KM_PER_DEGREE = 111.195


def read_polygons(path: Path, name_field: str | None, layer: str | None, default_name: str | None) -> Reading:
    """The frame `map_polygons`. `default_name` names the polygons that have none."""
    import shapely

    features = _read_features(path, layer)
    field = _name_field(path, features, name_field, default_name)
    names = pd.Series([_as_name(value) for value in features[field]] if field else "", features.index, object)
    names = names.mask(names == "", default_name or "")
    shapes = shapely.force_2d(features.geometry.to_numpy())
    has_area = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    if not has_area.any():
        raise InputError(
            path, "it holds no polygons", "Give the outlines of the regions, not points or lines."
        )
    faults = {"the feature is not a polygon": ~has_area, "the polygon has no name": has_area & (names == "")}
    reading = Reading(columns=[ColumnUse(field, "name of the ecoregion")] if field else [])
    for reason, failing in faults.items():
        reading.rejects += [
            Reject(reason, int(row) + 1, value=names.iloc[row] or None) for row in np.flatnonzero(failing)
        ]
    kept = np.flatnonzero(has_area & (names != ""))
    shapes = shapes[kept]
    crs = projection_of(features.crs) if features.crs else None
    if crs is None and len(kept):
        west, south, east, north = shapely.total_bounds(shapes)
        require_degrees(path, (west, east), (south, north), slack=0.01)
        _refuse_leaps(path, shapes, names.to_numpy()[kept])
    if (broken := ~shapely.is_valid(shapes)).any():
        shapes[broken] = shapely.make_valid(shapes[broken])
        reading.notes.append(f"{broken.sum()} polygon(s) crossed themselves and were split where they cross.")
    if crs is None:
        middle = shapely.bounds(shapes)[:, [1, 3]].mean(axis=1)
        km2_per_unit = _KM_PER_DEGREE**2 * np.cos(np.radians(middle))
    else:
        km2_per_unit = (features.crs.axis_info[0].unit_conversion_factor / 1000) ** 2
    reading.frames["map_polygons"] = pd.DataFrame(
        {
            "name": names.to_numpy()[kept],
            "area_km2": shapely.area(shapes) * km2_per_unit,
            "crs": crs,
            "shape": shapely.to_wkb(shapes),
            "line": kept + 1,
        }
    )
    return reading


def _read_features(path: Path, layer: str | None) -> Any:
    import geopandas

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            place = _inside_zip(path) if path.suffix.lower() == ".zip" else path
            layers = list(geopandas.list_layers(place).dropna(subset="geometry_type")["name"])
            if not layers:
                raise InputError(path, "it holds no geometry", "Give polygons or a grid.")
            if layer not in layers and (layer or len(layers) > 1):
                cause = f"it has no layer {layer!r}" if layer else "it holds several layers"
                raise InputError(path, cause, f"Set layer to one of: {', '.join(layers)}.")
            return geopandas.read_file(place, layer=layer or layers[0], on_invalid="ignore")
    except (RuntimeError, ValueError) as error:
        raise InputError(
            path,
            f"it cannot be read as polygons ({str(error).split(';')[0]})",
            "Give a whole GeoJSON, GeoPackage or shapefile (with its .dbf and .shx), or a grid.",
        ) from error


def _inside_zip(path: Path) -> str:
    """GDAL looks only at the top of an archive, and most archives hold a folder."""
    with open_zip(path) as archive:
        members = member_names(archive)
    data = [name for name in members if name.lower().endswith((".shp", ".gpkg", ".geojson"))]
    inner = data[0] if len(data) == 1 else data[0].rpartition("/")[0] if data else ""
    return f"/vsizip/{path}/{inner}"


def _name_field(path: Path, features: Any, wanted: str | None, default_name: str | None) -> str | None:
    fields = [name for name in features.columns if name != features.geometry.name]
    by_folded = {name.casefold(): name for name in fields}
    for name in [wanted.casefold()] if wanted else _NAME_FIELDS:
        if name in by_folded:
            return by_folded[name]
    if not wanted and (default_name or len(fields) == 1 or features.empty):
        return None if default_name or features.empty else fields[0]
    raise InputError(
        path,
        f"it has no field {wanted!r}" if wanted else "it is not clear which field names the regions",
        f"{did_you_mean(wanted or '', fields)}Set name_field to one of {fields}, "
        "or ecoregion to one name for all its polygons.",
    )


def _as_name(value: Any) -> str:
    if pd.isna(value):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def _refuse_leaps(path: Path, shapes: Any, names: Any) -> None:
    """An edge from 170 to -170 would be read the long way round, and claim the rest of the world."""
    import shapely

    for shape, name in zip(shapes, names, strict=True):
        if shape.bounds[2] - shape.bounds[0] <= 180:
            continue
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            x = shapely.get_coordinates(ring)[:, 0]
            on_seam = np.abs(x) > 179.99
            if ((np.abs(np.diff(x)) > 270) & (x[1:] * x[:-1] < 0) & ~on_seam[1:] & ~on_seam[:-1]).any():
                raise InputError(
                    f"{path}, polygon {name!r}",
                    "an edge leaps across the antimeridian",
                    "Cut the polygon at 180 degrees, or give its longitudes from 0 to 360. "
                    "If the edge does go the long way round, add a corner in its middle.",
                )
