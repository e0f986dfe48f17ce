"""The classes of the maps that we know."""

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

KOPPEN_OCEAN = {"kottek": (0, 32), "beck": (0,)}
