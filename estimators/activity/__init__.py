"""Dry matter from radiative power, and mass onto grids."""
