"""From maps to the biome and ecoregion of a place."""
