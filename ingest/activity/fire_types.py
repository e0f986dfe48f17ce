"""GFED's and FINN's fire types, and the biomes that they stand for."""

GFED_BIOMES = {
    "SAVA": "savanna",
    "BORF": "boreal_forest",
    "TEMF": "temperate_forest",
    "DEFO": "tropical_forest",
    "PEAT": "peat",
    "AGRI": "cropland",
}
FINN_BIOMES = {
    "1": "savanna",
    "2": "shrubland",
    "3": "tropical_forest",
    "4": "temperate_forest",
    "5": "boreal_forest",
    "6": "temperate_forest",
    "9": "cropland",
}

GFED_TYPE_OF_BIOME = {biome: name for name, biome in GFED_BIOMES.items()} | {"shrubland": "SAVA"}
FINN_TYPE_OF_BIOME = {biome: code for code, biome in FINN_BIOMES.items() if code != "6"}
"""Temperate forest of unknown leaf habit is FINN's type 4. FINN has no peat."""
