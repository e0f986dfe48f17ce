"""Emission rates of fires from OMI pixels, by the clear time (Mebust 2013)."""
