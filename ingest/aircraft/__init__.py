"""Readers of aircraft measurements: ICARTT, NASA Ames and tables."""
