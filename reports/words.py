"""Numbers and keys as a reader wants them."""

import math

# A row's place within its biome, as SQL.
PLACE = "concat_ws(', ', nullif(ecoregion, 'all'), nullif(season, 'all'))"


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant digits, but with every digit before the point. Blank for NaN."""
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e7 else f"{value:#.{digits}g}".rstrip(".")


def counted(count: int, singular: str, plural: str = "") -> str:
    """As '1 burn' and '1,200 burns'."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def biome_name(biome: str) -> str:
    """As 'temperate forest'."""
    return "all biomes" if biome == "all" else biome.replace("_", " ")


def shortened(text: str, length: int) -> str:
    """Users' text as one printable line that fits in a figure. Both ends stay, since names differ there."""
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if len(line) <= length else f"{line[: length // 2]}…{line[-(length - 1) // 2 :]}"
