"""Readers of land cover, climate and ecoregion maps."""
