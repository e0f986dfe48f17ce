"""The config's `[geography]` table."""

from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field

from estimators.geography.biomes import FOREST
from ingest.errors import did_you_mean
from ingest.geography.legends import IGBP, find_land_cover
from ingest.vocabulary.keys import biome_advice, find_biome
from inventory.plugin import Settings


def _known_cover(text: str) -> str:
    cover = find_land_cover(text)
    if cover is None:
        known = dict.fromkeys(IGBP.values())
        raise ValueError(
            f"{text!r} is not an IGBP class. {did_you_mean(text, known)}Use one of: {', '.join(known)}."
        )
    return cover


def _biome_or_forest(text: str) -> str:
    biome = FOREST if text == FOREST else find_biome(text)
    if biome is None:
        raise ValueError(f"{text!r} is not a biome or 'forest'. {biome_advice(text)}")
    return biome


LandCover = Annotated[str, AfterValidator(_known_cover)]


class GeographySettings(Settings):
    """How land cover and climate become a biome."""

    section: ClassVar[str] = "geography"

    subarctic_forest: list[LandCover] = Field(
        default=[],
        description='IGBP classes that are boreal forest in the subarctic, such as ["woody_savanna"]',
    )
    biomes: dict[LandCover, Annotated[str, AfterValidator(_biome_or_forest)]] = Field(
        default={},
        description='Other biomes for IGBP classes, such as { wetland = "peat" }; "forest" goes by climate',
    )
    coast_reach_deg: float = Field(
        default=0.25, ge=0, le=1, description="How far to look for land where the built-in climate has sea"
    )
