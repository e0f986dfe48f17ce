"""Emberbase: a warehouse of wildfire emission factors."""
