"""Emission coefficients from per-fire rates, and the kind that brings rates from elsewhere."""
