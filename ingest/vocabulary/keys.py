"""The keys that results are split by: biome, season and MCE class."""

import re
from collections.abc import Mapping
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ingest.errors import did_you_mean

ALL = "all"
"""A key that is not split, or not known."""

BIOMES = ("tropical_forest", "temperate_forest", "boreal_forest", "savanna", "shrubland", "cropland", "peat")
OTHER_SOURCES = ("pasture", "dung", "cooking", "charcoal", "charcoal_making", "garbage", "kiln", "other")
"""Kept under their own names and never pooled with the biomes."""

SEASONS = ("winter", "spring", "summer", "autumn")
MCE_CLASSES = ("smoldering", "mixed", "flaming")
SMOLDERING_BELOW_MCE = 0.88
FLAMING_FROM_MCE = 0.94
PLATFORMS = ("lab", "aircraft", "ground", "field", "satellite", "compilation")

_BIOME_ALIASES = {
    "tropical": "tropical_forest",
    "deforestation": "tropical_forest",
    "defo": "tropical_forest",
    "temperate": "temperate_forest",
    "temf": "temperate_forest",
    "boreal": "boreal_forest",
    "borf": "boreal_forest",
    "savannah": "savanna",
    "sava": "savanna",
    "grass": "savanna",
    "grassland": "savanna",
    "woody_savanna": "savanna",
    "chaparral": "shrubland",
    "shrub": "shrubland",
    "agri": "cropland",
    "agriculture": "cropland",
    "agricultural": "cropland",
    "agricultural_waste": "cropland",
    "crop": "cropland",
    "crops": "cropland",
    "crop_residue": "cropland",
    "peatland": "peat",
    "pasture_maintenance": "pasture",
    "dung_burning": "dung",
    "cookstove": "cooking",
    "open_cooking": "cooking",
    "charcoal_burning": "charcoal",
    "garbage_burning": "garbage",
}


def _slug(text: str) -> str:
    return re.sub(r"[\s_\-]+", "_", text.strip().casefold())


def find_biome(text: str) -> str | None:
    """The biome or other source that `text` names, in any case and spacing; None if it names none."""
    slug = _slug(text)
    return slug if slug in (*BIOMES, *OTHER_SOURCES, ALL) else _BIOME_ALIASES.get(slug)


def biome_advice(text: str) -> str:
    """What to tell a user whose biome is unknown."""
    known = (*BIOMES, *OTHER_SOURCES)
    return f"{did_you_mean(_slug(text), known)}Use one of: {', '.join(known)}."


def biome_of_fuel(fuel: str, fuels: Mapping[str, str]) -> str | None:
    """The biome that a `[fuels]` table gives a fuel: an exact name first, then the first `*` pattern."""
    slug = _slug(fuel)
    exact = (biome for name, biome in fuels.items() if _slug(name) == slug)
    matching = (biome for pattern, biome in fuels.items() if fnmatchcase(slug, _slug(pattern)))
    return next(exact, None) or next(matching, None)


def season_of(month: ArrayLike, latitude: ArrayLike) -> NDArray[np.object_]:
    """The local season: June to August is summer in the north and winter in the south."""
    months, latitudes = np.broadcast_arrays(np.asarray(month, float), np.asarray(latitude, float))
    known = np.isfinite(months) & np.isfinite(latitudes)
    index = (np.nan_to_num(months).astype(int) % 12 // 3 + 2 * (latitudes < 0)) % 4
    return np.array([*SEASONS, ALL], dtype=object)[np.where(known, index, 4)]


def mce_class_of(mce: ArrayLike) -> NDArray[np.object_]:
    """The class of each modified combustion efficiency; 'all' where it is missing."""
    values = np.asarray(mce, float)
    index = np.digitize(values, [SMOLDERING_BELOW_MCE, FLAMING_FROM_MCE])
    return np.array([*MCE_CLASSES, ALL], dtype=object)[np.where(np.isfinite(values), index, 3)]
