"""The classes of the maps that we know."""

import re

IGBP = {
    0: "water",
    1: "evergreen_needleleaf_forest",
    2: "evergreen_broadleaf_forest",
    3: "deciduous_needleleaf_forest",
    4: "deciduous_broadleaf_forest",
    5: "mixed_forest",
    6: "closed_shrubland",
    7: "open_shrubland",
    8: "woody_savanna",
    9: "savanna",
    10: "grassland",
    11: "wetland",
    12: "cropland",
    13: "urban",
    14: "cropland_mosaic",
    15: "snow_and_ice",
    16: "barren",
    17: "water",
}
"""Water is 0 in MCD12C1 and 17 in MCD12Q1."""

IGBP_UNCLASSIFIED = (254, 255)

KOPPEN_CLASSES = (
    *("Af", "Am", "As", "Aw", "BSh", "BSk", "BWh", "BWk"),
    *(f"C{rain}{heat}" for rain in "fsw" for heat in "abc"),
    *(f"D{rain}{heat}" for rain in "fsw" for heat in "abcd"),
    *("EF", "ET"),
)

_KOPPEN_BY_FOLDED = {name.casefold(): name for name in KOPPEN_CLASSES}

_BECK_ORDER = (
    *("Af", "Am", "Aw", "BWh", "BWk", "BSh", "BSk"),
    *(f"C{rain}{heat}" for rain in "swf" for heat in "abc"),
    *(f"D{rain}{heat}" for rain in "swf" for heat in "abcd"),
    *("ET", "EF"),
)

KOPPEN_LEGENDS = {
    "kottek": dict(enumerate(KOPPEN_CLASSES, start=1)),
    "beck": dict(enumerate(_BECK_ORDER, start=1)),
}
"""The two numberings in use: Kottek et al. 2006 with Rubel et al. 2017, and Beck et al. 2018 and 2023."""

KOPPEN_OCEAN = (0, 32)

GFED_REGIONS = dict(
    enumerate(
        (
            *("BONA", "TENA", "CEAM", "NHSA", "SHSA", "EURO", "MIDE"),
            *("NHAF", "SHAF", "BOAS", "CEAS", "SEAS", "EQAS", "AUST"),
        ),
        start=1,
    )
)

_IGBP_ALIASES = {
    "permanent_wetland": "wetland",
    "urban_and_built_up": "urban",
    "urban_and_built_up_land": "urban",
    "cropland_natural_vegetation_mosaic": "cropland_mosaic",
    "permanent_snow_and_ice": "snow_and_ice",
    "barren_or_sparsely_vegetated": "barren",
    "water_bodie": "water",
}


def find_land_cover(text: str) -> str | None:
    """The IGBP class that `text` names, in any case and spacing, singular or plural; else None."""
    slug = re.sub(r"[^a-z]+", "_", text.casefold()).strip("_").removesuffix("s")
    return slug if slug in IGBP.values() else _IGBP_ALIASES.get(slug)


def find_climate(text: str) -> str | None:
    """The Köppen-Geiger class that `text` names, in any case; None if it names none."""
    return _KOPPEN_BY_FOLDED.get(text.strip().casefold())
