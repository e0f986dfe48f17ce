"""Registers the maps. Other subjects consult them through `inventory.geography.classify`."""

from inventory.geography import loading
from inventory.geography.options import ClimateSource, EcoregionSource, LandCoverSource
from inventory.geography.tables import MapGrid, MapPolygon, MapTile
from inventory.plugin import Kind, Subject

SUBJECT = Subject(
    kinds=[
        Kind(
            name="land_cover",
            summary="IGBP land cover as GeoTIFF or netCDF, in any projection, by tile and year",
            options=LandCoverSource,
            read=loading.read_land_cover,
            writes=[MapGrid, MapTile],
            plan=loading.plan_with_sidecars,
        ),
        Kind(
            name="climate",
            summary="Köppen-Geiger classes as a grid or a list of cells, in place of the built-in map",
            options=ClimateSource,
            read=loading.read_climate,
            writes=[MapGrid, MapTile],
            plan=loading.plan_with_sidecars,
        ),
        Kind(
            name="ecoregions",
            summary="Named polygons, or a grid of regions",
            options=EcoregionSource,
            read=loading.read_ecoregions,
            writes=[MapPolygon, MapGrid, MapTile],
            plan=loading.plan_with_sidecars,
        ),
    ]
)
