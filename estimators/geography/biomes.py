"""Biomes from land cover and climate (Mebust 2013, chapter 3)."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

UNKNOWN = "all"
FOREST = "forest"
"""Stands for the three forest biomes, until the climate chooses among them."""

BIOME_OF_COVER = {
    "evergreen_needleleaf_forest": FOREST,
    "evergreen_broadleaf_forest": FOREST,
    "deciduous_needleleaf_forest": FOREST,
    "deciduous_broadleaf_forest": FOREST,
    "mixed_forest": FOREST,
    "closed_shrubland": "shrubland",
    "open_shrubland": "shrubland",
    "woody_savanna": "savanna",
    "savanna": "savanna",
    "grassland": "savanna",
    "cropland": "cropland",
}
FOREST_OF_CLIMATE = {
    "A": "tropical_forest",
    "B": "temperate_forest",
    "C": "temperate_forest",
    "D": "boreal_forest",
    "E": "boreal_forest",
}
SUBARCTIC = ("Dfc", "Dfd", "Dsc", "Dsd", "Dwc", "Dwd")


def biome_of(
    land_cover: ArrayLike,
    climate: ArrayLike,
    biome_of_cover: Mapping[str, str] = BIOME_OF_COVER,
    subarctic_forest: Collection[str] = (),
) -> NDArray[np.object_]:
    """The biome of each IGBP class name in a Köppen-Geiger class such as 'Dfc'; 'all' where there is none.

    Forest is tropical in climate A, temperate in B and C, and boreal in D and E. As in the thesis, wetland,
    cropland mosaic and unvegetated classes have no biome. Beyond it, the classes in `subarctic_forest` count
    as forest in the subarctic climates, where MODIS maps much open taiga as woody savanna.
    """

    def one(cover: str, zone: str) -> str:
        taiga = cover in subarctic_forest and zone in SUBARCTIC
        biome = FOREST if taiga else biome_of_cover.get(cover, UNKNOWN)
        return FOREST_OF_CLIMATE.get(zone[:1], UNKNOWN) if biome == FOREST else biome

    cover_codes, covers = pd.factorize(np.asarray(land_cover, object), use_na_sentinel=False)
    zone_codes, zones = pd.factorize(np.asarray(climate, object), use_na_sentinel=False)
    table = np.array([one(str(cover), str(zone)) for cover in covers for zone in zones], object)
    return table[cover_codes * len(zones) + zone_codes]
