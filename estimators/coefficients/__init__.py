"""Emission coefficients: the slope of the NOx rate on fire radiative power (Mebust 2013)."""
